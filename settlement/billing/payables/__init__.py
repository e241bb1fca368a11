"""Paying invoices through accounts payable: payees, batches, and the files that come back."""
