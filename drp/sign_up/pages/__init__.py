"""The applicant's pages, and those of the operator and the utility."""
