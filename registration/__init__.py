"""Sponsors, programs, participants, users and facilities: who may do and see what."""
