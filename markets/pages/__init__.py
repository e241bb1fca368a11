"""The market pages that every rulebook has."""
