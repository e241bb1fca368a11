"""Markets: their windows, the orders given in them, and the events, prices and trades that follow."""
