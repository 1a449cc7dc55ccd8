"""Christiano, Eichenbaum and Vigfusson (2006): its experiments in order."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from svar_core.analysis.estimation import estimate
from svar_core.economies.registry import economy
from svar_core.figures import Line
from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import at_least, at_most, between, claim, number
from svar_core.replication.experiment import Experiment, Finding, Paper, Results, Setup
from svar_core.replication.papers.cev_acel import ACEL
from svar_core.replication.papers.cev_evidence import LIKELIHOOD, RIVAL_MODELS
from svar_core.replication.papers.cev_shared import (
    BANDS,
    DESIGN,
    HORIZON,
    MEASURES,
    MODELS,
    SAMPLES,
    coverage_plot,
    hours_rows,
    mean_bias,
    mean_coverage,
    response_plot,
    trial,
    true_width,
)
from svar_core.replication.plots import Curve, Plot, bars, fan, line, look_of
from svar_core.replication.runs import Simulation

_SIGMA_L = {"MLE": 0.0056, "CKM": 0.0136}
_TAX_SIZES = {"σ_l": 1, "σ_l / 2": 2, "σ_l / 4": 4}
_AWRY = "σ = 0, σ_l doubled"
_CURVATURES: dict[str, dict[str, Any]] = {
    "σ = 6": {"curvature": 6},
    "σ = 0": {"curvature": 0},
    _AWRY: {"curvature": 0, "sigma_l": 2 * _SIGMA_L["CKM"]},
}
_SIMULATED = (
    "Probably simulation error. Our share is exact, and one from 10,000 simulated quarters has a "
    "standard error of 0.06."
)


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
        for measure, label in MEASURES.items()
    ]
    source = "Table 1"
    yield Plot.of(source, "Technology's share of the variance", curves, x_title="")
    awry = 100 * economy("rbc-ckm", **_CURVATURES[_AWRY]).variance_shares().loc["hours"]
    for (measure, label), text in zip(MEASURES.items(), ("0.66", "0.46", "0.46"), strict=True):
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
        mean_bias(table) / true_width(table),
    )  # fmt: skip


def _short_run(results: Results) -> Iterator[Finding]:
    yield response_plot("Figure 2", results, "cholesky", 2)
    yield coverage_plot(results)
    for label, table in results.items():
        yield _unbiased("Figure 2", label, table)
    yield claim(
        "Figure 2", "Sampling uncertainty is larger under CKM.",
        "two-shock CKM's 95% range over MLE's", at_least(1),
        true_width(results["Two-shock CKM"]) / true_width(results["Two-shock MLE"]),
    )  # fmt: skip
    for source, (method, name) in zip(("Figure 3", "Figure 4"), BANDS.items(), strict=True):
        for label, table in results.items():
            yield claim(
                source, f"{label}: {name} bands cover roughly 90% of the time.",
                f"{label}, short-run coverage, %", between(85, 95), mean_coverage(table, method),
            )  # fmt: skip


def _long_run(results: Results) -> Iterator[Finding]:
    source, trials = "Figure 5", {label: results[label] for label in MODELS}
    yield response_plot(source, trials, "long-run", 2)
    yield coverage_plot(trials)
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
                2 * mean_bias(table) / hours_rows(table)["width"].mean(),
            )  # fmt: skip
            expected = ("reasonably close to 95%", between(90, 100)), ("over 70%", at_least(70))
        for figure, method, (words, allowed) in zip((3, 4), BANDS, expected, strict=True):
            yield claim(
                f"Figure {figure}", f"{label}: the coverage of {BANDS[method]} bands is {words}.",
                f"{label}, long-run coverage, %", allowed, mean_coverage(table, method),
            )  # fmt: skip


def _smaller_tax(results: Results) -> Iterator[Finding]:
    yield response_plot("Figure 6", results, "long-run", 3)
    for model in _SIGMA_L:
        tables = [hours_rows(results[f"{model}, {size}"]) for size in _TAX_SIZES]
        for column, what in (("true_width", "sampling uncertainty"), ("width", "confidence band")):
            widths = np.array([table[column].mean() for table in tables])
            yield claim(
                "Figure 6", f"{model}: the {what} shrinks with the labour tax shock.",
                f"{model}, {what} after a halving over before, largest", at_most(1),
                (widths[1:] / widths[:-1]).max(),
            )  # fmt: skip


def _elasticity(results: Results) -> Iterator[Finding]:
    source = "Figure 7"
    yield response_plot(source, results, "long-run", 3)
    for what, measure in (("bias", mean_bias), ("uncertainty", true_width)):
        yield claim(
            source, f"A higher Frisch elasticity brings more {what}.",
            f"{what} at σ = 0 over that at σ = 6", at_least(1),
            measure(results["σ = 0"]) / measure(results["σ = 6"]),
        )  # fmt: skip
    for label in ("σ = 6", "σ = 0"):
        yield claim(
            source, f"At {label} the bias is still smaller than the sampling uncertainty.",
            f"{label}, bias over the width of the 95% range", at_most(1),
            mean_bias(results[label]) / true_width(results[label]),
        )  # fmt: skip
    for method, name in BANDS.items():
        impact = hours_rows(results[_AWRY], method).iloc[0]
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
            design=f"{DESIGN} Hours cannot move on impact, so coverage starts at horizon 1.",
            runs={key: trial(name, "cholesky", timing="recursive") for key, name in MODELS.items()},
            read=_short_run,
            setup=Setup("rbc-cev", ("cholesky",), {"timing": "recursive"}),
        ),
        Experiment(
            name="cev-long-run",
            covers="Figures 3 to 5",
            title="Long-run restrictions",
            design=DESIGN,
            runs={
                **{label: trial(name) for label, name in MODELS.items()},
                "impact": Simulation("rbc-ckm", ["long-run"], samples=SAMPLES),
            },
            read=_long_run,
            setup=Setup("rbc-ckm", ("long-run",)),
        ),
        Experiment(
            name="cev-smaller-tax",
            covers="Figure 6",
            title="Smaller labour tax shocks",
            design=DESIGN,
            runs={
                f"{model}, {size}": trial(MODELS[f"Two-shock {model}"], sigma_l=sigma / divisor)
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
            design=DESIGN,
            runs={label: trial("rbc-ckm", **given) for label, given in _CURVATURES.items()},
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
        # Scripts name experiments by position, so new ones go at the end.
        LIKELIHOOD,
        ACEL,
        RIVAL_MODELS,
    ),
)
