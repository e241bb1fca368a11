"""Writing a whole installation to one file, and reading it back."""
