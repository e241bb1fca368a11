"""A public sign-up page: applications, the list of eligible accounts, and customers who are paid directly."""
