"""Step 4: the estimators side by side."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

import svar_core as sv
from svar_core.analysis.description import NO_BANDS
from svar_core.analysis.response_units import with_units
from svar_core.text import listed, shock_in_words
from svar_lab.charts import by_estimator, with_values
from svar_lab.data.desk import Desk
from svar_lab.data.findings import (
    Calendar,
    Findings,
    ask_among,
    ask_shock,
    ask_variable,
    findings_of,
    is_cumulated,
    level_title,
    looks_by_label,
    measured,
    notes_card,
    offer_cumulation,
    response_of,
    script_of,
    selected,
    units_of,
)
from svar_lab.data.steps import guide, primary
from svar_lab.kit import (
    INK,
    Chart,
    Figure,
    Look,
    NothingToShowError,
    Panel,
    Part,
    Table,
    Visit,
    traces,
)
from svar_lab.kit.looks import LOOKS, NEUTRAL
from svar_lab.wording import decimals, is_imposed, signed, span, span_or_imposed, upper_first

_BASELINES = {"initial and deterministic": "Without shocks", "everything else": "Without the shock"}
_HATCHES = ("", "/", ".", "x", "\\", "+", "-", "|")


@dataclass(frozen=True)
class _Sheet:
    """One table of the findings, from which a card takes some rows."""

    visit: Visit
    desk: Desk
    found: Findings
    name: str
    script: str

    @property
    def table(self) -> pd.DataFrame:
        return self.found.table(self.name)

    @property
    def analysis(self) -> sv.Analysis:
        return self.desk.analysis

    @property
    def looks(self) -> dict[str, Look]:
        return looks_by_label(self.analysis)

    def variable(self, *, or_all: bool = True) -> str | None:
        return ask_variable(
            self.visit, self.desk, list(self.table["variable"].unique()), or_all=or_all
        )

    def shock(self) -> str:
        return ask_shock(self.visit, self.desk, self.found)

    def rows(self, **wanted: Any) -> tuple[pd.DataFrame, dict[str, Any]]:
        """The rows, and the fields of a card that shows them."""
        rows, picking = selected(self.table, **wanted)
        if rows.empty:
            raise NothingToShowError("No estimator has this combination. Choose another above.")
        code = f"{self.script}table = sv.analyse(analysis()).{self.name}\n{picking}"
        return rows, {"name": self.name.replace("_", "-"), "table": rows, "code": code}

    def banded(self, rows: pd.DataFrame, factor: float = 1, **panel: Any) -> list[Panel]:
        """A panel for each variable and estimator, or for each variable if that gives too many."""
        band, several = f"{100 * self.analysis.level:g}% band", rows["variable"].nunique() > 1
        together = several and len(rows.groupby(["variable", "estimator"])) > 9
        panels = []
        for variable, of_variable in rows.groupby("variable", sort=False):
            bands, lines = [], []
            name = f"{variable}{', cumulated' * is_cumulated(self.analysis, str(variable))}"
            for label, own in by_estimator(of_variable):
                look, at, values = self.looks[label], own["horizon"], factor * own["estimate"]
                edges = factor * own["lower"], factor * own["upper"]
                drawn = [traces.band(at, *edges, band, look, 0.08 if together else 0.2)] * int(
                    edges[0].notna().any()
                )
                if together:
                    bands += drawn
                    lines.append(traces.estimate(at, values, label, look))
                    continue
                drawn.append(traces.line(at, values, "Estimate", look.colour, 2.5))
                title = f"{name}: {label}" if several else label
                panels.append(Panel(title, drawn, scale=str(variable), **panel))
            if together:
                panels.append(Panel(name, bands + lines, **panel))
        return panels

    @property
    def footnote(self) -> str:
        analysis, words = self.analysis, [self.analysis.prepared.notes[-1]]
        if analysis.bands != NO_BANDS:
            method = sv.BAND_METHODS[analysis.bands]
            draws = "" if method.sampler == "formula" else f", {analysis.draws:,} draws"
            words.append(f"Pointwise bands: {method.label}{draws}.")
        if self.desk.example and self.desk.example.stand_ins:
            words.append("Some series are stand-ins: see the notes.")
        return " ".join(words)


def _responses(sheet: _Sheet) -> Part:
    variable, shock, analysis = sheet.variable(), sheet.shock(), sheet.analysis
    offer_cumulation(sheet.visit, sheet.desk, variable)
    rows, card = sheet.rows(variable=variable, shock=shock)
    card["table"] = with_units(rows, analysis.recipe)
    card["code"] += (
        "\nfrom svar_core.analysis.response_units import with_units\n\n"
        "table = with_units(table, analysis().recipe)\n"
    )
    read = variable or rows["variable"].unique()[:2][-1]
    size = f"that moves {analysis.unit} by one" if analysis.unit else "of one standard deviation"
    units = units_of(analysis, variable)
    subject = upper_first(response_of(analysis, variable)) if variable else "Responses"
    return Chart(
        title=f"{subject} to {shock_in_words(shock)} {size}",
        sentence=_read_response(rows[rows["variable"] == read], analysis),
        figure=Figure(
            sheet.banded(rows), units.horizon, level_title(units), columns=_columns(rows)
        ),
        footnote=f"{measured(analysis, rows['variable'].unique())} {sheet.footnote}",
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
    banded = at[~is_imposed(at["estimate"])].dropna(subset="lower")
    if banded.empty:
        return sentence
    band = f"The {100 * analysis.level:g}% band"
    clear = list(banded.index[(banded["lower"] > 0) | (banded["upper"] < 0)])
    named = clear or list(banded.index)
    whose = "every estimator" if len(named) == len(at) else listed(named)
    verb = "excludes" if clear else "includes"
    return f"{sentence} {band} {verb} zero{f' for {whose}' * (len(at) > 1)}."


def _columns(rows: pd.DataFrame) -> int | None:
    estimators = rows["estimator"].nunique()
    return estimators if rows["variable"].nunique() == 1 and estimators <= 5 else None


def _variance(sheet: _Sheet) -> Part:
    if sheet.table.empty:
        raise NothingToShowError(
            "None of these estimators models the variables jointly, so none splits their variance."
        )
    variable, shock, horizon = sheet.variable(), sheet.shock(), sheet.analysis.horizon
    rows, card = sheet.rows(variable=variable, shock=shock)
    read = variable or rows["variable"].unique()[:2][-1]
    last = rows[(rows["horizon"] == horizon) & (rows["variable"] == read)].set_index("estimator")
    shares = span(last["estimate"], {one: one for one in last.index}, "{:.0%}".format)
    units = units_of(sheet.analysis, variable)
    first = rows[(rows["horizon"] == 0) & (rows["variable"] == read)].set_index("estimator")
    subject = f"{'cumulated ' * is_cumulated(sheet.analysis, read)}{read}"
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
            sheet.banded(rows, 100, y_range=(-2, 102)),
            units.horizon,
            "Percent of the variance",
            columns=_columns(rows),
        ),
        footnote=sheet.footnote,
        **card,
    )


def _long_run(sheet: _Sheet, shock: str) -> Part:
    rows, card = sheet.rows(shock=shock)
    zeros = rows[is_imposed(rows["estimate"] / sheet.table["estimate"].abs().max() / 1e3)]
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
        footnote=sheet.footnote,
        **card,
    )


def _shocks(sheet: _Sheet) -> Part:
    shock, calendar = sheet.shock(), Calendar.of(sheet.analysis)
    rows, card = sheet.rows(shock=shock)
    panels = [
        Panel(
            label,
            [
                traces.line(
                    calendar.at(own["period"]), own["value"], label, sheet.looks[label].colour, 1.5
                )
                | {"showlegend": False}
            ],
            scale="shocks",
            x_axis=calendar.axis,
        )
        for label, own in by_estimator(rows)
    ]
    largest = rows.loc[rows["value"].abs().idxmax()]
    sentence = (
        f"The largest is {signed(largest['value'], 1)} standard deviations, in "
        f"{largest['period']} ({largest['estimator']})."
    )
    if len(panels) > 1:
        pairs = rows.pivot(index="period", columns="estimator", values="value").corr().stack()
        first, second = pairs.idxmin()
        sentence += (
            f" {first} and {second} agree least, with a correlation of {signed(pairs.min())}."
        )
    figure = Figure(
        panels,
        calendar.title,
        "Standard deviations",
        columns=1 if len(panels) < 3 else 2,
        narrowest=300,
    )
    return Chart(
        title=f"{upper_first(shock_in_words(shock))}, as identified",
        sentence=sentence,
        figure=figure,
        **card,
    )


def _correlations(sheet: _Sheet) -> Part:
    if sheet.table.empty:
        raise NothingToShowError("A correlation needs two variables.")
    visit, keys = sheet.visit, sheet.desk.keys
    pairs = {f"{a} and {b}": (a, b) for a, b in sheet.table[["variable", "other"]].to_numpy()}
    pair = ask_among(visit, f"{keys}show.pair", "Between", list(pairs))
    explanation = "Growth rates compare across VARs in levels and in differences."
    form = visit.toolbar.choose(
        f"{keys}show.form",
        "In",
        {"growth": "Growth rates", "as estimated": "The VAR's form"},
        None,
        explanation,
    )
    rows, card = sheet.rows(form=form, variable=pairs[pair][0], other=pairs[pair][1])
    bars = [
        traces.bars(
            own["shock"],
            own["correlation"],
            label,
            sheet.looks[label].colour,
            _HATCHES[place % len(_HATCHES)],
        )
        for place, (label, own) in enumerate(by_estimator(rows))
    ]
    overall, *conditional = rows["shock"].unique()
    alone = shock if (shock := sheet.shock()) in conditional else conditional[0]

    def spread(shock: str) -> str:
        values = rows[rows["shock"] == shock].set_index("estimator")["correlation"].dropna()
        return (
            span(values, {one: one for one in values.index}, signed) if len(values) else "undefined"
        )

    drawn = [with_values(one, decimals) for one in bars]
    panel = Panel("", drawn, y_range=(-1.1, 1.1), x_axis={"type": "category"})
    return Chart(
        title=f"Correlation of {pair}, shock by shock",
        sentence=(
            f"With {shock_in_words(alone)} alone it would be {spread(alone)}. "
            f"In the data it is {spread(overall)}."
        ),
        figure=Figure([panel], "The only shock at work", "Correlation"),
        footnote=(
            "Conditional correlations as in Galí (1999), beside the sample's own. They have no "
            "bands."
        ),
        **card,
    )


def _history(sheet: _Sheet) -> Part:
    visit, keys, calendar = sheet.visit, sheet.desk.keys, Calendar.of(sheet.analysis)
    variable = sheet.variable(or_all=False)
    labels = sheet.table.loc[sheet.table["variable"] == variable, "estimator"].unique()
    label = ask_among(visit, f"{keys}show.estimator", "Estimator", list(labels))
    column = visit.toolbar.choose(
        f"{keys}show.history", "As", {"series": "The VAR's form", "level": "Level"}
    )
    rows, card = sheet.rows(variable=variable, estimator=label)
    parts = rows.pivot(index="period", columns="part", values=column).loc[
        rows["period"].unique(), rows["part"].unique()
    ]
    baseline = next(part for part in _BASELINES if part in parts)
    at, moved = calendar.at(parts.index.to_series()), parts.drop(columns=baseline)
    own = sheet.looks[label].colour
    colours = [own, NEUTRAL.colour, *(one.colour for one in LOOKS.values() if one.colour != own)]
    bars = [
        traces.bars(
            at, values, str(part), colours[place % len(colours)], _HATCHES[place % len(_HATCHES)]
        )
        for place, (part, values) in enumerate(moved.items())
    ]
    total = moved.sum(axis=1)
    data = [
        traces.line(at, parts.sum(axis=1), "Data", INK, 1.5),
        traces.line(at, parts[baseline], _BASELINES[baseline], NEUTRAL.colour, 2, "dash"),
    ]
    panels = [
        Panel(
            f"The data, and their path {_BASELINES[baseline].lower()}", data, x_axis=calendar.axis
        ),
        Panel("The gap between the two, by shock", bars, x_axis=calendar.axis),
    ]
    units, widest, first = (
        units_of(sheet.analysis, variable),
        total.abs().idxmax(),
        shock if (shock := sheet.shock()) in moved else moved.columns[0],
    )
    summed = column == "level" and is_cumulated(sheet.analysis, str(variable))
    subject = f"{'cumulated ' * summed}{variable}" + " as it enters the VAR" * (column == "series")
    sentence = f"The gap is widest in {widest}, at {units.amount(total[widest])}"
    if len(bars) > 1:
        sentence += (
            f", of which {shock_in_words(first)} accounts for {units.amount(moved[first][widest])}"
        )
    return Chart(
        title=f"What moved {subject}, by {label}",
        sentence=sentence + ".",
        figure=Figure(
            panels,
            calendar.title,
            level_title(units),
            columns=1,
            layout={"barmode": "relative", "bargap": 0},
        ),
        footnote=(
            "The parts add up to the data. The level of a differenced variable starts from zero."
        ),
        **card,
    )


_SHOWS: dict[str, tuple[str, str, Callable[[_Sheet], Part]]] = {
    "responses": ("Responses", "responses", _responses),
    "variance": ("Variance", "variance_decomposition", _variance),
    "shocks": ("Shocks", "shocks", _shocks),
    "correlations": ("Correlations", "conditional_correlations", _correlations),
    "history": ("History", "historical_decomposition", _history),
}


def results(visit: Visit, desk: Desk) -> list[Part]:
    labels = {word: label for word, (label, _, _) in _SHOWS.items()}
    _, name, card = _SHOWS[visit.toolbar.choose("result", "Show", labels)]
    script = script_of(visit, desk.analysis)
    try:
        found = findings_of(visit, desk.analysis)
    except sv.EstimationError as error:
        back = primary("Go to Variables", {"view": "variables"})
        return [guide("There is no estimate yet", str(error), back)]
    notes = [note for note in found.notes if note not in found.problems.values()]
    notes += [
        f"{label}: {check.reading}"
        for label, own in found.checks.items()
        for check in own.checks
        if not check.passed
    ]
    if example := desk.example:
        notes = [f"{example.explanation} After {example.source}.", *example.stand_ins, *notes]
    shown = card(_Sheet(visit, desk, found, name, script))
    parts = [shown, *notes_card(desk, notes)]
    if name == "responses" and isinstance(shown, Chart):
        shock = shown.table["shock"].iloc[0]
        if (found.table("long_run")["shock"] == shock).any():
            parts.append(_long_run(_Sheet(visit, desk, found, "long_run", script), shock))
    return parts
