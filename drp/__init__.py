"""drp runs a demand response program, from enrolment to the last cent."""

__version__ = "0.1.0"
