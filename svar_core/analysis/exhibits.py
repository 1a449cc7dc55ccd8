"""The figures and tables of an analysis that go into a paper.

They are chosen by what each table of the results holds, so a new table needs no entry here.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeVar

import pandas as pd

from svar_core.analysis.axis_words import analysis_words, calendar_of
from svar_core.analysis.description import Analysis
from svar_core.analysis.displays import CHARTED, analysis_estimates
from svar_core.analysis.fit import Fit
from svar_core.analysis.forecast import held_exogenous
from svar_core.analysis.results import TABLES
from svar_core.errors import SvarError
from svar_core.figures import Figure
from svar_core.figures.estimates import Estimates, grouped
from svar_core.figures.plotted import KINDS
from svar_core.tables import Table, arranged
from svar_core.text import shock_in_words

Content = TypeVar("Content", Figure, Table)

_RESPONSES = CHARTED["responses"]
_FURTHER_EDGES = {"set": "identified set", "simultaneous": "simultaneous band"}


class Exhibit(NamedTuple, Generic[Content]):
    name: str
    """Words for its file's name."""
    caption: str
    content: Content


def paper_tables(
    analysis: Analysis, tables: Mapping[str, pd.DataFrame], digits: int = 3
) -> Iterator[Exhibit[Table]]:
    """All but those that run over the whole sample, which are for figures and the workbook."""
    period = analysis_words(analysis.prepared).period
    sample = set(map(str, calendar_of(analysis.prepared.frame.index, as_text=True).places))
    for name, table in tables.items():
        periods = _periods(table)
        if table.empty or len(sample.intersection(periods)) > len(sample) / 2:
            continue
        title = TABLES[name]
        if name == _RESPONSES:
            yield from _response_tables(analysis_estimates(analysis, table), digits)
            continue
        if "reading" in table and len(table.select_dtypes("number").columns):
            table = table.drop(columns="reading")  # The sentence only repeats the numbers.
        banded = "lower" in table and table["lower"].notna().any()
        notes = [f"Bands are at the {100 * analysis.level:g}% level."] * int(banded)
        layout = _ahead if periods and sample.isdisjoint(periods) else arranged
        yield Exhibit(name, title, layout(table, title, period=period, digits=digits, notes=notes))


def paper_figures(
    analysis: Analysis, tables: Mapping[str, pd.DataFrame]
) -> Iterator[Exhibit[Figure]]:
    """First the responses to the shock of interest, then each estimator's own charts."""
    responses = analysis_estimates(analysis, tables[_RESPONSES])
    rows = responses.table
    first = rows[rows["shock"] == rows.groupby("estimator")["shock"].transform("first")]
    several = rows["estimator"].nunique() > 1
    if several or len(first) < len(rows):
        shock = " or ".join(first["shock"].unique())
        figure = replace(responses, table=first.assign(shock=shock)).responses()
        yield Exhibit("main responses", f"Responses to {shock_in_words(shock)}", figure)
    kinds = {name: kind for kind, name in CHARTED.items()}
    for name, table in tables.items():
        for label, own in grouped(table, "estimator") if "estimator" in table else ():
            if kinds.get(name) == "variance":  # Stacked. Its table has the bands.
                own = own.drop(columns=["lower", "upper"])
            if name in kinds:
                figure = KINDS[kinds[name]](analysis_estimates(analysis, own))
            elif (
                "horizon" in own and own["horizon"].nunique() > 1 and {"variable", "lower"} < {*own}
            ):
                figure = _paths(analysis, own, TABLES[name])
            else:
                continue
            yield Exhibit(f"{name} {label * several}", f"{TABLES[name]}: {label}", figure)


def forecast_figures(analysis: Analysis, fits: Mapping[str, Fit]) -> Iterator[Exhibit[Figure]]:
    """A fan needs the data before it and several intervals, so it comes from the fit."""
    for label, fit in fits.items():
        steps, held = max(analysis.horizon, 1), held_exogenous(fit.source) or None
        with suppress(SvarError):
            fan = fit.forecast(steps, analysis.level, original_units=True, exogenous=held).chart()
            yield Exhibit(f"forecast {label * (len(fits) > 1)}", f"Forecast: {label}", fan)


def _response_tables(estimates: Estimates, digits: int) -> Iterator[Exhibit[Table]]:
    table, title = estimates.table, TABLES[_RESPONSES]
    yield Exhibit(_RESPONSES, title, estimates.response_table(title, None, digits))
    for prefix, words in _FURTHER_EDGES.items():
        if (lower := f"{prefix}_lower") in table and table[lower].notna().any():
            rows = table.assign(lower=table[lower], upper=table[f"{prefix}_upper"])
            styles = {label: one._replace(band=words) for label, one in estimates.styles.items()}
            edged = replace(estimates, table=rows.dropna(subset=lower), styles=styles)
            caption = f"{title}, with the {words}"
            yield Exhibit(
                f"{_RESPONSES} {words}", caption, edged.response_table(caption, None, digits)
            )


def _paths(analysis: Analysis, rows: pd.DataFrame, title: str) -> Figure:
    """Of any other table with a band over the horizon: its first column of numbers."""
    value = rows.select_dtypes(float).columns[0]
    estimates = analysis_estimates(analysis, rows.assign(estimate=rows[value]))
    panels = [estimates.panel(name, own) for name, own in grouped(estimates.table, "variable")]
    return Figure(panels, f"Horizon, in {estimates.words.period}s", title)


def _periods(table: pd.DataFrame) -> list[str]:
    """Those in its column `period`. A variable may be called so too, and comes later."""
    columns = table.loc[:, table.columns == "period"]
    return list(map(str, columns.iloc[:, 0].unique())) if columns.shape[1] else []


def _ahead(table: pd.DataFrame, title: str, **how: Any) -> Table:
    """Periods after the sample are chosen and laid out as horizons are."""
    periods = _periods(table)
    steps = table.assign(period=pd.factorize(table["period"])[0] + 1)
    shown = arranged(steps.rename(columns={"period": "horizon"}), title, **how)
    if not shown.spanner:
        return arranged(table, title, **how)
    heads = [
        *shown.heads[: shown.stubs],
        *(periods[int(h) - 1] for h in shown.heads[shown.stubs :]),
    ]
    return replace(shown, heads=heads, spanner="")
