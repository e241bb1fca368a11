"""The pages of notices, contacts and channels, and the routes that carriers call."""
