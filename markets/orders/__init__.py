"""Taking orders, one or several at once, and saying what they replace."""
