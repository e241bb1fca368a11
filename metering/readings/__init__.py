"""The stored readings: writing them, reading those in force, and who may see them."""
