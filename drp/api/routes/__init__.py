"""The operations. Each module is a heading of the reference, and only translates."""
