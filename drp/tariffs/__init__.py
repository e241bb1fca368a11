"""Reading, checking and describing tariff files, and working out their formulas. None of it needs a database."""
