"""Reading facilities' loads, and working out their baselines and event hours."""
