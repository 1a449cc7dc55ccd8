"""What the dashboard pages share, and the command line."""
