"""Whole seasons: replay, export, and the demo."""
