"""A program's participants, and the periods in which they take part."""
