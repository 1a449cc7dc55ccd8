"""Christiano, Eichenbaum and Vigfusson (2006), sections 2.5 to 4."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from svar_core.analysis.estimation import estimate
from svar_core.economies.registry import economy
from svar_core.figures import Line
from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import Measured, at_least, at_most, between, claim, number
from svar_core.replication.experiment import Experiment, Finding, Paper, Results, Setup
from svar_core.replication.plots import Curve, Plot, bars, fan, line, look_of
from svar_core.replication.runs import BandTrial, Simulation, select, with_published_error

SAMPLES, BOOTSTRAP_DRAWS, HORIZON = 1000, 200, 10
MODELS = {
    "Two-shock MLE": "rbc-cev",
    "Two-shock CKM": "rbc-ckm",
    "Three-shock MLE": "rbc-cev-3",
    "Three-shock CKM": "rbc-ckm-3",
}
_SIGMA_L = {"MLE": 0.0056, "CKM": 0.0136}
_TAX_SIZES = {"σ_l": 1, "σ_l / 2": 2, "σ_l / 4": 4}
_AWRY = "σ = 0, σ_l doubled"
_CURVATURES: dict[str, dict[str, Any]] = {
    "σ = 6": {"curvature": 6},
    "σ = 0": {"curvature": 0},
    _AWRY: {"curvature": 0, "sigma_l": 2 * _SIGMA_L["CKM"]},
}
_MEASURES = {"total": "Variance", "hp_filtered": "HP-filtered", "one_step": "One step ahead"}
_BANDS = {"percentile": "percentile", "sd": "standard-deviation"}
_SIMULATED = "Not known. Our share is exact; that of the paper may come from a simulation."
_DESIGN = (
    "1,000 samples of 180 quarters, four lags, and 200 bootstrap draws for each sample's 95% "
    "bands. Claims are checked on the average of horizons 0 to 10."
)


def _trial(name: str, scheme: str = "long-run", **parameters: Any) -> BandTrial:
    return BandTrial(name, scheme, parameters, SAMPLES, BOOTSTRAP_DRAWS, HORIZON)


def _hours(table: pd.DataFrame, method: str = "percentile") -> pd.DataFrame:
    return select(table, variable="hours", method=method)


def _width(table: pd.DataFrame) -> float:
    return _hours(table)["true_width"].mean()


def _bias(table: pd.DataFrame) -> float:
    return (_hours(table)["mean"] - _hours(table)["truth"]).abs().mean()


def _coverage(table: pd.DataFrame, method: str) -> Measured:
    """Hits at nearby horizons go together, so the mean of their errors is that of their mean, or
    a little more.
    """
    rows = _hours(table, method).query("width > 1e-9")
    value, error = 100 * rows[["coverage", "coverage_se"]].mean()
    return with_published_error(value, error, rows["draws"].iloc[0], SAMPLES)


def _responses(source: str, results: Results, scheme: str, columns: int) -> Plot:
    curves: list[Curve] = []
    for panel, table in results.items():
        rows = _hours(table).rename(columns={"true_lower": "lower_95", "true_upper": "upper_95"})
        curves += fan(panel, rows, scheme, levels=[95], centre="mean")
        for method, name in _BANDS.items():
            band = _hours(table, method)
            for edge in ("lower", "upper"):
                curves.append(line(panel, f"Average {name} band", band["horizon"], band[edge]))
    title = "The response of hours, its true spread and the average confidence bands"
    return Plot.of(source, title, curves, columns=columns)


def _coverage_plot(results: Results) -> Plot:
    curves = []
    for panel, table in results.items():
        for method, name in _BANDS.items():
            rows = _hours(table, method).query("width > 1e-9")
            label = f"{name.capitalize()} band"
            curves.append(line(panel, label, rows["horizon"], 100 * rows["coverage"]))
        curves.append((panel, Line.truth([0, HORIZON], [95, 95], "Nominal")))
    title = "How often a 95% band holds the true response"
    return Plot.of("Figures 3 and 4", title, curves, "Percent of samples", columns=4)


def _variance_shares(_: Results) -> Iterator[Finding]:
    shares = {
        (label, timing): 100 * economy(name, timing=timing).variance_shares(["hours", "output"])
        for label, name in MODELS.items()
        for timing in ("standard", "recursive")
    }
    table = pd.concat(shares, names=["model", "timing"])
    hours, output = (table.xs(name, level=-1) for name in ("hours", "output"))
    curves = [
        bars(f"{variable}, {timing} timing", label, list(MODELS), rows[measure])
        for variable, of_variable in (("Hours", hours), ("Output", output))
        for timing, rows in of_variable.groupby("timing", sort=False)
        for measure, label in _MEASURES.items()
    ]
    source = "Table 1"
    yield Plot.of(source, "Technology's share of the variance", curves, x_title="")
    awry = 100 * economy("rbc-ckm", **_CURVATURES[_AWRY]).variance_shares().loc["hours"]
    for (measure, label), text in zip(_MEASURES.items(), ("0.66", "0.46", "0.46"), strict=True):
        yield number(
            source, f"Share of hours, %: CKM, {_AWRY}", label, text, awry[measure], cause=_SIMULATED
        )
    filtered = hours.drop(columns="total")
    under_ckm = filtered.filter(like="CKM", axis=0)
    for words, quantity, limit, values in (
        ("the variance of hours", "largest share of the variance", 4, hours["total"]),
        ("its filtered or one-step variance", "largest filtered or one-step share", 8, filtered),
        ("those two in the CKM models", "largest such share", 2, under_ckm),
    ):  # fmt: skip
        words = f"Technology explains under {limit}% of {words}."
        yield claim(source, words, f"{quantity}, %", at_most(limit), np.max(values.to_numpy()))
    yield claim(
        source, "It explains much more of output.", "smallest share of output over that of hours",
        at_least(2), (output / hours).min(axis=None),
    )  # fmt: skip

    paths = []
    for panel in ("Two-shock MLE", "Two-shock CKM"):
        lab = economy(MODELS[panel])
        both, alone = (one.simulate(180)["hours"] for one in (lab, lab.replace(sigma_l=1e-12)))
        paths += [
            (panel, Line.truth(both.index, both, "Both shocks")),
            (panel, Line(alone.index, alone, "Technology alone", look_of("long-run"), "centre")),
        ]
    yield Plot.of("Figure 1", "Hours in one simulated sample", paths, x_title="Quarter")


def _unbiased(source: str, label: str, table: pd.DataFrame) -> Finding:
    return claim(
        source, f"{label}: there is essentially no bias.",
        f"{label}, bias over the width of the 95% range", at_most(0.1),
        _bias(table) / _width(table),
    )  # fmt: skip


def _short_run(results: Results) -> Iterator[Finding]:
    yield _responses("Figure 2", results, "cholesky", 2)
    yield _coverage_plot(results)
    for label, table in results.items():
        yield _unbiased("Figure 2", label, table)
    yield claim(
        "Figure 2", "Sampling uncertainty is larger under CKM.",
        "two-shock CKM's 95% range over MLE's", at_least(1),
        _width(results["Two-shock CKM"]) / _width(results["Two-shock MLE"]),
    )  # fmt: skip
    for source, (method, name) in zip(("Figure 3", "Figure 4"), _BANDS.items(), strict=True):
        for label, table in results.items():
            yield claim(
                source, f"{label}: {name} bands cover roughly 90% of the time.",
                f"{label}, short-run coverage, %", between(85, 95), _coverage(table, method),
            )  # fmt: skip


def _long_run(results: Results) -> Iterator[Finding]:
    source, trials = "Figure 5", {label: results[label] for label in MODELS}
    yield _responses(source, trials, "long-run", 2)
    yield _coverage_plot(trials)
    study, row = results["impact"], "Two-shock CKM, impact on hours"
    impact = study.rows(variable="hours").iloc[0]
    yield number(source, row, "True", "0.3", impact["truth"])
    yield number(source, row, "Mean estimate", "0.97", study.measured(*impact[["mean", "bias_se"]]))
    for label, table in trials.items():
        if "MLE" in label:
            yield _unbiased(source, label, table)
            expected = ("very close to 95%", between(92.5, 97.5)), ("roughly 80%", between(75, 85))
        else:
            yield claim(
                source, f"{label}: the bias is substantial, but small beside the bands.",
                f"{label}, bias over half the average band", between(0.2, 1),
                2 * _bias(table) / _hours(table)["width"].mean(),
            )  # fmt: skip
            expected = ("reasonably close to 95%", between(90, 100)), ("over 70%", at_least(70))
        for figure, method, (words, allowed) in zip((3, 4), _BANDS, expected, strict=True):
            yield claim(
                f"Figure {figure}", f"{label}: the coverage of {_BANDS[method]} bands is {words}.",
                f"{label}, long-run coverage, %", allowed, _coverage(table, method),
            )  # fmt: skip


def _smaller_tax(results: Results) -> Iterator[Finding]:
    yield _responses("Figure 6", results, "long-run", 3)
    for model in _SIGMA_L:
        tables = [_hours(results[f"{model}, {size}"]) for size in _TAX_SIZES]
        for column, what in (("true_width", "sampling uncertainty"), ("width", "confidence band")):
            widths = np.array([table[column].mean() for table in tables])
            yield claim(
                "Figure 6", f"{model}: the {what} shrinks with the labour tax shock.",
                f"{model}, {what} after a halving over before, largest", at_most(1),
                (widths[1:] / widths[:-1]).max(),
            )  # fmt: skip


def _elasticity(results: Results) -> Iterator[Finding]:
    source = "Figure 7"
    yield _responses(source, results, "long-run", 3)
    for what, measure in (("bias", _bias), ("uncertainty", _width)):
        yield claim(
            source, f"A higher Frisch elasticity brings more {what}.",
            f"{what} at σ = 0 over that at σ = 6", at_least(1),
            measure(results["σ = 0"]) / measure(results["σ = 6"]),
        )  # fmt: skip
    for label in ("σ = 6", "σ = 0"):
        yield claim(
            source, f"At {label} the bias is still smaller than the sampling uncertainty.",
            f"{label}, bias over the width of the 95% range", at_most(1),
            _bias(results[label]) / _width(results[label]),
        )  # fmt: skip
    for method, name in _BANDS.items():
        impact = _hours(results[_AWRY], method).iloc[0]
        yield claim(
            source, f"With {_AWRY}, the truth lies outside the average {name} band.",
            f"lower edge of the {name} band less the truth, on impact", at_least(0),
            impact["lower"] - impact["truth"],
        )  # fmt: skip


def _numerical_example(results: Results) -> Iterator[Finding]:
    ckm, source = economy("rbc-ckm"), "Section 4"
    fit, true = estimate(ckm), ckm.infinite_var(12)
    fitted = fit.coefficients
    curves: list[Curve] = []
    for row, column in true.columns:
        panel, cell = f"{row.capitalize()} on {column}", (row, column)
        curves.append((panel, Line.truth(true.index, true[cell], "Infinite VAR")))
        curves.append(line(panel, "VAR(4)", fitted.index, fitted[cell], "long-run"))
    title = "Lag coefficients under CKM, in population"
    yield Plot.of("Table 2", title, curves, "Coefficient", "Lag", scales={})
    root = ckm.invertibility().largest_eigenvalue
    yield number(source, "Two-shock CKM", "Largest eigenvalue of M", "0.957", root)
    yield claim(
        source, "The four fitted lag matrices add up to about the first four true ones.",
        "largest gap between the two sums", at_most(0.1),
        (fitted.sum() - true.iloc[:4].sum()).abs().max(),
    )  # fmt: skip
    yield claim(
        source, "The fitted covariance of the innovations is very close to the true one.",
        "largest error in the covariance, %", at_most(5),
        100 * (fit.innovation_covariance / (ckm.impact @ ckm.impact.T) - 1).abs().max(axis=None),
    )  # fmt: skip

    hours, curves = {}, []
    for run in results.values():
        for label, method in run.methods.items():
            hours[label] = run.rows(estimator=label, variable="hours")
            curves += fan(label, hours[label], method, levels=[95], centre="mean")
    yield Plot.of(source, "What removes the bias under CKM", curves, columns=3)
    for label, column, limit, words in (
        ("True B(1)", "bias", 0.25, "Knowing the true B(1) removes the bias."),
        ("True B(1)", "sd", 0.75, "It also removes much of the sampling uncertainty."),
        ("Spectral estimate", "bias", 0.25, "A spectral estimate essentially removes the bias."),
        ("ρ_l = 0.995", "bias", 1, "A more persistent labour tax eases the problem."),
    ):
        ratio = abs(hours[label][column][0] / hours["Standard"][column][0])
        quantity = f"{label}, {column} on impact over the standard estimator's"
        yield claim(source, words, quantity, at_most(limit), ratio)
    short, long = (
        hours[f"Recursive, {kind}-run"]["bias"].abs().mean() for kind in ("short", "long")
    )
    yield claim(
        source, "In the same economy, the short-run restriction is the more accurate.",
        "recursive timing, short-run bias over long-run bias", at_most(1), short / long,
    )  # fmt: skip


def _ckm(*estimators: Any, **parameters: Any) -> Simulation:
    return Simulation("rbc-ckm", estimators, parameters, SAMPLES, horizon=HORIZON)


PAPER = Paper(
    "cev",
    "CEV",
    "Christiano, Eichenbaum and Vigfusson (2006)",
    "Assessing Structural VARs. Federal Reserve Board, International Finance Discussion Papers",
    "Short-run restrictions work remarkably well. Long-run ones can be biased, but their bands are "
    "wide enough to warn the user unless technology hardly moves hours at all.",
    (
        Experiment(
            name="cev-variance-shares",
            covers="Table 1, Figure 1",
            title="How little technology matters for hours",
            design="Exact shares in the four main calibrations, under both timings. Only the "
            "entries of Table 1 that the text quotes are compared.",
            read=_variance_shares,
            setup=Setup("rbc-cev", ("long-run",)),
        ),
        Experiment(
            name="cev-short-run",
            covers="Figures 2 to 4",
            title="Short-run restrictions",
            design=f"{_DESIGN} Hours cannot move on impact, so coverage starts at horizon 1.",
            runs={
                key: _trial(name, "cholesky", timing="recursive") for key, name in MODELS.items()
            },
            read=_short_run,
            setup=Setup("rbc-cev", ("cholesky",), {"timing": "recursive"}),
        ),
        Experiment(
            name="cev-long-run",
            covers="Figures 3 to 5",
            title="Long-run restrictions",
            design=_DESIGN,
            runs={
                **{label: _trial(name) for label, name in MODELS.items()},
                "impact": Simulation("rbc-ckm", ["long-run"], samples=SAMPLES),
            },
            read=_long_run,
            setup=Setup("rbc-ckm", ("long-run",)),
        ),
        Experiment(
            name="cev-smaller-tax",
            covers="Figure 6",
            title="Smaller labour tax shocks",
            design=_DESIGN,
            runs={
                f"{model}, {size}": _trial(MODELS[f"Two-shock {model}"], sigma_l=sigma / divisor)
                for model, sigma in _SIGMA_L.items()
                for size, divisor in _TAX_SIZES.items()
            },
            read=_smaller_tax,
            setup=Setup("rbc-ckm", ("long-run",), {"sigma_l": _SIGMA_L["CKM"] / 2}),
        ),
        Experiment(
            name="cev-elasticity",
            covers="Figure 7",
            title="Labour supply, and a case that goes wrong",
            design=_DESIGN,
            runs={label: _trial("rbc-ckm", **given) for label, given in _CURVATURES.items()},
            read=_elasticity,
            setup=Setup("rbc-ckm", ("long-run",), _CURVATURES[_AWRY]),
        ),
        Experiment(
            name="cev-lag-sum",
            covers="Section 4",
            title="The trouble is the sum of the lags",
            design="Population moments, then 1,000 samples of 180 quarters for each of the four "
            "examples that the section announces. The bandwidth is 150; the higher persistence, "
            "0.995 with the same innovations, is our choice.",
            runs={
                "standard": _ckm(
                    estimator("long-run", "Standard"),
                    estimator("long-run", "True B(1)", true_lag_sum=True),
                    estimator("cev-nw", "Spectral estimate", bandwidth=150),
                ),
                "persistent": _ckm(estimator("long-run", "ρ_l = 0.995"), rho_l=0.995),
                "recursive": _ckm(
                    estimator("long-run", "Recursive, long-run"),
                    estimator("cholesky", "Recursive, short-run"),
                    timing="recursive",
                ),
            },
            read=_numerical_example,
            setup=Setup("rbc-ckm", ("long-run",), options={"true_lag_sum": True}),
        ),
    ),
)
