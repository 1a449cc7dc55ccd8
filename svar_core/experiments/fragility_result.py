"""One shock's responses under neighbouring choices, and what they show."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from svar_core.analysis.scaling import Size
from svar_core.experiments.fragility_variants import CHOICES, FORM, LAGS
from svar_core.figures import INK, Figure, Layer, Line, Look, Panel
from svar_core.figures.axis_words import AxisWords
from svar_core.figures.estimates import Names, rows_named, up_to
from svar_core.figures.looks import DASHES, PALETTE
from svar_core.identification import shorthands
from svar_core.sealing import sealed
from svar_core.tables import Table, Tabulated, by_horizon
from svar_core.tables.layouts import Horizons
from svar_core.text import horizon_title, listed, shock_in_words, upper_first, when

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

YOURS = "your estimate"
_LOOKS = {one: Look(PALETTE[at], DASHES[at]) for at, one in enumerate(CHOICES)}
_SUBJECTS = {LAGS: "The lag length", FORM: "Differencing"}
# A response this small beside the variable's largest is a zero that the scheme imposes.
_IMPOSED = 1e-10


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fragility(Tabulated):
    """Every variant's responses to one shock, in the units of the user's own estimate."""

    estimator: str
    shock: str
    problems: Mapping[str, str]
    """For each variant that could not be estimated, the reason."""
    _table: pd.DataFrame
    _words: AxisWords
    _size: Size | None
    _draws: int

    def __repr__(self) -> str:
        count = self._table["variant"].nunique() - 1
        head = f"<Fragility of {self.estimator} for {shock_in_words(self.shock)}: {count} variants>"
        lines = [f"{name}: {self.reading(name)}" for name in self._table["variable"].unique()]
        return "\n".join([head, *lines, *self.notes])

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know, in sentences, and why any variant is missing."""
        size = self._size.words if self._size else "is of one standard deviation"
        notes = [f"Each variant changes one choice, and its shock {size}."]
        if self._draws:
            notes.append(f"Variants are medians of {self._draws} models, so small gaps are noise.")
        notes += [f"No estimate for {name}. {reason}" for name, reason in self.problems.items()]
        return tuple(notes)

    def summary(self) -> pd.DataFrame:
        """All the responses.

        Returns
        -------
        DataFrame
            A row for each `choice`, `variant`, `variable` and `horizon`, with its `estimate`. The
            first variant is "your estimate", and belongs to no choice.

        Examples
        --------
        >>> result = sv.fragility(sv.Analysis.of_example("blanchard-quah", horizon=8))
        >>> list(result.summary()["variant"].unique()[:3])
        ['your estimate', '4 lags', '6 lags']
        """
        return self._table.copy()

    def influence(self, variable: str | None = None) -> pd.DataFrame:
        """How far each choice moves one response, the most influential first.

        Parameters
        ----------
        variable
            By default hours, or else the second variable.

        Returns
        -------
        DataFrame
            A row for each `choice`, with the `variant` that strays furthest from your estimate,
            the `horizon` at which it does, that `gap`, and its `share` of your estimate's peak.

        Examples
        --------
        >>> result = sv.fragility(sv.Analysis.of_example("blanchard-quah", horizon=8))
        >>> len(result.influence("output"))
        3
        """
        own, paths = self._paths(variable)
        gaps = paths.sub(own).stack().rename("gap").reset_index()
        gaps = gaps.sort_values("gap", key=np.abs, ascending=False, kind="stable")
        widest = gaps.drop_duplicates("choice").reset_index(drop=True)
        return widest.assign(share=widest["gap"].abs() / own.abs().max())

    def reading(self, variable: str | None = None) -> str:
        """Which choice matters most to one response, and whether its sign survives.

        Parameters
        ----------
        variable
            As in `influence`.

        Returns
        -------
        str
            The sign is read where your estimate peaks, and where it first differs from zero.

        Examples
        --------
        >>> result = sv.fragility(sv.Analysis.of_example("hours-debate", horizon=12))
        >>> "hours in differences" in result.reading("hours")
        True
        """
        own, paths = self._paths(variable)
        moved = own.index[own.abs() > _IMPOSED * self._table["estimate"].abs().max()]
        if paths.empty:
            return "No neighbouring choice could be estimated."
        if moved.empty:
            return "Your estimate is zero by assumption at these horizons."
        top, peak = self.influence(variable).iloc[0], int(own.abs().idxmax())
        subject = _SUBJECTS.get(top["choice"], f"The {top['choice']}")
        matters = (
            f"{subject} matters most ({top['variant']}), moving the response by up to "
            f"{top['share']:.0%} of its peak."
        )
        places = {peak: f"at the peak ({when(peak).removeprefix('at ')})".replace("(on ", "(")}
        places.setdefault(int(moved[0]), when(int(moved[0])))
        flips = {
            where: list(paths.index[paths[at] * own[at] < 0].get_level_values("variant"))
            for at, where in places.items()
        }
        held = [where for where, names in flips.items() if not names]
        signs = [f"survives all {len(paths)} variants {listed(held)}"] if held else []
        signs += [
            f"flips {where} in {len(names)}{f' of {len(paths)}' * (not held)} ({listed(names, 3)})"
            for where, names in flips.items()
            if names
        ]
        return f"{matters} The sign {(', but ' if held else ', and ').join(signs)}."

    def figure(self, variables: Names = None, horizon: int | None = None) -> Figure:
        """What `plot` draws, as plain data.

        Parameters
        ----------
        variables, horizon
            As in `plot`.

        Returns
        -------
        svar_core.figures.Figure
            A panel for each variable, and in it a line for each variant, coloured by its choice.

        Examples
        --------
        >>> result = sv.fragility(sv.Analysis.of_example("blanchard-quah", horizon=8))
        >>> len(result.figure().panels)
        2
        """
        table = up_to(rows_named(self._table, "variable", variables), horizon)
        names = list(table["variable"].unique())
        panels = [
            Panel(self._words.name(name, names), _layers(rows), name)
            for name, rows in zip(
                names, (table[table["variable"] == n] for n in names), strict=True
            )
        ]
        x_title = horizon_title(self._words.period, self.shock)
        return Figure(panels, x_title, self._words.units_title(names))

    def plot(
        self,
        *,
        variables: Names = None,
        horizon: int | None = None,
        ax: "matplotlib.axes.Axes | None" = None,
        width: float | None = None,
    ) -> "matplotlib.figure.Figure":
        """Draw your estimate among all its variants, in a panel for each variable.

        Parameters
        ----------
        variables, horizon, ax, width
            As in `Fit.plot`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> result = sv.fragility(sv.Analysis.of_example("blanchard-quah", horizon=8))
        >>> figure = result.plot(variables="output")
        """
        return self.figure(variables, horizon).plot(ax, width)

    def _tabulate(self, horizons: Horizons = None, digits: int = 3) -> Table:
        names = self._table["variable"].unique()
        readings = [f"{name}: {self.reading(name)}" for name in names]
        return by_horizon(
            self._table,
            f"Responses to {shock_in_words(self.shock)} under neighbouring choices",
            groups=["variable"],
            stubs=["variant"],
            horizons=horizons,
            period=self._words.period,
            digits=digits,
            notes=[*readings, self._words.note(names), *self.notes],
        )

    def _paths(self, variable: str | None) -> tuple[pd.Series, pd.DataFrame]:
        """The user's own by horizon, and a row for each choice and variant."""
        known = list(self._table["variable"].unique())
        variable = variable or shorthands.focus(known, known[min(1, len(known) - 1)])
        rows = rows_named(self._table, "variable", [variable])
        paths = rows.set_index(["choice", "variant", "horizon"])["estimate"].unstack(sort=False)
        return paths.iloc[0], paths.iloc[1:]


def _layers(rows: pd.DataFrame) -> list[Layer]:
    """The legend names the choices, and pointing at a line its variant."""
    (_, own), *others = rows.groupby(["choice", "variant"], sort=False)
    layers: list[Layer] = [
        Line(path["horizon"], path["estimate"], str(name), _LOOKS[choice], width=1.4, legend=False)
        for (choice, name), path in others
    ]
    layers.append(
        Line(own["horizon"], own["estimate"], upper_first(YOURS), Look(INK), "estimate", width=3)
    )
    choices = dict.fromkeys(choice for (choice, _), _ in others)
    at, gaps = own["horizon"], np.full(len(own), np.nan)
    keys = [Line(at, gaps, upper_first(one), _LOOKS[one], tooltip=False) for one in choices]
    return [*layers, *keys]
