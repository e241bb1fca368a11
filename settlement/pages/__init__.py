"""Settlement's pages."""
