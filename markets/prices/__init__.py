"""Hourly figures from outside: the ISO's prices, ESPs' loads and temperatures."""
