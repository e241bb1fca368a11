"""Validation: what looks wrong in readings, and the findings that record it."""
