"""Fève and Guay (2006), section 4.1: the model's decision rules and autocorrelations."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from svar_core.economies.economy import Economy
from svar_core.economies.rbc import decision_rules
from svar_core.economies.registry import economy
from svar_core.economies.state_space import StateSpace
from svar_core.replication.comparisons import at_least, at_most, claim, number
from svar_core.replication.experiment import Experiment, Finding, Results
from svar_core.replication.papers import feve_guay_tables as published
from svar_core.replication.papers.feve_guay_shared import INFERRED, TWO_SHOCKS, calibration, setup
from svar_core.replication.plots import Plot, line

_NAMES = {"hours": "Hours", "consumption_share": "Consumption's share"}
_LAGS = np.arange(41)
_LAST_DIGIT = "Probably three decimals padded with a zero: to three, the two are the same."


def _economy(**parameters: float) -> Economy:
    return economy(TWO_SHOCKS, **calibration(TWO_SHOCKS), **parameters)


def _autocorrelations(system: StateSpace) -> np.ndarray:
    """(lags, series)."""
    own = np.einsum("kii->ki", system.autocovariances(int(_LAGS[-1])))
    return own / own[0]


def _rules(_: Results) -> Iterator[Finding]:
    source = "Decision rules"
    for (rho, variable), texts in published.DECISION_RULES.items():
        rules = decision_rules(_economy(rho_chi=rho)).loc[variable]
        ours = {
            "Technology": rules.loc["technology", "impact"],
            "Preferences": rules.loc["preference", "impact"],
            "MA root": rules.loc["preference", "ma_root"],
        }
        row = f"ρ_χ = {rho}, {_NAMES[variable].lower()}"
        for (column, value), text in zip(ours.items(), texts, strict=True):
            if text:
                yield number(source, row, column, text, value, cause=_LAST_DIGIT)
    root = rules["capital_root"].iloc[0]
    yield number(source, "Capital", "AR root", published.CAPITAL_ROOT, root)
    for sigma, of_each in published.PREFERENCE_SHARES.items():
        shares = _economy(sigma_chi=sigma).variance_shares([*_NAMES], "preference")
        for (variable, name), text in zip(_NAMES.items(), of_each, strict=True):
            share = 100 * shares.loc[variable, "total"]
            row = f"Preferences' share of the variance, %: σ_χ = {sigma}"
            yield number("Section 4.1", row, name, text, share)

    benchmark = _economy()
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
    alone = _autocorrelations(replace(of_capital, B=system.B[:, :1], D=of_capital.D[:, :1]))[:, 0]
    names = [*_NAMES.values(), "Capital", "Capital, technology alone"]
    lines = dict(zip(names, (hours, ratio, capital, alone), strict=True))
    yield _autocorrelation_plot("Figure 7", "Persistence due to both shocks, ρ_χ = 0.99", lines)
    yield claim(
        "Figure 7", "Consumption's share behaves like capital, while hours differ sharply.",
        "its largest gap from capital over that of hours", at_most(0.5),
        np.abs(ratio - capital).max() / np.abs(hours - capital).max(),
        cause="A lasting preference shock builds up capital, which is then even more persistent "
        "than hours. The paper probably plots capital under technology shocks alone, which is "
        "close to consumption's share.",
    )  # fmt: skip


def _autocorrelation_plot(source: str, title: str, lines: dict[str, np.ndarray]) -> Plot:
    curves = [line("", label, _LAGS, values) for label, values in lines.items()]
    return Plot.of(source, title, curves, "Autocorrelation", "Lag")


DECISION_RULES = Experiment(
    name="feve-guay-rules",
    covers="Decision rules, Figures 6 and 7",
    title="Why consumption's share is the better variable",
    design="Exact. The calibration is inferred from these rules, so they are no independent check "
    "of it. The tables of the three-shock economy are.",
    inferred=INFERRED,
    read=_rules,
    setup=setup(TWO_SHOCKS),
)
