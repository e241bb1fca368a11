"""The REST API. docs/api.md gives its design; `routes` holds the operations, and the rest serves them."""
