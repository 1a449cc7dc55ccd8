"""History as it would have been without a shock."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from svar_core.analysis.decompositions import unbroken
from svar_core.analysis.levels import Scale
from svar_core.analysis.path_table import Paths, PathTable
from svar_core.arrays import Floats
from svar_core.data.row_labels import RowLabels
from svar_core.errors import OptionError
from svar_core.figures import Look, Panel
from svar_core.figures.paths import counterfactual_panel
from svar_core.identification.structural import Structural
from svar_core.text import listed, shock_in_words


@dataclass(frozen=True, eq=False, kw_only=True)
class _Otherwise(Paths):
    labels: pd.Index
    effect: Floats
    name: str

    def table(self) -> pd.DataFrame:
        actual, otherwise = self._both()
        columns = {"actual": actual, "counterfactual": otherwise, "effect": actual - otherwise}
        return self.in_rows(self.labels, **columns)

    def panel(self, column: int, history: int | None) -> Panel:
        actual, otherwise = (
            pd.Series(one[:, column], self.past).tail(history or len(one)) for one in self._both()
        )
        title = self.scale.names[column]
        return counterfactual_panel(title, actual, otherwise, self.name, self.look)

    def _both(self) -> tuple[Floats, Floats]:
        return self.scale.shown(self.scale.past), self.scale.shown(self.scale.past - self.effect)


class Counterfactual(PathTable):
    """The result of `Fit.counterfactual`: a data frame of variable, period, actual,
    counterfactual and effect, which is the first less the second.

    It also has `summary`, `plot` and `notes`. Its slices are plain data frames.

    Examples
    --------
    >>> fit = sv.estimate(sv.economy("rbc-cev").simulate(120))
    >>> list(fit.counterfactual("technology").columns)
    ['variable', 'period', 'actual', 'counterfactual', 'effect']
    """


def counterfactual(
    model: Structural,
    shocks: Sequence[int],
    shock_names: Sequence[str],
    scale: Scale,
    rows: RowLabels,
    past: pd.Index,
    look: Look,
    since: Any,
    until: Any,
) -> Counterfactual:
    first = 0 if since is None else _row(rows, since, "since")
    last = len(past) - 1 if until is None else _row(rows, until, "until")
    if first > last:
        raise OptionError(f"until ({until}) is before since ({since}).", "until")
    off, chosen = slice(first, last + 1), list(shocks)
    errors = np.zeros((2, *scale.past.shape))
    impact = model.impact[0]
    errors[1, off, : len(impact)] = model.shocks()[0, off][:, chosen] @ impact[:, chosen].T
    without, with_them = unbroken(model).generate(errors)
    names = listed(shock_in_words(shock_names[at]) for at in shocks)
    note = (
        f"Without {names} from {rows.index[first]} to {rows.index[last]}. All other shocks, and "
        "the way that the economy responds to them, stay as estimated."
    )
    paths = _Otherwise(
        scale=scale,
        past=past,
        look=look,
        notes=(note, *scale.notes),
        labels=rows.index,
        effect=scale.moved(with_them - without),
        name=f"Without {names}",
    )
    return Counterfactual.of(paths.table(), paths)


def _row(rows: RowLabels, date: Any, option: str) -> int:
    known = [str(label) for label in rows.index]
    text = str(date) if str(date) in known else str(date).removesuffix(" 00:00:00")
    if (label := rows.label(text, option, last=option == "until")) not in known:
        raise OptionError(
            f"{option} must be a period of the sample, from {known[0]} to {known[-1]}, not "
            f"{text!r:.40}.",
            option,
        )
    return known.index(label)
