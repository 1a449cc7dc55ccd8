"""The charts of estimates: responses, variance shares, shocks and history.

They are described from tidy tables, so the library, the page and the downloads share them.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import chain, cycle
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from svar_core.errors import OptionError, unknown_name
from svar_core.figures.axis_words import AxisWords, Calendar
from svar_core.figures.figure import Figure, Headings, Panel
from svar_core.figures.identified_set import set_layers
from svar_core.figures.layers import Area, Band, Bars, Layer, Line
from svar_core.figures.looks import HATCHES, NEUTRAL, PALETTE, Look
from svar_core.figures.unbounded import range_around, unbounded_bands
from svar_core.options import one_or_several
from svar_core.tables import Table, by_horizon
from svar_core.tables.layouts import Horizons
from svar_core.text import horizon_title, listed, shock_in_words, upper_first

Names = str | Iterable[str] | None

BASELINES = {"initial and deterministic": "Without shocks", "everything else": "Without the shock"}
"""The parts of a history that are no shock's, with what a chart calls them."""
ONE_DEVIATION = "of one standard deviation"
SHARE_TITLE, SHARE_RANGE = "Percent of the variance", (-2, 102)
_GAP = ("gap_lower", "gap_upper")


class Style(NamedTuple):
    """How one estimator is drawn."""

    look: Look
    band: str = ""
    """What its band is called, such as "95% band"."""
    centre: Literal["Estimate", "Median", "Truth"] = "Estimate"


