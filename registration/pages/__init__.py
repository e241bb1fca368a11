"""The pages of registration and of users' accounts."""
