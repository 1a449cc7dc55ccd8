"""Fève and Guay (2006), section 4."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

from svar_core.identification.method import Estimator
from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import Comparison, at_least, at_most, between, claim, number
from svar_core.replication.experiment import Experiment, Finding, Paper, Results
from svar_core.replication.papers import feve_guay_tables as published
from svar_core.replication.papers.feve_guay_data import US_APPLICATION, US_SERIES
from svar_core.replication.papers.feve_guay_rules import DECISION_RULES
from svar_core.replication.papers.feve_guay_shared import (
    CYSVAR,
    CYSVAR_DIFFERENCE,
    CYSVAR_LEVEL,
    DSVAR,
    INFERRED,
    LSVAR,
    THREE_SHOCKS,
    TWO_SHOCKS,
    setup,
    simulation,
    with_zeros,
    zeroed_scores,
)
from svar_core.replication.plots import Curve, Plot, fan
from svar_core.replication.runs import Simulated, select

HORIZONS = (0, 4, 8, 12)
_ALL_THREE = ("productivity", "hours", "consumption_share")
DSVAR_3 = estimator(DSVAR, "DSVAR, 3 variables", variables=_ALL_THREE)
LSVAR_3 = estimator(LSVAR, "LSVAR, 3 variables", variables=_ALL_THREE)
SPECTRAL = estimator("cev-nw", "Bandwidth 150", variables=_ALL_THREE[:2], bandwidth=150)
_USUAL = (DSVAR, LSVAR, CYSVAR)
_WITH_THREE = (*_USUAL, DSVAR_3, LSVAR_3)
# A shock's size must be positive.
_NO_PREFERENCE_SHOCK = {"sigma_chi": 1e-8}
_OWN_TABLE = (
    "The paper's own Table 3 has LSVAR ahead in two of the nine calibrations. With the zeroed "
    "samples that reproduce that table, a third is a near tie."
)
_DESIGN = (
    "1,000 samples of 200 quarters, four lags. DSVAR has hours in differences and LSVAR in levels; "
    "CYSVAR is the two-step estimator with an AR(1) and twelve lags of the shock."
)


def _hours(run: Simulated, one: Estimator) -> pd.DataFrame:
    return run.rows(estimator=one.label, variable="hours")


def _fans(source: str, title: str, run: Simulated, estimators: Sequence[Estimator]) -> Plot:
    curves = [
        curve
        for one in estimators
        for curve in fan(one.label, _hours(run, one), one.name, levels=[95], centre="mean")
    ]
    return Plot.of(source, title, curves)


def _score(run: Simulated, one: Estimator, measure: str, horizon: int = 12) -> pd.Series:
    rows = select(run.study.scores, estimator=one.label, variable="hours", horizon=horizon)
    return rows[[measure, f"{measure}_se"]].iloc[0]


def _table_row(
    run: Simulated, one: Estimator, calibration: str, line: str, sources: Sequence[str]
) -> Iterator[Comparison]:
    row, texts = f"{calibration}: {one.label}", iter(line.split())
    zeroed = zeroed_scores(run) if one is CYSVAR else None
    for source, measure in zip(sources, ("cumulated_bias", "cumulated_rmse"), strict=False):
        for horizon in HORIZONS:
            ours, text = run.measured(*_score(run, one, measure, horizon)), next(texts)
            column = f"Horizons 0 to {horizon}" if horizon else "Impact"
            found = number(source, row, column, text, ours)
            if zeroed is not None:
                again = run.measured(*zeroed.loc[horizon, [measure, f"{measure}_se"]])
                found = with_zeros(found, again)
            yield found
    correlations = run.rows("shock_correlation", estimator=one.label)
    for text, cell in zip(texts, correlations.itertuples(), strict=False):
        ours = run.measured(cell.mean, cell.bias_se)
        yield number(sources[2], row, f"Correlation with {cell.shock}", text, ours)


def _best(
    source: str, runs: Sequence[Simulated], rivals: Sequence[Estimator], cause: str = ""
) -> Iterator[Finding]:
    def scores(estimators: Sequence[Estimator], measure: str) -> np.ndarray:
        return np.array([[_score(run, one, measure).iloc[0] for run in runs] for one in estimators])

    def always(what: str, wins: np.ndarray, cause: str = "") -> Comparison:
        words = f"The two-step estimator always has the {what}."
        quantity = f"calibrations in which it has the {what}"
        return claim(source, words, quantity, at_least(len(runs)), wins.sum(), cause=cause)

    to_beat = scores(rivals, "cumulated_rmse").min(axis=0)
    zeroed = np.array([zeroed_scores(run)["cumulated_rmse"].iloc[-1] for run in runs])
    wins = scores([CYSVAR], "cumulated_rmse") < to_beat
    yield with_zeros(
        always("smallest RMSE over twelve quarters", wins, cause), (zeroed < to_beat).sum()
    )
    wins = scores([CYSVAR], "correlation") > scores(rivals, "correlation").max(axis=0)
    yield always("highest correlation with the true shock", wins)


def _two_shock_tables(results: Results) -> Iterator[Finding]:
    sources = ("Table 2, bias", "Table 3, RMSE", "Table 4")
    lines = published.TWO_SHOCKS.strip().splitlines()
    for ((rho, ratio), one), cells in zip(product(results, _USUAL), lines, strict=True):
        calibration = f"ρ_χ = {rho}, σ_χ/σ_z = {ratio}"
        yield from _table_row(results[rho, ratio], one, calibration, cells, sources)
    yield from _best("Tables 3 and 4", list(results.values()), (DSVAR, LSVAR), _OWN_TABLE)


def _standard_vars(source: str, run: Simulated) -> Iterator[Finding]:
    yield claim(
        source, "With hours in differences the response is negative throughout.",
        "DSVAR's highest mean response", at_most(0), _hours(run, DSVAR)["mean"].max(),
    )  # fmt: skip
    level = _hours(run, LSVAR)
    yield claim(
        source, "With hours in levels it is biased upwards.", "LSVAR's bias on impact",
        at_least(0), run.measured(level["bias"][0], level["bias_se"][0]),
    )  # fmt: skip


def _two_shock_figures(results: Results) -> Iterator[Finding]:
    (run,) = results.values()
    source, level = "Figure 4", _hours(run, LSVAR)
    yield _fans(source, "The response of hours in the standard VARs", run, (DSVAR, LSVAR))
    yield from _standard_vars(source, run)
    yield claim(
        source, "On impact it is almost twice the truth.", "LSVAR's mean impact over the truth",
        between(1.5, 2), run.measured(*level.loc[0, ["mean", "bias_se"]] / level["truth"][0]),
    )  # fmt: skip
    yield claim(
        source, "It cannot tell a rise in hours from a fall.",
        "lower end of LSVAR's 95% range on impact", at_most(0), level["lower_95"][0],
    )  # fmt: skip

    source, forms = "Figure 5", (CYSVAR_LEVEL, CYSVAR_DIFFERENCE, CYSVAR)
    yield _fans(source, "The response of hours in two steps", run, forms)
    ours, standard = (_score(run, one, "cumulated_bias").iloc[0] for one in (CYSVAR, LSVAR))
    yield claim(
        source, "The bias is small beside that of the standard VARs.",
        "CYSVAR's bias over LSVAR's, to horizon 12", at_most(0.5),
        ours / standard,
    )  # fmt: skip
    yield claim(
        source, "The three forms of the second step give very similar responses.",
        "largest gap between their means", at_most(0.1),
        np.ptp([_hours(run, one)["mean"] for one in forms], axis=0).max(),
    )  # fmt: skip
    falls = run.resampled(CYSVAR_LEVEL.label, "response", ("hours", 0)) < 0
    for one in forms[1:]:
        impacts = run.resampled(one.label, "response", ("hours", 0))
        described, zeroed = (
            run.bootstrapped(np.nanquantile(draws, 0.05, axis=1))
            for draws in (impacts, np.where(falls, 0.0, impacts))
        )
        words = f"{one.label} rejects a fall on impact, one-sided at 5%."
        quantity = f"{one.label}'s 5th percentile on impact"
        yield with_zeros(claim(source, words, quantity, at_least(0), described), zeroed)


def _three_shocks(results: Results) -> Iterator[Finding]:
    run = results[1]
    yield _fans("Figure 8", "The response of hours with two variables", run, _USUAL)
    yield _fans("Figure 9", "With three variables", run, (DSVAR_3, LSVAR_3, CYSVAR))
    yield from _standard_vars("Figure 8", run)
    yield claim(
        "Figure 9", "A third variable turns DSVAR's impact positive.",
        "three-variable DSVAR's mean impact", at_least(0),
        run.measured(*_hours(run, DSVAR_3).loc[0, ["mean", "bias_se"]]),
    )  # fmt: skip
    yield claim(
        "Figure 9", "It also lowers LSVAR's upward bias.",
        "LSVAR's bias on impact with three variables over two", at_most(1),
        _hours(run, LSVAR_3)["bias"][0] / _hours(run, LSVAR)["bias"][0],
    )  # fmt: skip
    sources = ("Table 5, bias", "Table 5, RMSE", "Table 6")
    lines = published.THREE_SHOCKS.strip().splitlines()
    for (ratio, one), cells in zip(product(results, _WITH_THREE), lines, strict=True):
        yield from _table_row(results[ratio], one, f"σ_g/σ_z = {ratio}", cells, sources)
    yield from _best("Tables 5 and 6", list(results.values()), (DSVAR, LSVAR, DSVAR_3, LSVAR_3))


def _wide_bandwidth(results: Results) -> Iterator[Finding]:
    source, impacts = "Footnote 16", {}
    curves: list[Curve] = []
    for case, run in results.items():
        for one in (LSVAR, SPECTRAL):
            rows = _hours(run, one)
            curves += fan(f"{case}: {one.label}", rows, one.name, levels=[95], centre="mean")
            errors = run.resampled(one.label, "response", ("hours", 0)) - rows["truth"][0]
            impacts[case, one.label] = np.nanmean(errors, axis=1)
    yield Plot.of(source, "The response of hours with either second shock", curves, columns=2)
    usual, usual_wide, government, government_wide = impacts.values()
    for words, quantity, allowed, statistics in (
        ("With preference shocks, a bandwidth of 150 lessens LSVAR's upward bias.",
         "the size of its bias on impact over LSVAR's", at_most(1), abs(usual_wide / usual)),
        ("With government shocks in their place, LSVAR underestimates the impact.",
         "LSVAR's bias on impact with government shocks", at_most(0), government),
        ("The wide bandwidth then makes that worse.",
         "its mean impact less LSVAR's", at_most(0), government_wide - government),
    ):  # fmt: skip
        yield claim(source, words, quantity, allowed, run.bootstrapped(statistics))


PAPER = Paper(
    "feve-guay",
    "Fève-Guay",
    "Fève and Guay (2006)",
    "Identification of Technology Shocks in Structural VARs. Working paper, February 2006",
    "Keep hours out of the VAR. Find the shock with consumption's share of output instead, then "
    "regress hours on it, and the choice between levels and differences no longer matters.",
    (
        DECISION_RULES,
        Experiment(
            name="feve-guay-benchmark",
            covers="Figures 4 and 5",
            title="Two shocks: the benchmark",
            design=_DESIGN,
            inferred=INFERRED,
            runs={"all": simulation(TWO_SHOCKS, (*_USUAL, CYSVAR_LEVEL, CYSVAR_DIFFERENCE))},
            read=_two_shock_figures,
            setup=setup(TWO_SHOCKS),
        ),
        Experiment(
            name="feve-guay-two-shocks",
            covers="Tables 2 to 4",
            title="Two shocks: nine calibrations",
            design=f"{_DESIGN} Bias and RMSE are those of hours, summed over horizons.",
            inferred=INFERRED,
            runs={
                (rho, ratio): simulation(
                    TWO_SHOCKS, (*_USUAL, CYSVAR_LEVEL), rho_chi=rho, sigma_chi=ratio / 100
                )
                for rho, ratio in product((0.9, 0.95, 0.99), (0.5, 1, 2))
            },
            read=_two_shock_tables,
            setup=setup(TWO_SHOCKS),
        ),
        Experiment(
            name="feve-guay-three-shocks",
            covers="Figures 8 and 9, Tables 5 and 6",
            title="Three shocks",
            design=_DESIGN,
            inferred=INFERRED,
            runs={
                ratio: simulation(THREE_SHOCKS, (*_WITH_THREE, CYSVAR_LEVEL), sigma_g=ratio / 100)
                for ratio in (1, 2)
            },
            read=_three_shocks,
            setup=setup(THREE_SHOCKS),
        ),
        US_APPLICATION,
        Experiment(
            name="feve-guay-bandwidth",
            covers="Footnote 16",
            title="A wide bandwidth helps only by luck",
            design="1,000 samples of 200 quarters, four lags and hours in levels. The second "
            "economy has technology and government shocks only. The spectral estimator is CEV's.",
            inferred=INFERRED,
            runs={
                "Preferences": simulation(TWO_SHOCKS, (LSVAR, SPECTRAL)),
                "Government": simulation(THREE_SHOCKS, (LSVAR, SPECTRAL), **_NO_PREFERENCE_SHOCK),
            },
            read=_wide_bandwidth,
            setup=setup(
                THREE_SHOCKS,
                "cev-nw",
                _NO_PREFERENCE_SHOCK,
                bandwidth=150,
                variables=_ALL_THREE[:2],
            ),
        ),
        US_SERIES,
    ),
)
