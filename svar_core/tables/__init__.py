"""What a table for a reader shows, as plain text. It is written as HTML or as LaTeX."""

from svar_core.tables.arranging import arranged
from svar_core.tables.layouts import by_horizon, chosen_horizons, plain
from svar_core.tables.table import Row, Table
from svar_core.tables.tabulated import Tabulated

__all__ = ["Row", "Table", "Tabulated", "arranged", "by_horizon", "chosen_horizons", "plain"]
