"""The operator's exceptions: each changes what the rules would not let a party change, and goes on record."""
