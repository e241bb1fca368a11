"""Statements and what follows them: issuing, invoices, adjustments and disputes."""
