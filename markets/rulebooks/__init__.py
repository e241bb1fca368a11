"""Each rulebook's orders and their rules, as `RULEBOOK`."""
