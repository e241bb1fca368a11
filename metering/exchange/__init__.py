"""Collecting the meter data agent's files, and writing and posting each aggregator's."""
