"""A season's budget, and what the season has cost and may yet cost."""
