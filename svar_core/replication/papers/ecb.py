"""ECB Working Paper 2534 (2021): US data and business-cycle shocks (sections 5 and 6)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from svar_core.analysis.estimation import estimate
from svar_core.data import data_example
from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import Measured, at_least, at_most, between, claim, number
from svar_core.replication.experiment import Experiment, Finding, Paper, Results, Setup
from svar_core.replication.papers import ecb_dsge, ecb_toys
from svar_core.replication.papers import ecb_shared as ecb
from svar_core.replication.papers.ecb_shared import LONG_RUN, MAX_SHARE, METHODS, SPECTRALS
from svar_core.replication.plots import Curve, Plot, fan
from svar_core.replication.runs import Call

# Shares of productivity's forecast-error variance after 1, 20 and 40 quarters, scheme by scheme.
TABLE_5 = {
    "Levels": "0.45 0.89 0.93 | | 0.31 0.81 0.84 | 0.44 0.89 0.92 | 0.29 0.69 0.83",
    "Differences": "0.99 0.40 0.32 | 0.16 0.56 0.64 | 0.36 0.92 0.94 | 0.35 0.92 0.94 | "
    "0.13 0.11 0.13",
}
_QUARTERS = (1, 20, 40)
_STAND_INS = (
    "Five of our six series are stand-ins, and they run from 1959 to 2009; the paper's run from "
    "1953 to 2018."
)
_NO_CALVO = "The paper gives neither the Calvo probability nor the discount factor."
_TARGETS = {"output": "demand", "inflation": "technology"}
_CYCLES = {"frequency_band": "business-cycle"}


def _posterior(frame: pd.DataFrame, method: str, seed: int, **options: Any) -> pd.DataFrame:
    """The first shock's responses and variance shares: a row a (quantity, variable, horizon)."""
    fit = estimate(frame, method, **options)
    bands, tables = fit.bands("posterior", level=0.68, draws=1000, seed=seed), {}
    for quantity in ("response", "variance_share"):
        draws = bands.estimates(quantity).xs(fit.shock_names[0], axis=1, level="shock")
        low, median, high = np.quantile(draws, [0.16, 0.5, 0.84], axis=0)
        # The standard error of a median, from the order statistics one such error to each side.
        around = np.quantile(draws, 0.5 + np.array([-0.5, 0.5]) / len(draws) ** 0.5, axis=0)
        columns = {"lower_68": low, "median": median, "upper_68": high}
        tables[quantity] = pd.DataFrame(columns | {"se": np.ptp(around, axis=0) / 2}, draws.columns)
    return pd.concat(tables, names=["quantity"]).sort_index()


def _us_levels() -> pd.DataFrame:
    frame = data_example("ecb").prepare().frame
    return frame.assign(productivity=frame["productivity"].cumsum())


def _technology(form: str, label: str, seed: int) -> pd.DataFrame:
    frame = _us_levels()
    changes = ["productivity"] * (form == "Differences") + ["hours"] * (label == LONG_RUN)
    frame = frame.assign(**{name: frame[name].diff() for name in changes}).dropna()
    return _posterior(frame, METHODS[label], seed, cumulate=changes)


def _main_shock(target: str, seed: int) -> pd.DataFrame:
    frame = _us_levels()
    # Output per head in place of productivity gives the same VAR, and a series to aim at.
    frame.insert(0, "output", frame.pop("productivity") + frame["hours"])
    return _posterior(frame, "spectral", seed, target=target, **_CYCLES)


def _named(variable: str) -> str:
    return variable.replace("_", " ").capitalize()


def _us_technology(results: Results) -> Iterator[Finding]:
    variables = [one.name for one in data_example("ecb").recipe.formulas]
    for source, form in (("Figure 12", "Levels"), ("Figure 13", "Differences")):
        curves: list[Curve] = []
        scales = {}
        for variable in variables:
            for label, method in METHODS.items():
                table = results["Differences" if label == LONG_RUN else form, label]
                panel = f"{_named(variable)}: {label}"
                rows = table.loc["response", variable].reset_index()
                curves += fan(panel, rows, method, levels=[68])
                scales[panel] = variable
        title = f"US responses to technology, productivity in {form.lower()}"
        yield Plot.of(source, title, curves, columns=5, scales=scales)
        for label, cell in zip(METHODS, TABLE_5[form].split("|"), strict=True):
            for quarters, text in zip(_QUARTERS, cell.split(), strict=False):
                found = results[form, label].loc["variance_share", "productivity", quarters - 1]
                ours = Measured(found["median"], found["se"], found["se"])
                row = f"{form}, quarter {quarters}"
                yield number("Table 5", row, label, text, ours, obstacle=_STAND_INS)

    def medians(form: str, label: str, variable: str) -> pd.Series:
        return results[form, label].loc["response", variable]["median"]

    late = {label: medians("Differences", label, "productivity")[40] for label in METHODS}
    yield claim(
        "Figure 13", "In differences, max-share finds a far less lasting shock than the spectrals.",
        "its effect on productivity after ten years over theirs", at_most(0.75),
        late[MAX_SHARE] / min(late[label] for label in SPECTRALS), obstacle=_STAND_INS,
    )  # fmt: skip
    for label in SPECTRALS:
        yield claim(
            "Figures 12 and 13", f"{label}: hours fall at first, in levels and in differences.",
            f"{label}, the higher of the two impacts on hours", at_most(0),
            max(medians(form, label, "hours")[0] for form in TABLE_5), obstacle=_STAND_INS,
        )  # fmt: skip
    yield claim(
        "Figure 13", "In differences, max-share has hours rising instead.", "its impact on hours",
        at_least(0), medians("Differences", MAX_SHARE, "hours")[0], obstacle=_STAND_INS,
    )  # fmt: skip


