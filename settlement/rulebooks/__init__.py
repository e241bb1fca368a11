"""Each rulebook's charges, as `RULEBOOK`."""
