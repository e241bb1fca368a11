"""Making a program, and changing its rules, holidays and dates."""
