"""A form in plain words for each table of a tariff file."""
