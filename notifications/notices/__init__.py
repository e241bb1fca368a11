"""Notices: what they say, issuing them, and their acknowledgement."""
