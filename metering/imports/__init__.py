"""A meter file's way in, from its upload to its stored readings."""
