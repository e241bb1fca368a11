"""Home pages, and the pages and workflows that span apps."""
