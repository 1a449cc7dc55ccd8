"""Fève and Guay (2006), sections 1 and 5: US data, with and without breaks in productivity."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from svar_core.analysis.estimation import estimate
from svar_core.data import Prepared, data_example, prepare, us_data
from svar_core.figures import Band, Line
from svar_core.replication.comparisons import at_least, at_most, between, claim, number
from svar_core.replication.experiment import Experiment, Finding, Results
from svar_core.replication.plots import Curve, Plot, line, look_of
from svar_core.replication.runs import Call, select

BREAKS = ("1973Q1", "1997Q2")
_LEVELS, _DIFFERENCES, _TWO_STEP = "LSVAR", "DSVAR", "CYSVAR"
_SPECIFICATIONS: dict[str, tuple[str, str, dict[str, Any]]] = {
    _LEVELS: ("hours-1955", "long-run", {"hours": "level"}),
    _DIFFERENCES: ("hours-1955", "long-run", {"hours": "difference"}),
    _TWO_STEP: ("hours-debate", "two-step", {}),
}
_VINTAGE = "Today's vintage of the data, not that of 2004."
_STAND_IN = (
    "Our consumption series is all nominal consumption from 1966, in today's vintage; the paper "
    "has nondurables and services from 1955."
)


_EXPLOSIVE = (
    "Our consumption share trends, and with it the VAR in levels is explosive, so here it loses a "
    f"linear trend. {_STAND_IN}"
)


def _prepared(example: str, **changes: dict[str, Any]) -> Prepared:
    """The example's series, with changes to the formulas of the variables named."""
    recipe = data_example(example).recipe
    formulas = tuple(replace(one, **changes.get(one.name, {})) for one in recipe.formulas)
    return prepare(us_data(), replace(recipe, formulas=formulas))


def _banded(data: Prepared, method: str, seed: int, horizon: int, **options: Any) -> pd.DataFrame:
    fit = estimate(data.frame, method, cumulate=data.cumulate, **options)
    kind = "newey" if method == "two-step" else "percentile"
    return fit.bands(kind, horizon=horizon, seed=seed, band_divisor="estimate").summary()


def _hours_response(label: str, breaks: tuple[str, ...], seed: int) -> pd.DataFrame:
    example, method, options = _SPECIFICATIONS[label]
    data = _prepared(example, productivity={"breaks": breaks})
    return select(_banded(data, method, seed, 12, **options), variable="hours", shock="technology")


def _three_variables(label: str, seed: int) -> pd.DataFrame:
    _, method, options = _SPECIFICATIONS[label]
    data = _prepared("hours-debate", consumption_share={"detrend": "linear"})
    return select(_banded(data, method, seed, 12, **options), variable="hours", shock="technology")


def _other_shock(label: str, seed: int) -> pd.DataFrame:
    """Productivity's response to the second shock, signed to raise it on impact."""
    example, method, options = _SPECIFICATIONS[label]
    if method == "two-step":
        options = {"variables": ("productivity", "consumption_share")}
    table = _banded(_prepared(example), "long-run", seed, 20, **options)
    rows = select(table, variable="productivity", shock="non-technology")
    if rows["estimate"][0] > 0:
        return rows
    return rows.assign(estimate=-rows["estimate"], lower=-rows["upper"], upper=-rows["lower"])


def _plot(source: str, title: str, responses: Mapping[str, pd.DataFrame]) -> Plot:
    curves: list[Curve] = []
    for label, rows in responses.items():
        at, look = rows["horizon"], look_of(_SPECIFICATIONS[label][1])
        curves.append((label, Band(at, rows["lower"], rows["upper"], "95% band", look)))
        curves.append((label, Line(at, rows["estimate"], "Estimate", look, "centre")))
    return Plot.of(source, title, curves, scales=dict.fromkeys((_LEVELS, _DIFFERENCES), "VAR"))