def _us_business_cycle(results: Results) -> Iterator[Finding]:
    curves: list[Curve] = []
    scales, peaks = {}, {}
    for target, table in results.items():
        for variable in _TARGETS:
            panel = f"Aimed at {target}: {variable}"
            rows = table.loc["response", variable].reset_index()
            curves += fan(panel, rows, "spectral", levels=[68])
            scales[panel], peaks[target, variable] = variable, rows["median"].abs().max()
    title = "The main US shocks at business-cycle frequencies"
    yield Plot.of("Figure 14", title, curves, scales=scales)
    for target, variable, text in (
        ("output", "output", "1"),
        ("output", "inflation", "0.05"),
        ("inflation", "inflation", "0.3"),
    ):
        row, column = f"Aimed at {target}", f"Size of the peak in {variable}"
        yield number("Figure 14", row, column, text, peaks[target, variable], obstacle=_STAND_INS)


def _mixed_shocks(results: Results) -> Iterator[Finding]:
    (run,) = results.values()
    lab, source, ratios = run.study.economy, "Figure 15", {}
    curves: list[Curve] = []
    for target, shock in _TARGETS.items():
        true = lab.irf(run.study.horizon).xs(shock, axis=1, level="shock")
        # The scheme signs its shock to raise the target, so the true one gets that sign too.
        true *= np.sign(true[target][0])
        for variable in _TARGETS:
            rows = run.rows(estimator=target, variable=variable).assign(truth=true[variable])
            panel = f"Aimed at {target}, against {shock}: {variable}"
            curves += fan(panel, rows, "spectral", levels=[68])
            ratios[target, variable] = rows["median"][0] / rows["truth"][0]
        yield claim(
            "Section 6", f"{shock.capitalize()} explains roughly three quarters of {target}.",
            f"its share of the variance of {target}, %", between(70, 80),
            100 * lab.variance_shares([target], shock)["total"].item(), obstacle=_NO_CALVO,
        )  # fmt: skip
    yield Plot.of(source, "Each estimated shock mixes the two true ones", curves, scales={})
    for target, other in (("output", "inflation"), ("inflation", "output")):
        yield claim(
            source, f"The shock aimed at {target} shows a subdued response of {other}.",
            f"its impact on {other} over the true one", between(0, 0.75), ratios[target, other],
            cause=f"Here the other shock more than offsets it. {_NO_CALVO}",
        )  # fmt: skip


_US_DESIGN = f"Six variables, four lags, 1,000 flat-prior posterior draws. {_STAND_INS}"

PAPER = Paper(
    "ecb",
    "ECB",
    "ECB Working Paper 2534 (2021)",
    "European Central Bank, Working Paper Series No 2534, April 2021",
    "Schemes that maximise a share of variance pick up other shocks too. Aiming at low frequencies "
    "guards against that better than max-share or the long-run restriction.",
    (
        *ecb_dsge.EXPERIMENTS,
        *ecb_toys.EXPERIMENTS,
        Experiment(
            name="ecb-us-technology",
            covers="Figures 12 and 13, Table 5",
            title="Technology shocks in US data",
            design=f"{_US_DESIGN} The long-run VAR has productivity and hours in differences.",
            runs={
                (form, label): Call(_technology, (form, label))
                for form in TABLE_5
                for label in METHODS
                if (form, label) != ("Levels", LONG_RUN)
            },
            read=_us_technology,
            data_example="ecb",
        ),
        Experiment(
            name="ecb-us-business-cycle",
            covers="Figure 14",
            title="The main business-cycle shock in US data",
            design=f"{_US_DESIGN} Cycles last 6 to 32 quarters. Each shock raises its target.",
            runs={target: Call(_main_shock, (target,)) for target in _TARGETS},
            read=_us_business_cycle,
            data_example="ecb",
        ),
        Experiment(
            name="ecb-mixed-shocks",
            covers="Figure 15",
            title="A main shock that is two shocks",
            design=f"1,000 samples of 250 quarters from the small New Keynesian model, with "
            f"{ecb.POSTERIOR_DRAWS} posterior draws each. {_NO_CALVO} We use 0.75 and 0.99.",
            runs={
                "both": ecb.pooled(
                    "nk-small",
                    [estimator("spectral", name, target=name, **_CYCLES) for name in _TARGETS],
                    horizon=20,
                )
            },
            read=_mixed_shocks,
            setup=Setup("nk-small", ("spectral",), options={"sample_size": 250, **_CYCLES}),
        ),
    ),
)
