"""What a forecast and a counterfactual share: each is a table of paths that can be drawn."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from svar_core.analysis.levels import Scale
from svar_core.arrays import Floats
from svar_core.errors import OptionError, unknown_name
from svar_core.figures import Figure, Look, Panel
from svar_core.figures.paths import over_time
from svar_core.options import Integer, one_or_several
from svar_core.sealing import ResultTable
from svar_core.series import variables_of

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

_HISTORY = Integer(name="history", label="", explanation="", default=0, minimum=0, maximum=10**7)


@dataclass(frozen=True, eq=False, kw_only=True)
class Paths:
    """The numbers behind such a table, which changes to the table do not reach."""

    scale: Scale
    past: pd.Index
    """The periods of the sample, as dates or numbers."""
    look: Look
    notes: tuple[str, ...]

    @property
    def variables(self) -> tuple[str, ...]:
        return variables_of(self.scale.series)

    def table(self) -> pd.DataFrame:
        raise NotImplementedError

    def panel(self, column: int, history: int | None) -> Panel:
        raise NotImplementedError

    def in_rows(self, periods: pd.Index, **columns: Floats) -> pd.DataFrame:
        """From arrays (periods, variables)."""
        rows = np.tile(np.arange(len(periods)), len(self.variables))
        labels = {"variable": np.repeat(self.variables, len(periods)), "period": periods[rows]}
        return pd.DataFrame(labels | {name: one.T.flatten() for name, one in columns.items()})


class PathTable(ResultTable):
    """A data frame with a few more methods. Whatever is made from it is a plain data frame."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of this table should know, in sentences."""
        return self._paths.notes

    def summary(self) -> pd.DataFrame:
        """The table as it was made.

        Returns
        -------
        DataFrame
            A plain one, with a row for each variable and period.

        Examples
        --------
        >>> fit = sv.estimate(sv.economy("rbc-cev").simulate(120))
        >>> fit.forecast(4).summary().shape
        (8, 5)
        """
        return self._paths.table()

    def chart(
        self, variables: str | Iterable[str] | None = None, history: int | None = None
    ) -> Figure:
        """What `plot` draws, as plain data.

        Parameters
        ----------
        variables, history
            As in `plot`.

        Returns
        -------
        svar_core.figures.Figure

        Examples
        --------
        >>> fit = sv.estimate(sv.economy("rbc-cev").simulate(120))
        >>> len(fit.forecast(4).chart().panels)
        2
        """
        known = self._paths.variables
        history = None if history is None else _HISTORY.check(history)
        panels = [self._paths.panel(known.index(one), history) for one in _named(variables, known)]
        return over_time(
            panels, "Each variable's units" if len(panels) > 1 else "The variable's units"
        )

    def plot(
        self,
        variables: str | Iterable[str] | None = None,
        *,
        history: int | None = None,
        ax: "matplotlib.axes.Axes | None" = None,
        width: float | None = None,
    ) -> "matplotlib.figure.Figure":
        """Draw a forecast as a fan after recent history, or a counterfactual beside the data.

        Parameters
        ----------
        variables : str or list of str, optional
            Draw only these, in this order.
        history : int, optional
            How many of the sample's last periods to show. By default a forecast has three times
            its own length and at least 24, and a counterfactual has all.
        ax : matplotlib.axes.Axes, optional
            Draw into these axes. The chart must then be of one variable.
        width : float, optional
            In inches.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> fit = sv.estimate(sv.economy("rbc-cev").simulate(120))
        >>> figure = fit.forecast(8).plot("hours")
        """
        return self.chart(variables, history).plot(ax, width)

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *self.notes])

    def _repr_html_(self) -> str | None:
        table = super()._repr_html_()
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        return table and f'<div class="tex2jax_ignore mathjax_ignore">{table}{notes}</div>'

    @property
    def _paths(self) -> Paths:
        found: Paths = self._behind
        return found


def _named(variables: Any, known: Sequence[str]) -> list[str]:
    names = list(known) if variables is None else list(map(str, one_or_several(variables)))
    if not names:
        raise OptionError("variables is empty. Name some, or leave it out for all.", "variables")
    for name in set(names) - set(known):
        raise unknown_name("variable", name, known, "variables")
    return names
