"""The page "Your data": files, variables, checks, results, a test of trust, and downloads."""