def _of(results: Results, kind: Any) -> dict[str, pd.DataFrame]:
    return {label: rows for (label, other), rows in results.items() if other == kind}


def _series(_: Results) -> Iterator[Finding]:
    frame = data_example("hours-1955").prepare().frame
    panels = {
        "Productivity growth": frame["productivity"],
        "Hours, less their mean": frame["hours"].cumsum(),
        "Consumption's share, less its mean": _prepared("hours-debate").frame["consumption_share"],
    }
    curves = []
    for panel, values in panels.items():
        years = values.index.year + (values.index.quarter - 1) / 4
        curves.append(line(panel, "US data", years, values - ("mean" in panel) * values.mean()))
    yield Plot.of("Figure 1", "The three series", curves, x_title="Year", scales={})
    yield from _unit_roots()


def _unit_roots() -> Iterator[Finding]:
    """With the paper's fixed lag lengths: four for ADF, eight for KPSS."""
    from statsmodels.tsa.stattools import adfuller, kpss

    hours = data_example("hours-1955").prepare().frame["hours"].cumsum()
    ratio = data_example("hours-debate").prepare().frame["consumption_share"]
    with warnings.catch_warnings():
        # KPSS warns of a p-value beyond its table; only the statistic is used.
        warnings.simplefilter("ignore")
        stationarity = kpss(hours, nlags=8)[0]
        of_hours, of_ratio = (adfuller(one, maxlag=4, autolag=None)[0] for one in (hours, ratio))
    yield number("Section 1", "Hours", "ADF", "-2.50", of_hours, obstacle=_VINTAGE)
    yield number("Section 1", "Hours", "KPSS", "0.69", stationarity, obstacle=_VINTAGE)
    yield number("Section 1", "Consumption's share", "ADF", "-3.18", of_ratio, obstacle=_STAND_IN)


def _application(results: Results) -> Iterator[Finding]:
    yield _plot("Figures 2 and 10", "The response of US hours", _of(results, ()))
    yield _plot("Figure 11", "With breaks in productivity growth", _of(results, BREAKS))
    level, difference, two_step = (results[label, ()] for label in _SPECIFICATIONS)
    broken_level, _, broken_two_step = (results[label, BREAKS] for label in _SPECIFICATIONS)
    positive, negative = at_least(0), at_most(0)
    for source, words, quantity, allowed, value in (
        ("Figure 2", "In levels, the response is positive.", "LSVAR's lowest response",
         positive, level["estimate"].min()),
        ("Figure 2", "It is hump-shaped.", "horizon of LSVAR's peak",
         between(1, 11), level["estimate"].idxmax()),
        ("Figure 2", "It is not significant.", "highest lower edge of LSVAR's band",
         negative, level["lower"].max()),
        ("Figure 2", "In differences, it is negative at every horizon.", "DSVAR's highest response",
         negative, difference["estimate"].max()),
        ("Figure 2", "That fall is significant in the first two quarters.",
         "highest upper edge of DSVAR's band in them", negative, difference["upper"][:2].max()),
        ("Figure 11", "With breaks, the impact in levels is significantly negative.",
         "upper edge of LSVAR's band on impact", negative, broken_level["upper"][0]),
    ):  # fmt: skip
        yield claim(source, words, quantity, allowed, value, cause=f"Probably the data. {_VINTAGE}")
    for source, words, quantity, allowed, value in (
        ("Figure 10", "In two steps, hours fall significantly on impact.",
         "upper edge of CYSVAR's band on impact", negative, two_step["upper"][0]),
        ("Figure 10", "They then rise, to a hump of around 0.3.", "CYSVAR's highest response",
         between(0.2, 0.4), two_step["estimate"].max()),
        ("Figure 10", "The hump comes after around seven quarters.", "horizon of CYSVAR's peak",
         between(5, 9), two_step["estimate"].idxmax()),
        ("Figure 11", "With breaks, the two-step impact is a little more negative.",
         "change in CYSVAR's impact", between(-0.15, 0),
         broken_two_step["estimate"][0] - two_step["estimate"][0]),
        ("Figure 11", "The delayed rise remains.", "CYSVAR's highest response",
         positive, broken_two_step["estimate"].max()),
    ):  # fmt: skip
        yield claim(source, words, quantity, allowed, value, obstacle=_STAND_IN)
    yield from _with_three_variables(_of(results, "three"))
    yield from _productivity(_of(results, "other"))


