"""Christiano, Eichenbaum and Vigfusson (2006): the estimates of section 2.4, and section 3.4."""

from collections.abc import Iterator

import pandas as pd

from svar_core.data import Formula, data_example
from svar_core.experiments.discrimination import discriminate
from svar_core.experiments.economy_fit import cev_series, fit_economy
from svar_core.replication.comparisons import at_least, claim, number
from svar_core.replication.experiment import Experiment, Finding, Results, Setup
from svar_core.replication.plots import Plot, bars
from svar_core.replication.runs import Call, Simulation

_TWO, _THREE, _NONFARM, _NOISY = (
    "Two shocks",
    "Three shocks",
    "Nonfarm output, 1955 to 2002",
    "GDP, with measurement error",
)
_PUBLISHED = {
    _TWO: {"sigma_z": "0.00953", "rho_l": "0.986", "sigma_l": "0.0056"},
    _THREE: {
        "sigma_z": "0.00968",
        "rho_l": "0.9994",
        "sigma_l": "0.00631",
        "rho_x": "0.9923",
        "sigma_x": "0.00963",
    },
}
_OTHER_DATA = {
    _TWO: "Today's vintage of the data, and a choice of series that is inferred.",
    _THREE: "Our investment is a stand-in, without durable goods, and the vintage is another.",
}
_STICKY, _RBC = "Sticky wages and prices", "RBC"
_PROBABILITIES = {"falls": ("93", "26"), "rises": ("1", "71")}
_OTHER_MODELS = (
    "The paper quotes these from Erceg, Guerrieri and Gust (2005), and gives the calibration of "
    "neither model. Ours are stand-ins, and in our sticky one true hours hardly fall after the "
    "first quarter."
)


def _fit(case: str, _seed: int) -> pd.Series:
    if case == _THREE:
        investment = Formula("investment_share", "realinv", over="realgdp", log=True)
        fit = fit_economy(cev_series(investment), "rbc-cev-3", starts=1)
    else:
        data = data_example("hours-1955").prepare() if case == _NONFARM else cev_series()
        fit = fit_economy(data, starts=1, measurement_error="estimate" if case == _NOISY else None)
    return fit.summary().set_index("parameter")["estimate"]


def _symbol(parameter: str) -> str:
    return parameter.replace("sigma", "σ").replace("rho", "ρ")


def _estimates(results: Results) -> Iterator[Finding]:
    source, sizes = "Section 2.4", ["sigma_z", "sigma_l"]
    fits = {"The paper": pd.Series(_PUBLISHED[_TWO]).astype(float), "GDP": results[_TWO]}
    fits |= {case: results[case] for case in (_NOISY, _NONFARM)}
    shocks = ["Technology", "Labour tax"]
    curves = [bars("", label, shocks, 100 * fit[sizes]) for label, fit in fits.items()]
    yield Plot.of(source, "The estimated sizes of the two shocks", curves, x_title="")
    for case, printed in _PUBLISHED.items():
        for name, text in printed.items():
            ours = results[case][name]
            yield number(source, case, _symbol(name), text, ours, obstacle=_OTHER_DATA[case])


def _rival_models(results: Results) -> Iterator[Finding]:
    source, sticky, rbc = "Section 3.4", results[_STICKY], results[_RBC]
    table = 100 * discriminate(sticky.study, rbc.study, "hours").loc["long-run"]
    sides = {_STICKY: "first", _RBC: "second"}
    findings = [f"Hours {finding[:-1]}" for finding in table.index]
    curves = [bars("", model, findings, table[side]) for model, side in sides.items()]
    title = "How often the estimated response keeps one sign for two quarters"
    yield Plot.of(source, title, curves, "Percent of samples", x_title="")
    for finding, texts in _PROBABILITIES.items():
        for (model, side), text in zip(sides.items(), texts, strict=True):
            ours = results[model].measured(*table.loc[finding, [side, f"{side}_se"]])
            row = f"Hours {finding[:-1]} for two quarters, %"
            yield number(source, row, model, text, ours, obstacle=_OTHER_MODELS)
    gaps = table["first"] - table["second"]
    yield claim(
        source, "A fall in hours speaks for sticky wages and prices, and a rise for the RBC model.",
        "the smaller gap between the two models' probabilities, points", at_least(25),
        min(gaps["falls"], -gaps["rises"]), obstacle=_OTHER_MODELS,
    )  # fmt: skip


LIKELIHOOD = Experiment(
    name="cev-likelihood",
    covers="Section 2.4",
    title="The shocks, estimated on US data",
    design="Maximum likelihood, with the other parameters as in equation 24. The paper does not "
    "give the measurement error R of equation 6, so the table has none and the chart estimates it.",
    inferred=("Output is real GDP, hours are those of nonfarm business, and the sample is 1959 to "
              "2001. With nonfarm business output, technology shocks come out 45% larger.",),
    runs={case: Call(_fit, (case,), cost=0.5) for case in (_TWO, _THREE, _NONFARM, _NOISY)},
    read=_estimates,
    data_example="hours-1955",
)  # fmt: skip
RIVAL_MODELS = Experiment(
    name="cev-rival-models",
    covers="Section 3.4",
    title="Telling two models apart",
    design="10,000 samples of 180 quarters from each model, four lags and the long-run "
    "restriction. The medium New Keynesian model, with four variables, stands in for that with "
    "sticky wages and prices; the three-shock MLE model, with three, for the RBC model.",
    runs={
        model: Simulation(name, ["long-run"], samples=10_000, horizon=1)
        for model, name in ((_STICKY, "nk-medium"), (_RBC, "rbc-cev-3"))
    },
    read=_rival_models,
    setup=Setup("nk-medium", ("long-run",)),
)
