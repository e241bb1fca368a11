"""Loading prices, ESPs' loads and temperatures: each file is kept, previewed with what it restates, and stored."""
