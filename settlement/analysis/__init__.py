"""What is read from a settled month, and changes no money: performance, reports, flags and what-ifs."""
