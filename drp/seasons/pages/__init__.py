"""The pages of a sandbox's clock, the demo and a season's export."""
