"""How charts draw an identified set."""

from svar_core.figures.identified_set import SET_COLUMNS, set_layers

__all__ = ["SET_COLUMNS", "set_layers"]
