"""Fève and Guay (2006), section 4."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from svar_core.economies.rbc import decision_rules
from svar_core.economies.registry import economy
from svar_core.economies.state_space import StateSpace
from svar_core.identification.method import Estimator
from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import Comparison, at_least, at_most, between, claim, number
from svar_core.replication.experiment import Experiment, Finding, Paper, Results, Setup
from svar_core.replication.papers import feve_guay_tables as published
from svar_core.replication.papers.feve_guay_data import US_APPLICATION
from svar_core.replication.plots import Plot, fan, line
from svar_core.replication.runs import Simulated, Simulation, select

HORIZONS = (0, 4, 8, 12)
LSVAR = estimator("long-run", "LSVAR", variables=("productivity", "hours"))
DSVAR = estimator(LSVAR, "DSVAR", hours="difference")
CYSVAR = estimator("two-step", "CYSVAR")
CYSVAR_LEVEL = estimator("two-step", "CYSVAR-h", second_step="level")
CYSVAR_DIFFERENCE = estimator("two-step", "CYSVAR-Δh", second_step="difference")
_ALL_THREE = ("productivity", "hours", "consumption_share")
DSVAR_3 = estimator(DSVAR, "DSVAR, 3 variables", variables=_ALL_THREE)
LSVAR_3 = estimator(LSVAR, "LSVAR, 3 variables", variables=_ALL_THREE)
_USUAL = (DSVAR, LSVAR, CYSVAR)
_WITH_THREE = (*_USUAL, DSVAR_3, LSVAR_3)
_NAMES = {"hours": "Hours", "consumption_share": "Consumption's share"}
_LAGS = np.arange(41)

_INFERRED = (
    "The paper's Table 1 does not give its own decision rules. Our discount factor and "
    "steady-state hours are inferred from these rules, and bring them close but not to four digits."
)
_TWO_STEP = (
    "The paper's two-step bias and RMSE do not fit the shock correlations that it prints for the "
    "same estimator, and ours fit those. No reading of the method that we tried gives both."
)
_NEGATIVE_DRAWS = (
    "The paper's own bias and RMSE (0.097 and 0.384, around a truth of 0.354) would put about one "
    "draw in nine below zero if the draws were normal. Its band must be lopsided, or another one."
)
_THREE_SHOCKS = (
    "Probably steady-state hours. The paper prints no decision rules for three shocks, so we carry "
    "over the 0.1621 inferred for two. Its DSVAR and LSVAR rows look like those of about 0.12."
)
_DESIGN = (
    "1,000 samples of 200 quarters, four lags. DSVAR has hours in differences and LSVAR in levels; "
    "CYSVAR is the two-step estimator with an AR(1) and twelve lags of the shock."
)


def _simulation(name: str, estimators: Sequence[Estimator], **parameters: float) -> Simulation:
    return Simulation(name, estimators, parameters, 1000, 200, 12, ["shock_correlation"])


def _autocorrelations(system: StateSpace) -> np.ndarray:
    """(lags, series)."""
    own = np.einsum("kii->ki", system.autocovariances(int(_LAGS[-1])))
    return own / own[0]


def _rules(_: Results) -> Iterator[Finding]:
    source = "Decision rules"
    for (rho, variable), texts in published.DECISION_RULES.items():
        rules = decision_rules(economy("rbc-feve-guay", rho_chi=rho)).loc[variable]
        ours = {
            "Technology": rules.loc["technology", "impact"],
            "Preferences": rules.loc["preference", "impact"],
            "MA root": rules.loc["preference", "ma_root"],
        }
        row = f"ρ_χ = {rho}, {_NAMES[variable].lower()}"
        for (column, value), text in zip(ours.items(), texts, strict=True):
            if text:
                yield number(source, row, column, text, value, cause=_INFERRED)
    root = rules["capital_root"].iloc[0]
    yield number(source, "Capital", "AR root", published.CAPITAL_ROOT, root, cause=_INFERRED)
    for sigma, of_each in published.PREFERENCE_SHARES.items():
        shares = economy("rbc-feve-guay", sigma_chi=sigma).variance_shares([*_NAMES], "preference")
        for (variable, name), text in zip(_NAMES.items(), of_each, strict=True):
            share = 100 * shares.loc[variable, "total"]
            row = f"Preferences' share of the variance, %: σ_χ = {sigma}"
            yield number("Section 4.1", row, name, text, share, cause=_INFERRED)

    benchmark = economy("rbc-feve-guay")
    system = benchmark.state_space(benchmark.series([*_NAMES]))
    hours, ratio = _autocorrelations(replace(system, B=system.B[:, 1:], D=system.D[:, 1:])).T
    lines = dict(zip(_NAMES.values(), (hours, ratio), strict=True))
    yield _autocorrelation_plot("Figure 6", "Persistence due to the preference shock", lines)
    yield claim(
        "Figure 6", "Consumption's share is less autocorrelated than hours.",
        "smallest gap over lags 1 to 40", at_least(0), (hours - ratio)[1:].min(),
    )  # fmt: skip

    persistent = benchmark.replace(rho_chi=0.99)
    system = persistent.state_space(persistent.series([*_NAMES]))
    hours, ratio = _autocorrelations(system).T
    # Capital over technology is the first state.
    of_capital = replace(system, C=np.eye(1, len(system.A)), D=np.zeros_like(system.D[:1]))
    capital = _autocorrelations(of_capital)[:, 0]
    lines = dict(zip([*_NAMES.values(), "Capital"], (hours, ratio, capital), strict=True))
    yield _autocorrelation_plot("Figure 7", "Persistence due to both shocks, ρ_χ = 0.99", lines)
    yield claim(
        "Figure 7", "Consumption's share behaves like capital, while hours differ sharply.",
        "its largest gap from capital over that of hours", at_most(0.5),
        np.abs(ratio - capital).max() / np.abs(hours - capital).max(),
        cause="A lasting preference shock builds up capital, which makes capital over technology "
        "even more persistent than hours. The claim is exact in appendix C, where capital "
        "is also divided by the level of that shock.",
    )  # fmt: skip


def _autocorrelation_plot(source: str, title: str, lines: dict[str, np.ndarray]) -> Plot:
    curves = [line("", label, _LAGS, values) for label, values in lines.items()]
    return Plot.of(source, title, curves, "Autocorrelation", "Lag")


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
    run: Simulated, one: Estimator, calibration: str, line: str, sources: Sequence[str], cause: str
) -> Iterator[Comparison]:
    row, texts = f"{calibration}: {one.label}", iter(line.split())
    why = _TWO_STEP if one is CYSVAR else cause
    for source, measure in zip(sources, ("cumulated_bias", "cumulated_rmse"), strict=False):
        for horizon in HORIZONS:
            ours = run.measured(*_score(run, one, measure, horizon))
            column = f"Horizons 0 to {horizon}" if horizon else "Impact"
            yield number(source, row, column, next(texts), ours, cause=why)
    correlations = run.rows("shock_correlation", estimator=one.label)
    for text, found in zip(texts, correlations.itertuples(), strict=False):
        ours = run.measured(found.mean, found.bias_se)
        yield number(sources[2], row, f"Correlation with {found.shock}", text, ours, cause=cause)


def _best(source: str, runs: Sequence[Simulated], rivals: Sequence[Estimator]) -> Iterator[Finding]:
    for measure, sign, what in (
        ("cumulated_rmse", 1, "smallest RMSE over twelve quarters"),
        ("correlation", -1, "highest correlation with the true shock"),
    ):
        wins = [
            sign * _score(run, CYSVAR, measure).iloc[0]
            < min(sign * _score(run, one, measure).iloc[0] for one in rivals)
            for run in runs
        ]
        yield claim(
            source, f"The two-step estimator always has the {what}.",
            f"calibrations in which it has the {what}", at_least(len(runs)), sum(wins),
            cause=_TWO_STEP if sign > 0 else "",
        )  # fmt: skip


def _two_shock_tables(results: Results) -> Iterator[Finding]:
    sources = ("Table 2, bias", "Table 3, RMSE", "Table 4")
    lines = published.TWO_SHOCKS.strip().splitlines()
    for ((rho, ratio), one), cells in zip(product(results, _USUAL), lines, strict=True):
        calibration = f"ρ_χ = {rho}, σ_χ/σ_z = {ratio}"
        yield from _table_row(results[rho, ratio], one, calibration, cells, sources, "")
    yield from _best("Tables 3 and 4", list(results.values()), (DSVAR, LSVAR))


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
    for one in forms[1:]:
        impacts = run.resampled(one.label, "response", ("hours", 0))
        yield claim(
            source, f"{one.label} rejects a fall on impact, one-sided at 5%.",
            f"{one.label}'s 5th percentile on impact", at_least(0),
            run.bootstrapped(np.nanquantile(impacts, 0.05, axis=1)), cause=_NEGATIVE_DRAWS,
        )  # fmt: skip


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
        yield from _table_row(
            results[ratio], one, f"σ_g/σ_z = {ratio}", cells, sources, _THREE_SHOCKS
        )
    yield from _best("Tables 5 and 6", list(results.values()), (DSVAR, LSVAR, DSVAR_3, LSVAR_3))


def _setup(name: str) -> Setup:
    return Setup(name, ("long-run", "two-step"), options={"sample_size": 200, "horizon": 12})


PAPER = Paper(
    "feve-guay",
    "Fève-Guay",
    "Fève and Guay (2006)",
    "Identification of Technology Shocks in Structural VARs. Working paper, February 2006",
    "Keep hours out of the VAR. Find the shock with consumption's share of output instead, then "
    "regress hours on it, and the choice between levels and differences no longer matters.",
    (
        Experiment(
            name="feve-guay-rules",
            covers="Decision rules, Figures 6 and 7",
            title="Why consumption's share is the better variable",
            design="Exact. The discount factor and steady-state hours are inferred from the "
            "benchmark rules, so those rows are no independent check.",
            read=_rules,
            setup=_setup("rbc-feve-guay"),
        ),
        Experiment(
            name="feve-guay-benchmark",
            covers="Figures 4 and 5",
            title="Two shocks: the benchmark",
            design=_DESIGN,
            runs={"all": _simulation("rbc-feve-guay", (*_USUAL, CYSVAR_LEVEL, CYSVAR_DIFFERENCE))},
            read=_two_shock_figures,
            setup=_setup("rbc-feve-guay"),
        ),
        Experiment(
            name="feve-guay-two-shocks",
            covers="Tables 2 to 4",
            title="Two shocks: nine calibrations",
            design=f"{_DESIGN} Bias and RMSE are those of hours, summed over horizons.",
            runs={
                (rho, ratio): _simulation(
                    "rbc-feve-guay", _USUAL, rho_chi=rho, sigma_chi=ratio / 100
                )
                for rho, ratio in product((0.9, 0.95, 0.99), (0.5, 1, 2))
            },
            read=_two_shock_tables,
            setup=_setup("rbc-feve-guay"),
        ),
        Experiment(
            name="feve-guay-three-shocks",
            covers="Figures 8 and 9, Tables 5 and 6",
            title="Three shocks",
            design=_DESIGN,
            runs={
                ratio: _simulation("rbc-feve-guay-3", _WITH_THREE, sigma_g=ratio / 100)
                for ratio in (1, 2)
            },
            read=_three_shocks,
            setup=_setup("rbc-feve-guay-3"),
        ),
        US_APPLICATION,
    ),
)
