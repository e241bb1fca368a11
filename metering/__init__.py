"""Meter files, readings and their validation."""
