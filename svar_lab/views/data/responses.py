"""The responses to a shock, or to all of them, and their long-run effects."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import svar_core as sv
from svar_core.figures import Figure, Headings
from svar_core.figures.estimates import ONE_DEVIATION
from svar_core.text import listed, shock_in_words, when
from svar_lab.kit import Chart, Part, Table
from svar_lab.kit.wording import in_words, is_imposed, span, span_or_imposed, upper_first
from svar_lab.studies.charts import by_estimator
from svar_lab.views.data.instruments import first_stage
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.toolbar import offer_cumulation
from svar_lab.views.data.units import level_title, measured, response_of, units_of

_MOST_NAMED = 6


def responses(result: ResultTable) -> list[Part]:
    """The chart comes first, and then the tables that go with it."""
    shock, found = result.shock, result.found
    cards = [_grid(result) if shock is None else _to_one_shock(result, shock)]
    if len(found.table("first_stage")):
        cards.append(first_stage(replace(result, name="first_stage")))
    if shock is not None and (found.table("long_run")["shock"] == shock).any():
        cards.append(long_run(replace(result, name="long_run"), shock))
    return cards


def _rows(result: ResultTable, **wanted: str | None) -> tuple[pd.DataFrame, dict[str, Any]]:
    rows, card = result.rows(**wanted)
    card["table"] = result.analysis.with_units(rows)
    card["code"] += "table = analysis().with_units(table)\n"
    footnote = f"{measured(result.analysis, rows['variable'].unique())} {result.footnote}"
    return rows, card | {"footnote": footnote}


def _to_one_shock(result: ResultTable, shock: str) -> Part:
    variable, analysis = result.variable(), result.analysis
    offer_cumulation(result.visit, result.setup, variable)
    rows, card = _rows(result, variable=variable, shock=shock)
    size = result.estimates.sizes.get(shock, ONE_DEVIATION)
    units, y_title = units_of(analysis, variable), level_title(units_of(analysis, variable))
    y_title = y_title if variable else result.estimates.words.units_title(rows["variable"])
    subject = upper_first(response_of(analysis, variable)) if variable else "Responses"
    if variable is None and rows["estimator"].nunique() == 1 and not np.isinf(rows["upper"]).any():
        sentence = _read_peaks(rows, analysis)
    else:
        read = variable or rows["variable"].unique()[:2][-1]
        scaled = size.startswith(f"that moves {read} by ")
        sentence = _read_response(rows[rows["variable"] == read], analysis, scaled)
    return Chart(
        title=f"{subject} to {shock_in_words(shock)} {size}",
        sentence=sentence + _read_simultaneous(rows, analysis) + _on_signs(result, rows),
        figure=Figure(result.banded(rows), units.horizon, y_title, columns=result.columns(rows)),
        **card,
    )


def _grid(result: ResultTable) -> Part:
    label = result.estimator(result.found.fits)
    rows, card = _rows(result, estimator=label)
    figure, names = result.spoken(rows).responses(), result.analysis.variables
    if figure.headings:
        words = ([in_words(one, names) for one in side] for side in figure.headings)
        figure = replace(figure, headings=Headings(*words))
    rows = rows.assign(clear=_excludes_zero(rows))
    paths = rows.groupby(["variable", "shock"], sort=False)["clear"].any()
    sentence = "Each row is a variable, on one scale, and each column a shock."
    sentence *= figure.headings is not None
    if imposed := is_imposed(rows.loc[rows["horizon"] == 0, "estimate"]).sum():
        sentence += f" On impact, {imposed} of the {len(paths)} responses "
        sentence += f"{'is' if imposed == 1 else 'are'} zero by assumption."
    if rows["lower"].notna().any():
        sentence += (
            f" The {100 * result.analysis.level:g}% band excludes zero at some horizon for "
            f"{paths.sum()} of the {len(paths)} responses."
        )
    return Chart(
        title=f"Responses of every variable to every shock{result.by(label)}",
        sentence=(sentence + _on_signs(result, rows)).strip() or "This estimator has one shock.",
        figure=figure,
        **card,
    )


def _on_signs(result: ResultTable, rows: pd.DataFrame) -> str:
    fits = (result.found.fits[label] for label in rows["estimator"].unique())
    restricted = any(fit.estimator.method.gives == "set" for fit in fits)
    return " The signs that are restricted hold by assumption." * restricted


def _excludes_zero(rows: pd.DataFrame, prefix: str = "") -> pd.Series:
    """Where a band has a width, which it lacks if the scheme or the shock's size fixes it."""
    lower, upper = rows[f"{prefix}lower"], rows[f"{prefix}upper"]
    return ((lower > 0) | (upper < 0)) & ~is_imposed(upper - lower)


