"""The customer's page: its calls and its answers to them, its results and its contacts."""
