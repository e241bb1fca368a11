"""Checking an installation. Nothing is changed, and no notice is sent."""
