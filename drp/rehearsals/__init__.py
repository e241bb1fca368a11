"""Test events through the real channels, and their readiness reports."""
