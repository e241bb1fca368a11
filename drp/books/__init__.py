"""An aggregator's books: its customers' terms, their statements and its payout lists."""
