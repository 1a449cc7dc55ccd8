"""ECB Working Paper 2534 (2021), section 4 and appendix 8.3: the two-variable processes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from svar_core.economies.registry import economy
from svar_core.replication.comparisons import Comparison, at_least, at_most, between, claim
from svar_core.replication.experiment import Experiment, Finding, Results
from svar_core.replication.papers import ecb_shared as ecb
from svar_core.replication.papers.ecb_shared import LONG_RUN, MAX_SHARE, NAMS, SPECTRALS
from svar_core.replication.plots import Curve, Plot, bars, fan, line
from svar_core.replication.runs import Simulated, Simulation

# The median and bracket of each scheme's correlation with the true shock.
TABLE_2 = {
    "Differences": "0.31 0.10 0.46 | 0.23 -0.04 0.63 | 0.96 0.89 0.98 | 0.96 0.89 0.98 | "
    "0.96 0.92 0.98",
    "Levels": "0.97 0.93 0.99 | | 0.97 0.93 0.99 | 0.97 0.93 0.99 | 0.97 0.83 0.99",
}
TABLE_4 = {
    "Low frequency": "0.71 0.61 0.80 | 0.71 0.58 0.84 | 0.92 0.84 0.97 | 0.92 0.85 0.97 | "
    "0.97 0.93 0.99",
    "Business cycle": "0.71 0.37 0.92 | 0.63 0.54 0.71 | 0.97 0.95 0.99 | 0.98 0.95 0.99 | "
    "0.18 -0.01 0.71",
}
_FORMS = {"Differences": "difference", "Levels": "level"}
_CONFOUNDERS = {"Low frequency": "toy-low-frequency", "Business cycle": "toy-business-cycle"}
_KEEP = ("shock_correlation", "variance_share")
_BRACKETS = (
    "Perhaps Monte Carlo error, if the paper drew 100 samples here as it did for Figures 17 and "
    "18. That would cover every gap but NAMS's in levels, whose cause is not known."
)
_TITLE = "Median error in productivity's response"


def _bias_plot(source: str, results: Results, title: str = _TITLE, **more: Any) -> Plot:
    curves = [line for panel, run in results.items() for line in ecb.lines(panel, ecb.bias(run))]
    return Plot.of(source, title, curves, **more)


def _share_plot(source: str, results: Results) -> Plot:
    curves: list[Curve] = []
    for case, run in results.items():
        for label, method in run.methods.items():
            rows = run.rows("variance_share", estimator=label, variable="productivity")
            shares = rows.filter(regex="truth|median|_68") * 100
            shares["horizon"] = rows["horizon"]
            curves += fan(f"{case}: {label}", shares, method, levels=[68])
    title = "Technology's share of productivity's forecast-error variance"
    return Plot.of(source, title, curves, x_title="Quarters ahead", columns=5)


def _correlations(
    source: str, published: dict[str, str], results: Results, tail: int
) -> Iterator[Finding]:
    """The table, and a chart of what its numbers would be under other readings of the paper."""
    curves = []
    for case, cells in published.items():
        yield from ecb.correlations(source, case, results[case], cells, tail, cause=_BRACKETS)
        printed = dict(zip(ecb.METHODS, map(str.split, cells.split("|")), strict=True))
        labels = [label for label, texts in printed.items() if texts]
        readings = {"The paper": np.array([printed[label] for label in labels], float)}
        for name, key, lowest in (
            ("One estimate a sample, 5th to 95th", case, 0.05),
            ("One estimate a sample, 16th to 84th", case, 0.16),
            ("Pooled posterior draws, 5th to 95th", (case, "pooled"), 0.05),
        ):
            draws = [results[key].study.estimates(one, "shock_correlation") for one in labels]
            levels = [0.5, lowest, 1 - lowest]
            readings[name] = np.array([one.iloc[:, 0].quantile(levels) for one in draws])
        for name, (_, low, high) in ((name, table.T) for name, table in readings.items()):
            curves.append(bars(case, name, labels, high - low))
    title = "The width of the table's brackets, under three readings"
    yield Plot.of(source, title, curves, "Range of the correlation", x_title="")


def _with_pooled(cases: dict[str, Simulation]) -> dict[Any, Simulation]:
    """Each case, and again with five posterior draws of each sample, all pooled."""
    pooled = {
        (case, "pooled"): replace(run, posterior=5, horizon=0, keep=_KEEP[:1])
        for case, run in cases.items()
    }
    return {**cases, **pooled}


def _size(run: Simulated, statistic: str = "response", horizons: int = 41) -> pd.Series:
    return ecb.bias(run, statistic)[:horizons].abs().mean()


def _beats(
    source: str, words: str, case: str, size: pd.Series, better: list[str], worse: list[str]
) -> Comparison:
    quantity = f"{case}, largest error of {', '.join(better)} over smallest of {', '.join(worse)}"
    return claim(source, words, quantity, at_most(1), size[better].max() / size[worse].min())


def _shapes() -> Plot:
    """The paper's is a sketch. These are the true responses in its three processes."""
    curves = []
    for panel, label, name, shock in (
        ("Technology", "Unit root", "toy-unit-root", "technology"),
        ("Technology", "Persistent AR(1)", "toy-low-frequency", "technology"),
        ("Confounders", "Less persistent AR(1)", "toy-low-frequency", "non_technology"),
        ("Confounders", "Business cycle", "toy-business-cycle", "non_technology"),
    ):
        response = economy(name).irf(40)["productivity", shock]
        curves.append(line(panel, label, response.index, response))
    return Plot.of("Figure 7", "Productivity's true response to each kind of shock", curves)


