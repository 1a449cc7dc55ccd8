"""What each page shows: one folder a page, none of which imports another."""
