"""What the settlement of PJM's two programs shares."""
