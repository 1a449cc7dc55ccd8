"""From a reduced form to the impact of the shock."""
