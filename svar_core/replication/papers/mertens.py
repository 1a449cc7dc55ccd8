"""Mertens (2008), sections 5 and 6."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from svar_core.analysis.estimation import estimate
from svar_core.economies.registry import economy
from svar_core.figures import Line
from svar_core.identification.method import Estimator
from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import at_least, at_most, between, claim, number
from svar_core.replication.experiment import Experiment, Finding, Paper, Results, Setup
from svar_core.replication.plots import Curve, Plot, fan, line
from svar_core.replication.runs import Simulated, Simulation, select

CEV_RATIO = 0.345
RATIOS = (0.05, 0.1, 0.2, CEV_RATIO, 0.5, 0.75, 1.0, 1.5, 2.0)

OLS = estimator("long-run", "OLS")
NW = estimator("cev-nw", "CEV-NW", bandwidth=150)
AM = estimator("cev-am", "CEV-AM", bandwidth=150)
LSF = estimator("lsf", "LSF", bandwidth=150)
NW_AUTO = estimator("cev-nw", "CEV-NW, automatic")
AM_AUTO = estimator("cev-am", "CEV-AM, automatic")
_FOUR = (OLS, NW, AM, LSF)
_SPECTRA = (OLS, NW, AM, NW_AUTO, AM_AUTO)
_MOST, _ALMOST_ALL = at_least(50), at_least(75)
_VALUES = ["truth", "population", "median"] + [
    f"{side}_{level}" for side in ("lower", "upper") for level in (38, 68, 95)
]
_OWN_GRID = "Perhaps the range of variance ratios, which the paper's text does not give."
_GRID = (
    "10,000 samples of 180 quarters at each of nine variance ratios from 0.05 to 2; the paper does "
    "not list its own. Four lags, bandwidth 150."
)


def _sweep(estimators: Sequence[Estimator], *keep: str, **parameters: float) -> dict[float, Any]:
    return {
        ratio: Simulation(
            "rbc-cev", estimators, {"variance_ratio": ratio, **parameters}, 10_000, keep=keep
        )
        for ratio in RATIOS
    }


def _setup(**parameters: float) -> Setup:
    return Setup("rbc-cev", tuple(one.name for one in _FOUR), parameters, {"bandwidth": 150})


def _stacked(results: Results, statistic: str, **where: Any) -> pd.DataFrame:
    tables = [one.rows(statistic, **where).assign(ratio=ratio) for ratio, one in results.items()]
    return pd.concat(tables, ignore_index=True)


def _wide(table: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """A row a ratio, a column an estimator."""
    return table.assign(value=values).pivot(index="ratio", columns="estimator", values="value")


def _plot(source: str, title: str, curves: Iterable[Curve], y_title: str, **more: Any) -> Plot:
    x_title = "Variance ratio, tax to technology"
    return Plot.of(source, title, curves, y_title, x_title, marks={"CEV": CEV_RATIO}, **more)


def _lines(panel: str, wide: pd.DataFrame, estimators: Sequence[Estimator]) -> list[Curve]:
    return [line(panel, one.label, wide.index, wide[one.label], one.name) for one in estimators]


def _fans(table: pd.DataFrame, population: bool = False) -> Iterator[Curve]:
    for one in _FOUR:
        rows = select(table, estimator=one.label)
        yield from fan(one.label, rows, one.name, "ratio", (95, 68, 38))
        if population:
            yield one.label, Line.population(RATIOS, rows["population"])


def _percent(holds: Any) -> float:
    return 100 * float(np.mean(np.asarray(holds)))


def _moving_average(_: Results) -> Iterator[Finding]:
    lab = economy("rbc-cev")
    fit = estimate(lab)
    terms = fit.true_moving_average(200)
    curves = [
        (f"{row.capitalize()} on {column}", Line.truth(terms.index, sums, "Sum up to lag K"))
        for (row, column), sums in terms.cumsum().items()
    ]
    title = "The moving average that a VAR(4) leaves in its residuals"
    yield Plot.of("Figure 1", title, curves, "Cumulated coefficient", "Lag K", scales={})
    ratio = lab.parameters["variance_ratio"]
    yield number("Section 5", "CEV's calibration", "Variance ratio", "0.345", ratio)
    yield claim(
        "Figure 1", "Each term of the moving average is close to zero.",
        "largest coefficient after lag 0", at_most(0.1), terms.iloc[1:].abs().max(axis=None),
    )  # fmt: skip
    yield claim(
        "Figure 1", "Yet the sum D(1) is clearly not the identity.",
        "largest element of D(1) − I", at_least(0.1),
        (fit.true_moving_average_sum - np.eye(2)).abs().max(axis=None),
    )  # fmt: skip


def _spectra(results: Results) -> Iterator[Finding]:
    table = _stacked(results, "zero_spectrum")
    elements = {
        "Productivity growth": select(table, variable="productivity", other="productivity"),
        "Cross term": select(table, variable="hours", other="productivity"),
        "Hours": select(table, variable="hours", other="hours"),
    }
    errors = {
        name: _wide(rows, 100 * (rows["median"] / rows["truth"] - 1))
        for name, rows in elements.items()
    }
    median, truth = (table[name].to_numpy().reshape(-1, 2, 2) for name in ("median", "truth"))
    joint = 50 * np.einsum("dii->d", median @ np.linalg.inv(truth)) - 100
    panels = errors | {"Jointly: tr(Ŝ S⁻¹)/2": _wide(elements["Hours"], joint)}
    curves = [one for name, wide in panels.items() for one in _lines(name, wide, _SPECTRA)]
    source = "Figure 2"
    title = "Median error of the spectrum at frequency zero"
    yield _plot(source, title, curves, "Percent of the true value", scales={})

    every = pd.concat(errors)
    size = every.abs()
    yield claim(
        source, "The estimates are off by about 100%.",
        "median size of the errors drawn, %", between(50, 150), size.median(axis=None),
    )  # fmt: skip
    better = size[[AM.label, AM_AUTO.label]].to_numpy() < size[[NW.label, NW_AUTO.label]].to_numpy()
    yield claim(
        source, "Andrews-Monahan generally does better than Newey-West.",
        "cases in which its error is smaller, %", _MOST, _percent(better),
    )  # fmt: skip
    yield claim(
        source, "With an automatic bandwidth, Andrews-Monahan is hardly different from OLS.",
        "mean gap between their errors, points", at_most(10),
        (every[AM_AUTO.label] - every[OLS.label]).abs().mean(),
    )  # fmt: skip
    for one in (NW, AM):
        yield claim(
            source, f"At bandwidth 150, {one.label} does worse than OLS.",
            f"cases in which {one.label} has the larger error, %", _MOST,
            _percent(size[one.label] > size[OLS.label]),
        )  # fmt: skip
    for one, low, high in ((AM_AUTO, 1, 3), (NW_AUTO, 6, 10)):
        chosen = results[CEV_RATIO].rows("orders", estimator=one.label, option="bandwidth")
        yield claim(
            source, f"The rule picks bandwidths of {low} to {high} for {one.label[:6]}.",
            f"median bandwidth of {one.label[:6]} at CEV's ratio", between(low, high),
            chosen["median"].item(),
        )  # fmt: skip


def _variances(results: Results) -> Iterator[Finding]:
    table, source = _stacked(results, "implied_variance", variable="hours"), "Figure 3"
    median, population = _wide(table, table["median"]), _wide(table, table["population"])
    truth = _wide(table, table["truth"])[OLS.label]
    curves = []
    for panel, wide in (("In population", population), ("Median in samples", median)):
        curves += [(panel, Line.truth(RATIOS, truth)), *_lines(panel, wide, _FOUR[:3])]
    yield _plot(source, "The variance of hours that each estimate implies", curves, "Variance")
    for one in (NW, AM):
        yield claim(
            source, f"{one.label} understates the variance by at least half of OLS's.",
            f"{one.label} over OLS, mean across ratios", at_most(0.5),
            (median[one.label] / median[OLS.label]).mean(),
        )  # fmt: skip
    yield claim(
        source, "In population, Andrews-Monahan is quite close to the true variance.",
        "its mean error, %", at_most(10), 100 * (population[AM.label] / truth - 1).abs().mean(),
    )  # fmt: skip
    yield claim(
        source, "In samples, even OLS falls far short of it.",
        "OLS over the truth, largest across ratios", at_most(0.75),
        (median[OLS.label] / truth).max(),
    )  # fmt: skip


def _impact_errors(results: Results) -> pd.DataFrame:
    table = _stacked(results, "response", variable="hours")
    table[_VALUES] = 100 * (table[_VALUES].div(table["truth"], axis=0) - 1)
    return table


def _shares(results: Results) -> pd.DataFrame:
    table = _stacked(results, "variance_share", variable="hours")
    table[_VALUES] *= 100
    return table


def _width(table: pd.DataFrame) -> pd.DataFrame:
    return _wide(table, table["upper_68"] - table["lower_68"])


def _median_error(run: Simulated, one: Estimator, statistic: str) -> np.ndarray:
    truth = run.rows(statistic, estimator=one.label, variable="hours")["truth"].item()
    return np.nanmedian(run.resampled(one.label, statistic, ("hours", 0)), axis=1) - truth


def _impacts(results: Results) -> Iterator[Finding]:
    table, source = _impact_errors(results), "Figure 4"
    bias, unit = _wide(table, table["median"]), "Percent of the true impact"
    yield _plot(source, "Median error in the impact on hours", _lines("", bias, _FOUR), unit)
    size, at_cev = bias.abs(), results[CEV_RATIO]
    newey_west, ols = (np.abs(_median_error(at_cev, one, "response")) for one in (NW, OLS))
    yield claim(
        source, "At CEV's own calibration, Newey-West is more biased than OLS.",
        "size of its median error less that of OLS, points", at_least(0),
        at_cev.bootstrapped(100 * (newey_west - ols) / at_cev.study.economy.impact.iloc[1, 0]),
    )  # fmt: skip
    yield claim(
        source, "It is also more biased at lower ratios.", "lower ratios at which it is, %",
        _ALMOST_ALL, _percent((size[NW.label] > size[OLS.label])[size.index < CEV_RATIO]),
    )  # fmt: skip
    for first, second, how, allowed in (
        (AM, OLS, "almost always", _ALMOST_ALL),
        (LSF, OLS, "almost always", _ALMOST_ALL),
        (LSF, AM, "mostly", _MOST),
    ):
        yield claim(
            source, f"{first.label} is {how} less biased than {second.label}.",
            f"ratios at which {first.label} beats {second.label}, %", allowed,
            _percent(size[first.label] < size[second.label]),
        )  # fmt: skip

    source, width = "Figure 5", _width(table)
    yield _plot(source, "Errors in the impact on hours", _fans(table), unit, columns=4)
    yield claim(
        source, "Even the 68% range regularly includes the wrong sign.",
        "ratios and estimators for which it does, %", _MOST, _percent(table["lower_68"] < -100),
    )  # fmt: skip
    yield claim(
        source, "Newey-West's errors are considerably tighter.",
        "its 68% range over OLS's, mean across ratios", at_most(0.8),
        (width[NW.label] / width[OLS.label]).mean(), cause=_OWN_GRID,
    )  # fmt: skip
    yield from _decomposition(bias, _wide(table, table["population"]))
    yield from _variance_shares(results)


def _decomposition(bias: pd.DataFrame, truncation: pd.DataFrame) -> Iterator[Finding]:
    source, small_sample = "Figure 6", bias - truncation
    parts = {"Total": bias, "From truncation": truncation, "From the small sample": small_sample}
    curves = [one for name, part in parts.items() for one in _lines(name, part, (OLS, AM))]
    yield _plot(source, "Where the bias comes from", curves, "Percent of the true impact")
    of_am = small_sample[AM.label]
    yield claim(
        source, "CEV-AM's small-sample bias is almost constant, at around −10%.",
        "its value farthest from −10 across ratios, %", between(-20, 0),
        of_am[(of_am + 10).abs().idxmax()], cause=_OWN_GRID,
    )  # fmt: skip
    yield claim(
        source, "Its truncation bias rises steadily with the ratio.",
        "smallest rise from one ratio to the next, points", at_least(0),
        truncation[AM.label].diff().min(),
    )  # fmt: skip


def _variance_shares(results: Results) -> Iterator[Finding]:
    table, source, at_cev = _shares(results), "Figure 7", results[CEV_RATIO]
    title = "Technology's share of the innovation in hours"
    yield _plot(source, title, _fans(table, population=True), "Percent", columns=4)
    yield claim(
        source, "The true share soon drops below 10%.", "true share at CEV's ratio, %",
        at_most(10), select(table, ratio=CEV_RATIO)["truth"].iloc[0],
    )  # fmt: skip
    for one in _FOUR:
        excess = at_cev.bootstrapped(100 * _median_error(at_cev, one, "variance_share"))
        yield claim(
            source, f"{one.label} overstates it by 10 to 20 points.",
            f"median excess of {one.label} at CEV's ratio, points", between(10, 20), excess,
        )  # fmt: skip
    width, bias = _width(table), _wide(table, table["median"] - table["truth"]).abs()
    yield claim(
        source, "The 68% ranges easily run from 10% to 60%.",
        "their mean width, points", at_least(50), width.mean(axis=None),
    )  # fmt: skip
    for what, wide in (("bias", bias), ("68% range", width)):
        yield claim(
            source, f"If anything, OLS has a smaller {what} than the spectral estimators.",
            f"cases in which its {what} is smaller, %", _MOST,
            _percent(wide.drop(columns=OLS.label).gt(wide[OLS.label], axis=0)),
        )  # fmt: skip


def _low_persistence(results: Results) -> Iterator[Finding]:
    errors, shares, source = _impact_errors(results), _shares(results), "ρ_l = 0.5"
    title, unit = "Errors in the impact on hours", "Percent of the true impact"
    yield _plot(source, title, _fans(errors), unit, columns=4)
    title = "Technology's share of the innovation in hours"
    yield _plot(source, title, _fans(shares, population=True), "Percent", columns=4)
    width, bias = _width(errors), _wide(shares, shares["median"] - shares["truth"]).abs()
    for one in (NW, AM):
        yield claim(
            source, f"Now OLS's errors are tighter than those of {one.label}.",
            f"its 68% range over that of {one.label}, mean across ratios", at_most(1),
            (width[OLS.label] / width[one.label]).mean(),
        )  # fmt: skip
        yield claim(
            source, f"OLS gets the variance share much better than {one.label}.",
            f"its mean bias over that of {one.label}", at_most(0.75),
            bias[OLS.label].mean() / bias[one.label].mean(),
        )  # fmt: skip


PAPER = Paper(
    "mertens",
    "Mertens",
    "Mertens (2008)",
    "Are Spectral Estimators Useful for Implementing Long-Run Restrictions in SVARs? Study Center "
    "Gerzensee, Working Paper 08.01",
    "Spectral estimates do not rescue the long-run restriction: they share the VAR's small-sample "
    "bias, and misstate the data's variance unless the dynamics are adjusted too.",
    (
        Experiment(
            name="mertens-moving-average",
            covers="Figure 1",
            title="D(1) is not the identity",
            design="Exact: a VAR(4) fitted to the population moments of CEV's economy.",
            read=_moving_average,
            setup=_setup(),
        ),
        Experiment(
            name="mertens-spectra",
            covers="Figure 2",
            title="How good are the spectral estimates?",
            design=f"{_GRID} The automatic bandwidth is that of Newey and West (1994).",
            runs=_sweep(_SPECTRA, "zero_spectrum", "orders"),
            read=_spectra,
            setup=_setup(),
        ),
        Experiment(
            name="mertens-variance",
            covers="Figure 3",
            title="The variance that goes missing",
            design=_GRID,
            runs=_sweep(_FOUR[:3], "implied_variance"),
            read=_variances,
            setup=_setup(),
        ),
        Experiment(
            name="mertens-impact",
            covers="Figures 4 to 7",
            title="The impact on hours, and technology's share",
            design=f"{_GRID} The labour tax is an AR(1) in levels, as in CEV; Mertens writes logs.",
            runs=_sweep(_FOUR, "variance_share"),
            read=_impacts,
            setup=_setup(),
        ),
        Experiment(
            name="mertens-low-persistence",
            covers="The variant with ρ_l = 0.5",
            title="A less persistent labour tax",
            design=f"{_GRID} The paper describes these figures and leaves them to a web appendix.",
            runs=_sweep(_FOUR, "variance_share", rho_l=0.5),
            read=_low_persistence,
            setup=_setup(rho_l=0.5),
        ),
    ),
)
