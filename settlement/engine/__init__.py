"""Settling a month: plan, measure, price, combine and publish."""
