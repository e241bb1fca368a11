"""Trying a draft on meter data that is loaded, beside the tariff in force. Nothing is stored or sent."""