def _with_three_variables(responses: Mapping[str, pd.DataFrame]) -> Iterator[Finding]:
    source, (level, difference) = "Figure 3", responses.values()
    yield _plot(source, "With consumption's share as a third variable", responses)
    for words, quantity, allowed, value in (
        ("In levels, the impact turns slightly negative.", "LSVAR's impact",
         between(-0.2, 0), level["estimate"][0]),
        ("The response is still hump-shaped.", "horizon of LSVAR's peak",
         between(1, 11), level["estimate"].idxmax()),
        ("In differences, it is negative for four quarters.", "DSVAR's highest response in them",
         at_most(0), difference["estimate"][:4].max()),
        ("That fall is not significant.", "lowest upper edge of DSVAR's band",
         at_least(0), difference["upper"].min()),
    ):  # fmt: skip
        yield claim(source, words, quantity, allowed, value, obstacle=_EXPLOSIVE)


def _productivity(responses: Mapping[str, pd.DataFrame]) -> Iterator[Finding]:
    source = "Section 5.1"
    yield _plot(source, "Productivity's response to the other shock", responses)
    left = {
        label: abs(rows["estimate"][12]) / rows["estimate"].abs().max()
        for label, rows in responses.items()
    }
    for label, words, allowed, notes in (
        (_LEVELS, "With hours in levels, the other shock moves productivity very persistently.",
         at_least(0.5), {"cause": f"Probably the data. {_VINTAGE}"}),
        (_DIFFERENCES, "With hours in differences it does not.",
         at_most(0.25), {"cause": f"Probably the data. {_VINTAGE}"}),
        (_TWO_STEP, "With consumption's share, that response vanishes after twelve quarters.",
         at_most(0.25), {"obstacle": _STAND_IN}),
    ):  # fmt: skip
        quantity = f"{label}'s response at horizon 12 over its largest"
        yield claim(source, words, quantity, allowed, left[label], **notes)
    rows = responses[_TWO_STEP]
    yield claim(
        source, "It is not significant after three quarters.",
        "horizons from 3 on at which its band excludes zero", at_most(0),
        (rows["lower"] * rows["upper"] > 0)[3:].sum(), obstacle=_STAND_IN,
    )  # fmt: skip


US_SERIES = Experiment(
    name="feve-guay-us-series",
    covers="Figure 1, section 1",
    title="The US series and their unit roots",
    design="1955 to 2002; consumption's share from 1966. ADF has four lags and KPSS eight.",
    read=_series,
    data_example="hours-debate",
)
US_APPLICATION = Experiment(
    name="feve-guay-us",
    covers="Figures 2, 3, 10 and 11, section 5.1",
    title="US hours, with and without breaks",
    design="Four lags. The standard VARs run from 1955 to 2002, with 1,000 bootstrap draws. The "
    "two-step estimator, which has asymptotic bands, and the VARs with three variables start in "
    "1966. With breaks, productivity growth has a new mean from 1973Q1 and from 1997Q2.",
    runs={
        (label, breaks): Call(_hours_response, (label, breaks), cost=0.05)
        for label in _SPECIFICATIONS
        for breaks in ((), BREAKS)
    }
    | {
        (label, "three"): Call(_three_variables, (label,), 0.05)
        for label in (_LEVELS, _DIFFERENCES)
    }
    | {(label, "other"): Call(_other_shock, (label,), 0.05) for label in _SPECIFICATIONS},
    read=_application,
    data_example="hours-debate",
)
