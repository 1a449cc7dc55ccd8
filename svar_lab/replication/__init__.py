"""How replications are shown: what the report and the Papers page share, and the report."""
