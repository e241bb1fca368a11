"""drp runs a demand response program, from enrolment to the last cent."""
