"""What events achieved: signed reductions with their intervals, and what to expect of the next."""
