"""One or more modules a paper: its experiments as declarations, its numbers as data."""
