"""Postgres and Redis: finding and running drp's own, and checking external ones."""
