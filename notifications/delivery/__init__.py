"""Getting each notice to its contacts: routing, leases, the dispatcher, and what the carrier said."""
