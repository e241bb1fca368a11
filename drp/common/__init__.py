"""Building blocks that know no app: units, money, time, refusals and tables."""
