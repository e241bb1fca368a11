"""One module for each kind of file in a season folder."""