def _read_peaks(rows: pd.DataFrame, analysis: sv.Analysis) -> str:
    """One estimator's largest response of each variable."""
    peaks = rows.loc[rows["estimate"].abs().groupby(rows["variable"], sort=False).idxmax()]
    peaks = peaks[~is_imposed(peaks["estimate"])]
    parts = [
        f"{name} {units_of(analysis, name).amount(value)} {when(horizon)}"
        for name, value, horizon in peaks[["variable", "estimate", "horizon"]].to_numpy()
    ]
    sentence = f"At their largest: {listed(parts, _MOST_NAMED)}."
    if peaks["lower"].isna().all():
        return sentence
    clear = list(peaks.loc[_excludes_zero(peaks), "variable"])
    whose = "all" if len(clear) == len(peaks) else listed(clear or ["none"], _MOST_NAMED)
    return f"{sentence} There the {100 * analysis.level:g}% band excludes zero for {whose}."


def _read_simultaneous(rows: pd.DataFrame, analysis: sv.Analysis) -> str:
    if not analysis.simultaneous or rows["simultaneous_lower"].isna().all():
        return ""
    column = "variable" if rows["variable"].nunique() > 1 else "estimator"
    clear = list(rows.loc[_excludes_zero(rows, "simultaneous_"), column].unique())
    if not clear:
        return " The simultaneous band includes zero at every horizon."
    whose = f" for {listed(clear, _MOST_NAMED)}" * (rows[column].nunique() > 1)
    return f" The simultaneous band excludes zero at some horizon{whose}."


def _read_response(rows: pd.DataFrame, analysis: sv.Analysis, scaled: bool) -> str:
    """The impact or, where every estimator imposes that, the largest response."""
    variable = rows["variable"].iloc[0]
    subject, written = response_of(analysis, variable), units_of(analysis, variable).amount
    at = rows[rows["horizon"] == 0].set_index("estimator")
    names, imposed = {one: one for one in at.index}, is_imposed(at["estimate"])
    amounts = (
        "set by the shock's size"
        if scaled
        else span_or_imposed(at["estimate"], imposed, names, written)
    )
    sentence = f"On impact, the {subject} is {amounts}."
    if imposed.all() or scaled:
        if (later := rows[rows["horizon"] > 0]).empty:
            return sentence
        peak = later["horizon"].iloc[later["estimate"].abs().argmax()]
        at = later[later["horizon"] == peak].set_index("estimator")
        sentence += (
            f" After that it is largest at horizon {peak}: {span(at['estimate'], names, written)}."
        )
    if endless := list(rows.loc[np.isinf(rows["upper"]), "estimator"].unique()):
        return (
            f"{sentence} The {100 * analysis.level:g}% sets of {listed(endless)} are unbounded, "
            "and run off the chart: the instrument is too weak to limit the response."
        )
    banded = at[~is_imposed(at["estimate"])].dropna(subset="lower")
    if banded.empty:
        return sentence
    band = f"The {100 * analysis.level:g}% band"
    clear = list(banded.index[(banded["lower"] > 0) | (banded["upper"] < 0)])
    named = clear or list(banded.index)
    whose = "every estimator" if len(named) == len(at) else listed(named)
    verb = "excludes" if clear else "includes"
    return f"{sentence} {band} {verb} zero{f' for {whose}' * (len(at) > 1)}."


def long_run(result: ResultTable, shock: str) -> Part:
    rows, card = result.rows(shock=shock)
    zeros = rows[is_imposed(rows["estimate"] / result.table["estimate"].abs().max() / 1e3)]
    imposed = "".join(
        f" The zero for {listed(own['variable'])} is imposed by {label}."
        for label, own in by_estimator(zeros)
    )
    return Table(
        title=f"Long-run effects of {shock_in_words(shock)}",
        sentence=(
            "Each is a series' responses, cumulated for ever. For a difference (Δ), that is "
            f"where the level settles; a series in levels returns to its path.{imposed}"
        ),
        footnote=result.footnote,
        **card,
    )
