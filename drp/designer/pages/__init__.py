"""The designer, and the pages on which every party reads the tariff."""
