"""Notices, and their delivery on each channel."""
