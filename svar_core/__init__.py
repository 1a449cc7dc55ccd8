"""See whether a structural VAR finds the true shock."""
