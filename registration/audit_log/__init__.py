"""Reading the audit log. Its rows are frozen and hold codes, so names and sentences are added on reading."""