@dataclass(frozen=True, eq=False)
class Estimates:
    """One table, laid out like those of `AnalysisResults`, with all that its chart needs."""

    table: pd.DataFrame
    styles: Mapping[str, Style]
    """By the labels in the table's column `estimator`."""
    words: AxisWords
    _: KW_ONLY
    sizes: Mapping[str, str] = field(default_factory=dict)
    """For each shock that is scaled, words such as "that moves rate by one"."""
    calendar: Calendar | None = None
    """For a table with a column `period`."""

    def narrowed(
        self, variables: Names = None, shocks: Names = None, horizon: int | None = None
    ) -> Self:
        """Only these variables and shocks, in this order, and no further than `horizon`."""
        table = self.table
        for column, names in (("variable", variables), ("shock", shocks)):
            if names is not None:
                table = rows_named(table, column, names)
        if horizon is not None:
            table = up_to(table, horizon)
        return replace(self, table=table)

    def responses(self) -> Figure:
        """A row of panels for each variable and a column for each shock."""
        variables, sizes = self._named("variable"), self._sizes()
        shared = len(set(sizes.values())) == 1

        def x_title(shock: str) -> str:
            size = f" {next(iter(sizes.values()))}" * shared
            return f"{upper_first(self.words.period)}s after {shock}{size}"

        names = {one: self.words.name(one, variables) for one in variables}
        own = {} if shared else sizes
        return self._grid(names, x_title, self.words.units_title(variables), sizes=own)

    def response_table(
        self, title: str, horizons: Horizons, digits: int, notes: Iterable[str] = ()
    ) -> Table:
        """The same responses at a few horizons, with their bands."""
        by_size: dict[str, list[str]] = {}
        for shock, size in self._sizes().items():
            by_size.setdefault(size, []).append(shock)
        sizes = [
            f"{upper_first(listed(shocks))}: a shock {size}."
            if len(by_size) > 1
            else f"Each is to a shock {size}."
            for size, shocks in by_size.items()
        ]
        units = " ".join([self.words.note(self._named("variable")), *sizes])
        return self.horizon_table(title, horizons, digits, [units, *notes])

    def horizon_table(
        self, title: str, horizons: Horizons, digits: int, notes: Iterable[str] = ()
    ) -> Table:
        """A row for each shock and variable, and a column for each horizon."""
        labels, banded = self._named("estimator"), self._banded()
        bands = dict.fromkeys(self.styles[label].band for label in banded)
        return by_horizon(
            self.table,
            title,
            groups=["estimator"] * (len(labels) > 1) + ["shock"],
            horizons=horizons,
            period=self.words.period,
            digits=digits,
            notes=[*(f"In brackets: the {band}." for band in bands), *notes],
        )

    def variance_shares(self) -> Figure:
        """One estimate's shares are stacked. With bands or rivals, each shock has its panels."""
        names = {one: self.words.name(one) for one in self._named("variable")}
        x_title = f"Forecast horizon, in {self.words.period}s"
        if self._banded() or len(self._named("estimator")) > 1:
            return self._grid(
                names, lambda shock: f"{x_title}: share of {shock}", SHARE_TITLE, 100, SHARE_RANGE
            )
        fills = dict(zip(self._named("shock"), self._fills(), strict=False))
        panels = []
        for variable, rows in grouped(self.table, "variable"):
            areas = [
                Area(own["horizon"], 100 * own["estimate"], _heading(shock), *fills[shock])
                for shock, own in grouped(rows, "shock")
            ]
            panels.append(Panel(names[variable], areas, y_range=SHARE_RANGE))
        return Figure(panels, horizon_title(self.words.period), SHARE_TITLE)

    def shocks(self) -> Figure:
        """A panel for each identified shock over time, with a line for each estimator."""
        assert self.calendar is not None
        several, panels = len(self._named("estimator")) > 1, []
        for shock, rows in grouped(self.table, "shock"):
            lines = [self.shock_line(own, legend=several) for _, own in grouped(rows, "estimator")]
            panels.append(Panel(_heading(shock), lines, "shocks", x_axis=self.calendar.axis))
        return _over_time(panels, self.calendar, "Standard deviations")

    def history(self) -> Figure:
        """For each variable as it enters the VAR, what each shock added to its path."""
        assert self.calendar is not None
        several, panels = len(self._named("estimator")) > 1, []
        fills = dict(zip(self._shock_parts(), self._fills(), strict=False))
        for variable, of_variable in grouped(self.table, "variable"):
            for label, rows in grouped(of_variable, "estimator"):
                moved = parts_of(rows, "series").drop(columns=list(BASELINES), errors="ignore")
                at = self.calendar.at(moved.index)
                layers: list[Layer] = [
                    Bars(at, moved[part], _heading(part), *fills[part], stacked=True)
                    for part in moved
                ]
                if len(layers) > 1:
                    layers.append(Line(at, moved.sum(axis=1), "Together", width=1.25))
                change = ", change" * (variable in self.words.cumulated)
                name = replace(self.words, cumulated=()).name(variable, self._named("variable"))
                title = f"{name}{change}{f': {label}' * several}"
                panels.append(Panel(title, layers, x_axis=self.calendar.axis))
        return _over_time(panels, self.calendar, self.words.units_title(self._named("variable")))

    def panel(
        self, title: str, rows: pd.DataFrame, factor: float = 1, *, rivals: bool = False, **how: Any
    ) -> Panel:
        """The estimates in `rows`, over the horizon, with their bands.

        One alone is the centre of its band. Several, or `rivals`, are named in the legend. `how`
        holds further fields of the panel.
        """
        labels = rows["estimator"].unique()
        rivals = rivals or len(labels) > 1
        opacity = 0.08 if len(labels) > 3 else 0.13 if rivals else 0.2
        numbers = rows.reindex(columns=["estimate", "lower", "upper"]).to_numpy(float)
        under: list[Layer] = []
        lines: list[Layer] = []
        for label, own in grouped(rows, "estimator"):
            (look, band, centre), at = self.styles[label], own["horizon"]
            values = factor * own["estimate"]
            if centre == "Truth":
                lines.append(Line.truth(at, values, label if rivals else centre))
            elif rivals:
                lines.append(Line(at, values, label, look, "estimate"))
            else:
                under += set_layers(own, "horizon")
                lines.append(
                    Line(at, values, centre if factor == 1 else "Estimate", look, "centre")
                )
            for prefix, name, shade in (
                ("simultaneous_", f"Simultaneous {band}", opacity / 2),
                ("", band, opacity),
            ):
                lower, upper, low, high = (
                    own.reindex(columns=[f"{prefix}{one}" for one in ("lower", "upper", *_GAP)])
                    .to_numpy(float)
                    .T
                    * factor
                )
                if np.isinf([lower, upper]).any():
                    within = how.setdefault("y_range", range_around(numbers))
                    under += unbounded_bands(
                        at, (lower, upper), (low, high), within, name, look, shade
                    )
                elif np.isfinite(lower).any():
                    # The key of a band that lies on a wider one shows their joint shade.
                    joint = (
                        shade + opacity / 2 * (not prefix) if "simultaneous_lower" in own else None
                    )
                    under.append(Band(at, lower, upper, name, look, shade, shade=joint))
        if not (under or rivals):  # A line that stands alone needs no key.
            lines = [replace(line, legend=False) for line in lines]
        return Panel(title, under + lines, **how)

    def shock_line(self, rows: pd.DataFrame, legend: bool = False) -> Line:
        """One estimator's series of one shock."""
        assert self.calendar is not None
        label = rows["estimator"].iloc[0]
        look = self.styles[label].look
        periods, values = list(self.calendar.places), rows.set_index("period")["value"]
        # Periods that were left out of the estimate stay empty.
        values = values.reindex(
            periods[periods.index(values.index[0]) : periods.index(values.index[-1]) + 1]
        )
        at, drawn = self.calendar.at(values.index), look if legend else Look(look.colour)
        return Line(at, values, label, drawn, width=1.5, legend=legend)

    def _grid(
        self,
        names: Mapping[str, str],
        x_title: Callable[[str], str],
        y_title: str,
        factor: float = 1,
        y_range: tuple[float, float] | None = None,
        sizes: Mapping[str, str] | None = None,
    ) -> Figure:
        table, rivals = self._comparable(), len(self._named("estimator")) > 1
        shocks = list(table["shock"].unique())
        cells = dict(list(table.groupby(["variable", "shock"], sort=False)))
        tops = {one: f"{_heading(one)} {(sizes or {}).get(one, '')}".strip() for one in shocks}
        how: dict[str, Any] = {"y_range": y_range} if y_range else {}
        panels = []
        for variable, name in names.items():
            for shock in shocks:
                title = f"{name}: {tops[shock]}" if len(shocks) > 1 else name
                rows = cells.get((variable, shock), table[:0])
                panels.append(self.panel(title, rows, factor, rivals=rivals, scale=variable, **how))
        if len(shocks) == 1:
            return Figure(panels, x_title(shock_in_words(shocks[0])), y_title)
        if len(names) == 1:
            return Figure(panels, x_title("a shock"), y_title)
        headings = Headings(list(names.values()), list(tops.values()))
        return Figure(panels, x_title("a shock"), y_title, len(shocks), headings=headings)

    def _comparable(self) -> pd.DataFrame:
        """Where estimators share no name for a shock, those that each puts first are compared.

        The truth is drawn only for the shocks that were estimated.
        """
        by_estimator = self.table.groupby("estimator", sort=False)["shock"]
        if set.intersection(*map(set, by_estimator.unique())):
            truths = [label for label, one in self.styles.items() if one.centre == "Truth"]
            estimated = self.table.loc[~self.table["estimator"].isin(truths), "shock"]
            return self.table[self.table["shock"].isin(estimated) | estimated.empty]
        first = self.table[self.table["shock"] == by_estimator.transform("first")]
        return first.assign(shock=" or ".join(first["shock"].unique()))

    def _sizes(self) -> dict[str, str]:
        shocks = self._named("shock")
        return {shock: self.sizes.get(shock, ONE_DEVIATION) for shock in shocks}

    def _banded(self) -> list[str]:
        """The estimators that have a band."""
        table = self.table.reindex(columns=["estimator", "lower"])
        return list(table.dropna()["estimator"].unique())

    def _named(self, column: str) -> list[str]:
        return list(self.table[column].unique())

    def _shock_parts(self) -> list[str]:
        return [part for part in self._named("part") if part not in BASELINES]

    def _fills(self) -> Iterator[tuple[str, str]]:
        return shock_fills(self.styles[self.table["estimator"].iloc[0]].look)