def _unit_root(results: Results) -> Iterator[Finding]:
    forms = {form: results[form] for form in _FORMS}
    yield _shapes()
    yield _bias_plot("Figure 8", forms)
    yield _share_plot("Figure 9", forms)
    yield from _correlations("Table 2", TABLE_2, results, tail=5)
    differences, old = forms["Differences"], [MAX_SHARE, LONG_RUN]
    size, weak = _size(differences), results["ρ_z = 0.3"]
    yield _beats(
        "Figure 8", "In differences, the spectral schemes are the least biased.",
        "differences", size, SPECTRALS, [*old, NAMS],
    )  # fmt: skip
    yield claim(
        "Figure 8", "In levels, no scheme is as accurate as they are in differences.",
        "their larger bias in differences over the smallest in levels", at_most(1),
        size[SPECTRALS].max() / _size(forms["Levels"]).min(),
    )  # fmt: skip
    yield _beats(
        "Figure 9", "The spectral schemes and NAMS also get the variance shares more nearly right.",
        "differences", _size(differences, "variance_share"), [*SPECTRALS, NAMS], old,
    )  # fmt: skip
    yield claim(
        "Section 4.1", "With growth less persistent, the spectral schemes do far worse.",
        "their bias on impact at ρ_z = 0.3 over that at 0.8", at_least(2),
        (_size(weak, horizons=1) / _size(differences, horizons=1))[SPECTRALS].min(),
    )  # fmt: skip
    yield _beats(
        "Section 4.1", "They still have the least bias on impact.",
        "ρ_z = 0.3", _size(weak, horizons=1), SPECTRALS, [*old, NAMS],
    )  # fmt: skip


def _stationary(results: Results) -> Iterator[Finding]:
    cases = {case: results[case] for case in _CONFOUNDERS}
    yield _bias_plot("Figure 10", cases)
    yield _share_plot("Figure 11", cases)
    yield from _correlations("Table 4", TABLE_4, results, tail=16)
    for case, run in cases.items():
        yield claim(
            "Section 4.2", f"{case}: technology explains just over half of the variance.",
            f"{case.lower()}, its true share after 40 quarters, %", between(50, 60),
            100 * run.study.economy.fevd(39).iloc[-1, 0],
        )  # fmt: skip
    low, cycle = cases.values()
    old = [MAX_SHARE, LONG_RUN]
    for source, words, case, size, better, worse in (
        ("Figure 10", "Against a low-frequency confounder, NAMS is the least biased.",
         "low frequency", _size(low), [NAMS], [*old, *SPECTRALS]),
        ("Figure 10", "The spectral schemes beat max-share and the long-run restriction.",
         "low frequency", _size(low), SPECTRALS, old),
        ("Figure 10", "Against a business cycle, the spectral schemes are clearly the best.",
         "business cycle", _size(cycle), SPECTRALS, [*old, NAMS]),
        ("Figure 11", "Against a low-frequency confounder, NAMS has the best variance shares.",
         "low frequency", _size(low, "variance_share"), [NAMS], [*old, *SPECTRALS]),
        ("Figure 11", "Against a business cycle, the spectral schemes overstate them less.",
         "business cycle", _size(cycle, "variance_share"), SPECTRALS, old),
    ):  # fmt: skip
        yield _beats(source, words, case, size, better, worse)


