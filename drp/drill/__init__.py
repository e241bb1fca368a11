"""The drill: many notices due at one instant, on a throwaway stack, under each fault."""
