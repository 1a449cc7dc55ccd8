"""The responses to a shock, their long-run effects, and the shock's share of the variance."""

import numpy as np
import pandas as pd

import svar_core as sv
from svar_core.figures import Figure
from svar_core.text import listed, shock_in_words
from svar_lab.kit import Chart, NothingToShowError, Part, Table
from svar_lab.kit.wording import is_imposed, span, span_or_imposed, upper_first
from svar_lab.studies.charts import by_estimator
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.toolbar import offer_cumulation
from svar_lab.views.data.units import is_cumulated, level_title, measured, response_of, units_of


def responses(result: ResultTable) -> Part:
    variable, shock, analysis = result.variable(), result.shock(), result.analysis
    offer_cumulation(result.visit, result.setup, variable)
    rows, card = result.rows(variable=variable, shock=shock)
    card["table"] = analysis.with_units(rows)
    card["code"] += "table = analysis().with_units(table)\n"
    read = variable or rows["variable"].unique()[:2][-1]
    size = f"that moves {analysis.unit} by one" if analysis.unit else "of one standard deviation"
    units = units_of(analysis, variable)
    subject = upper_first(response_of(analysis, variable)) if variable else "Responses"
    return Chart(
        title=f"{subject} to {shock_in_words(shock)} {size}",
        sentence=_read_response(rows[rows["variable"] == read], analysis),
        figure=Figure(
            result.banded(rows), units.horizon, level_title(units), columns=result.columns(rows)
        ),
        footnote=f"{measured(analysis, rows['variable'].unique())} {result.footnote}",
        **card,
    )


def _read_response(rows: pd.DataFrame, analysis: sv.Analysis) -> str:
    """The impact or, where every estimator imposes that, the largest response."""
    variable = rows["variable"].iloc[0]
    subject, written = response_of(analysis, variable), units_of(analysis, variable).amount
    at = rows[rows["horizon"] == 0].set_index("estimator")
    names, imposed = {one: one for one in at.index}, is_imposed(at["estimate"])
    scaled = variable == analysis.unit
    amounts = (
        "one by the choice of the shock's size"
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


def variance_shares(result: ResultTable) -> Part:
    if result.table.empty:
        raise NothingToShowError(
            "None of these estimators models the variables jointly, so none splits their variance."
        )
    variable, shock, horizon = result.variable(), result.shock(), result.analysis.horizon
    rows, card = result.rows(variable=variable, shock=shock)
    read = variable or rows["variable"].unique()[:2][-1]
    last = rows[(rows["horizon"] == horizon) & (rows["variable"] == read)].set_index("estimator")
    shares = span(last["estimate"], {one: one for one in last.index}, "{:.0%}".format)
    units = units_of(result.analysis, variable)
    first = rows[(rows["horizon"] == 0) & (rows["variable"] == read)].set_index("estimator")
    subject = f"{'cumulated ' * is_cumulated(result.analysis, read)}{read}"
    sentence = f"At horizon {horizon}, its share in {subject} is {shares}." * (horizon > 0)
    # A share is all or nothing only where the other shocks, or this one, are ruled out.
    for value, words in ((0, "zero"), (1, "100%")):
        if (fixed := is_imposed(first["estimate"] - value)).any():
            whose = "" if fixed.all() else f" for {listed(first.index[fixed])}"
            sentence += f" On impact it is {words} by assumption{whose}."
    return Chart(
        title=f"Share of {shock_in_words(shock)} in the forecast-error variance"
        + (f" of {subject}" if variable else ""),
        sentence=sentence.strip() or f"On impact, its share in {subject} is {shares}.",
        figure=Figure(
            result.banded(rows, 100, y_range=(-2, 102)),
            units.horizon,
            "Percent of the variance",
            columns=result.columns(rows),
        ),
        footnote=result.footnote,
        **card,
    )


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
