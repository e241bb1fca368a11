"""Baselines, performance, the ledger and statements."""
