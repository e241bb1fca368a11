"""Forms and sheets made from a rulebook's typed fields."""