def _robustness(results: Results) -> Iterator[Finding]:
    usual, persistent = results["Low frequency", 40], results["persistent"]
    yield _bias_plot("Figure 17", {"ρ_b = 0.3": usual, "ρ_b = 0.6": persistent})
    yield _bias_plot(
        "Figure 18",
        {case: results[case, 60] for case in _CONFOUNDERS},
        f"{_TITLE}, with a target of 15 years",
    )
    old, early = [MAX_SHARE, LONG_RUN], _size(persistent, horizons=5)
    yield _beats(
        "Figure 17", "With a more persistent confounder, NAMS is still the least biased.",
        "ρ_b = 0.6", _size(persistent), [NAMS], [*old, *SPECTRALS],
    )  # fmt: skip
    yield _beats(
        "Figure 17", "Early on, the spectral schemes come second.",
        "ρ_b = 0.6, first year", early, SPECTRALS, old,
    )  # fmt: skip
    yield claim(
        "Figure 17", "Both are more biased than before.",
        "their bias in the first year at ρ_b = 0.6 over that at 0.3, smallest", at_least(1),
        (early / _size(usual, horizons=5))[[NAMS, *SPECTRALS]].min(),
    )  # fmt: skip
    for case in _CONFOUNDERS:
        change = (_size(results[case, 60]) / _size(results[case, 40]) - 1)[[MAX_SHARE, NAMS]]
        yield claim(
            "Figure 18", f"{case}: a target of 15 years leaves the biases much as they were.",
            f"{case.lower()}, largest change for max-share and NAMS, %", at_most(25),
            100 * change.abs().max(),
        )  # fmt: skip


def _with_target(quarters: int) -> list[Any]:
    """The paper moves the target of max-share and NAMS only."""
    moved = ecb.schemes(target_horizon=quarters)
    return [
        new if new.label in (MAX_SHARE, NAMS) else old
        for old, new in zip(ecb.schemes(), moved, strict=True)
    ]


EXPERIMENTS = (
    Experiment(
        name="ecb-unit-root",
        covers="Figures 7 to 9, Table 2",
        title="Technology with a unit root",
        design=f"{ecb.DESIGN} Hours enter in levels.",
        inferred=(ecb.ONE_ESTIMATE,),
        runs={
            **_with_pooled(
                {
                    label: ecb.simulation("toy-unit-root", ecb.schemes(form), keep=_KEEP)
                    for label, form in _FORMS.items()
                }
            ),
            "ρ_z = 0.3": ecb.simulation(
                "toy-unit-root", ecb.schemes("difference"), {"rho_z": 0.3}, horizon=0
            ),
        },
        read=_unit_root,
        setup=ecb.setup("toy-unit-root", productivity="difference"),
    ),
    Experiment(
        name="ecb-stationary",
        covers="Figures 10 and 11, Table 4",
        title="Stationary technology and two kinds of confounder",
        design=f"{ecb.DESIGN} The cycle's second coefficient is −0.9, as in the text; Table 3 "
        "prints −0.7.",
        inferred=(
            ecb.ONE_ESTIMATE,
            "The brackets of Table 4 are the 16th and 84th percentiles, as in the paper's figures, "
            "and not the 5th and 95th of its note.",
        ),
        runs=_with_pooled(
            {
                case: ecb.simulation(name, ecb.schemes(), keep=_KEEP)
                for case, name in _CONFOUNDERS.items()
            }
        ),
        read=_stationary,
        setup=ecb.setup("toy-business-cycle"),
    ),
    Experiment(
        name="ecb-robustness",
        covers="Figures 17 and 18",
        title="A more persistent confounder, and a later target",
        design=ecb.DESIGN.replace("1,000 samples", "100 samples"),
        inferred=(ecb.ONE_ESTIMATE,),
        runs={
            "persistent": ecb.simulation(
                "toy-low-frequency", ecb.schemes(), {"rho_b": 0.6}, samples=100
            ),
            **{
                (case, quarters): ecb.simulation(name, _with_target(quarters), samples=100)
                for case, name in _CONFOUNDERS.items()
                for quarters in (40, 60)
            },
        },
        read=_robustness,
        setup=ecb.setup("toy-low-frequency", {"rho_b": 0.6}),
    ),
)
