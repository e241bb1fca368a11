"""Slow work that a page or the API asks a worker for. Each request is a row, which has an owner and expires."""
