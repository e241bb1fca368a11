"""Standing nominations: orders that repeat each month or day until they are changed."""
