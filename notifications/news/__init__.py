"""News: notices of money, enrolments and rules, and the operator's announcements. None calls for an answer."""
