"""Fève and Guay (2006), sections 1 and 5: US data, with and without breaks in productivity."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from svar_core.analysis.estimation import estimate
from svar_core.data import data_example, prepare, us_data
from svar_core.figures import Band, Line
from svar_core.replication.comparisons import at_least, at_most, between, claim, number
from svar_core.replication.experiment import Experiment, Finding, Results
from svar_core.replication.plots import Curve, Plot, look_of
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


def _hours_response(label: str, breaks: tuple[str, ...], seed: int) -> pd.DataFrame:
    example, method, options = _SPECIFICATIONS[label]
    recipe = data_example(example).recipe
    productivity, *others = recipe.formulas
    formulas = (replace(productivity, breaks=breaks), *others)
    data = prepare(us_data(), replace(recipe, formulas=formulas))
    fit = estimate(data.frame, method, cumulate=data.cumulate, **options)
    kind = "newey" if method == "two-step" else "percentile"
    bands = fit.bands(kind, horizon=12, seed=seed, band_divisor="estimate")
    return select(bands.summary(), variable="hours", shock="technology")


def _plot(source: str, title: str, results: Results, breaks: tuple[str, ...]) -> Plot:
    curves: list[Curve] = []
    for label, (_, method, _) in _SPECIFICATIONS.items():
        rows = results[label, breaks]
        at, look = rows["horizon"], look_of(method)
        curves.append((label, Band(at, rows["lower"], rows["upper"], "95% band", look)))
        curves.append((label, Line(at, rows["estimate"], "Estimate", look, "centre")))
    return Plot.of(source, title, curves, scales=dict.fromkeys((_LEVELS, _DIFFERENCES), "VAR"))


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
    yield _plot("Figures 2 and 10", "The response of US hours", results, ())
    yield _plot("Figure 11", "With breaks in productivity growth", results, BREAKS)
    yield from _unit_roots()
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


US_APPLICATION = Experiment(
    name="feve-guay-us",
    covers="Figures 2, 10 and 11",
    title="US hours, with and without breaks",
    design="Four lags. The standard VARs run from 1955 to 2002, with 1,000 bootstrap draws. The "
    "two-step estimator starts in 1966, with asymptotic bands. With breaks, productivity growth "
    "has a new mean from 1973Q1 and from 1997Q2.",
    runs={
        (label, breaks): Call(_hours_response, (label, breaks), cost=0.05)
        for label in _SPECIFICATIONS
        for breaks in ((), BREAKS)
    },
    read=_application,
    data_example="hours-debate",
)
