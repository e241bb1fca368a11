"""What the rest of a season could cost: its limits are filled with events, which its own formulas price."""
