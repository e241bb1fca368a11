"""The record of each event: keeping it, and what each party sees of it."""
