"""The web application: its routes and replies, its guards, and the servers that run it."""
