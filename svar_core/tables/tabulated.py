"""What gives a result its table in Jupyter and in LaTeX."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from svar_core.errors import OptionError, SvarError
from svar_core.options import Integer, one_or_several
from svar_core.tables.arranging import arranged
from svar_core.tables.html import to_html
from svar_core.tables.layouts import Horizons
from svar_core.tables.table import Table

_DIGITS = Integer(name="digits", label="", explanation="", default=3, minimum=0, maximum=12)


class Tabulated:
    """A result that inherits from this shows its `summary()` and `notes` under its `_title`.

    To show something else, it overrides `_tabulate`, usually with `plain` or `by_horizon`.
    """

    _title = ""

    if TYPE_CHECKING:

        def summary(self) -> pd.DataFrame: ...

    def _tabulate(self, horizons: Horizons = None, digits: int = 3) -> Table:
        notes = getattr(self, "notes", ())
        table, title = _flat(self.summary()), self._title or type(self).__name__
        return arranged(table, title, horizons=horizons, digits=digits, notes=notes)

    def to_latex(
        self, horizons: Horizons = None, *, digits: int = 3, title: str = "", label: str = ""
    ) -> str:
        """The table that Jupyter shows, in full, as LaTeX that fits a page.

        Parameters
        ----------
        horizons : list of int, optional
            By default the impact, a few that papers usually print, and the last.
        digits, title, label
            As in `sv.to_latex`.

        Returns
        -------
        str
            One or more `table` floats, for a document that loads booktabs and graphicx.

        Examples
        --------
        >>> latex = sv.economy("rbc-cev").to_latex([0, 4, 8], digits=2, label="tab:truth")
        """
        return to_latex(self, horizons, digits=digits, title=title, label=label)

    def _repr_html_(self) -> str | None:
        try:
            return to_html(self._tabulate())
        except SvarError:
            return None  # Jupyter then shows the repr.


def to_latex(
    table: pd.DataFrame | Tabulated,
    horizons: Horizons = None,
    *,
    digits: int = 3,
    title: str = "",
    label: str = "",
    notes: str | Iterable[str] = (),
) -> str:
    """Any result or data frame as a booktabs table that fits a page.

    Long names are wrapped. A table that is too wide or too long goes on in further floats.

    Parameters
    ----------
    table : pandas.DataFrame, or a result such as a fit, bands or a study
        Its text is escaped, so it prints as it reads.
    horizons : list of int, optional
        The horizons to keep, if it has any. By default the impact, a few that papers usually print,
        and the last.
    digits : int
        Decimal places.
    title, label : str, optional
        The caption, and the key by which the paper refers to it.
    notes : str or list of str, optional
        Sentences to add under the table.

    Returns
    -------
    str
        One or more `table` floats, for a document that loads booktabs and graphicx.

    Examples
    --------
    >>> rows = sv.economy("rbc-cev").summary().query("shock == 'technology'")
    >>> latex = sv.to_latex(rows, [0, 4, 8], title="Responses to technology")
    """
    from svar_core.tables.latex import to_floats

    digits = _DIGITS.check(digits)
    if isinstance(table, pd.Series):
        table = table.to_frame()
    if isinstance(table, Tabulated):
        shown = table._tabulate(horizons, digits)
    elif isinstance(table, pd.DataFrame) and table.shape[1]:
        shown = arranged(_flat(table), "", horizons=horizons, digits=digits)
    else:
        raise OptionError(
            f"table must be a result or a data frame with columns, not {type(table).__name__}.",
            "table",
        )
    added = (*shown.notes, *map(str, one_or_several(notes)))
    return to_floats(replace(shown, title=str(title) or shown.title, notes=added), str(label))


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    """With its labels as ordinary columns, unless they only number the rows."""
    if frame.index.name == "horizon" and list(frame.columns.names) == ["variable", "shock"]:
        return frame.unstack().rename("value").reset_index()
    if frame.columns.nlevels > 1:
        frame = frame.set_axis([", ".join(map(str, one)) for one in frame.columns], axis="columns")
    if frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index):
        return frame
    names = ["" if name is None else name for name in frame.index.names]
    return frame.reset_index(names=names, allow_duplicates=True)