def shock_fills(look: Look) -> Iterator[tuple[str, str]]:
    """A colour and a hatch for each shock. The first has its estimator's colour."""
    others = [one for one in PALETTE if one != look.colour]
    return zip(cycle(chain([look.colour, NEUTRAL.colour], others)), cycle(HATCHES))


def parts_of(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """One variable's history by one estimator: a row a period, a column a part."""
    wide = rows.pivot(index="period", columns="part", values=column)
    return wide.loc[rows["period"].unique(), rows["part"].unique()]


def grouped(table: pd.DataFrame, column: str) -> Iterator[tuple[str, pd.DataFrame]]:
    for name, rows in table.groupby(column, sort=False):
        yield str(name), rows


def rows_named(table: pd.DataFrame, column: str, names: Names) -> pd.DataFrame:
    """The rows with these names in `column`, in their order. None takes all."""
    if names is None:
        return table
    option, held = f"{column}s", "part" if column == "shock" and "part" in table else column
    if held not in table:
        raise OptionError(f"This chart has no {option} to choose from.", option)
    known = [name for name in table[held].unique() if held != "part" or name not in BASELINES]
    wanted = list(dict.fromkeys(map(str, one_or_several(names))))
    if not wanted:
        raise OptionError(f"{option} is empty. Name some, or leave it out for all.", option)
    for name in wanted:
        if name not in known:
            raise unknown_name(column, name, known, option)
    return pd.concat(table[table[held] == name] for name in wanted)


def up_to(table: pd.DataFrame, horizon: int | None) -> pd.DataFrame:
    """The rows as far as `horizon`, which they must reach: a chart computes nothing again."""
    if horizon is None:
        return table
    if "horizon" not in table:
        raise OptionError("This chart runs over the sample, so it has no horizon.", "horizon")
    if horizon not in range((last := table["horizon"].max()) + 1):
        raise OptionError(
            f"This result has the horizons 0 to {last}, not {horizon!r:.40}. To see further, "
            "compute it with a longer horizon.",
            "horizon",
        )
    return table[table["horizon"] <= horizon]


def _heading(shock: str) -> str:
    return shock if shock == "other shocks" else shock_in_words(shock).removeprefix("the ")


def _over_time(panels: Sequence[Panel], calendar: Calendar, y_title: str) -> Figure:
    return Figure(panels, calendar.title, y_title, 1 if len(panels) < 4 else 2, narrowest=300)
