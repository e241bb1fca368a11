"""Trades: building them for each curtailed hour, and scheduling them."""
