"""Contacts: the addresses at which a participant is reached."""
