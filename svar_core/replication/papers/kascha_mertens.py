"""Kascha and Mertens (2008), Tables 1 to 3."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.rbc import decision_rules
from svar_core.economies.registry import economy
from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import Comparison, at_least, claim, number
from svar_core.replication.experiment import Experiment, Finding, Paper, Results, Setup
from svar_core.replication.plots import Plot, bars
from svar_core.replication.runs import Simulated, Simulation

CALIBRATIONS: dict[str, tuple[str, dict[str, float]]] = {
    "KP": ("rbc-km-kp", {}),
    "KP, σ = 0": ("rbc-km-kp", {"curvature": 0}),
    "KP, σ = 6": ("rbc-km-kp", {"curvature": 6}),
    "CKM": ("rbc-km-ckm", {}),
    "CKM, σ = 0": ("rbc-km-ckm", {"curvature": 0}),
    "CKM, σ = 6": ("rbc-km-ckm", {"curvature": 6}),
    "CKM, σ_l / 2": ("rbc-km-ckm", {"sigma_l": 0.008 / 2}),
    "CKM, σ_l / 3": ("rbc-km-ckm", {"sigma_l": 0.008 / 3}),
}
VAR, SUBSPACE, VARMA = ESTIMATORS = (
    estimator("long-run", "VAR"),
    estimator("subspace", "Subspace", states=2, past=8, future=8),
    estimator("varma", "VARMA"),
)
VARIABLES = ("productivity", "hours")
TRIMMED = 0.02

TABLE_1 = {"CKM": ("0.9573", "0.9400", "-0.9557"), "KP": ("0.9573", "0.9930", "-0.9505")}
# Two rows a calibration: productivity, then hours. The true value; the VAR's mean and standard
# deviation; then for the subspace method and the VARMA those two and the MSE over the VAR's.
TABLE_2 = """
0.69   0.55 0.19   0.58 0.17 0.77   0.55 0.19 1.00
0.28   0.32 0.43   0.29 0.41 0.87   0.33 0.43 1.01
0.65   0.47 0.23   0.50 0.22 0.87   0.47 0.23 0.98
0.43   0.58 0.56   0.53 0.52 0.85   0.61 0.55 1.01
0.75   0.61 0.15   0.64 0.13 0.65   0.61 0.15 0.97
0.11   0.10 0.19   0.10 0.17 0.82   0.11 0.19 1.02
0.34   0.11 0.16   0.11 0.18 1.05   0.09 0.16 1.07
0.14   0.65 0.38   0.62 0.40 0.98   0.69 0.36 1.09
0.31  -0.11 0.21  -0.14 0.24 1.17  -0.15 0.20 1.11
0.21   1.25 0.49   1.27 0.55 1.08   1.35 0.46 1.12
0.36   0.30 0.08   0.31 0.08 0.92   0.30 0.08 0.98
0.05   0.12 0.17   0.10 0.17 0.90   0.13 0.17 1.03
0.34   0.26 0.09   0.26 0.09 0.94   0.26 0.09 1.00
0.14   0.25 0.21   0.24 0.21 0.89   0.27 0.21 1.03
0.34   0.28 0.06   0.29 0.07 0.91   0.29 0.06 0.96
0.14   0.19 0.14   0.17 0.14 0.89   0.19 0.14 1.01
"""
TABLE_3 = """
1.17   1.01  0.39    0.91  0.23 0.68    1.01  0.39 0.99
6.66  12.38 22.40    8.92 14.58 0.41   12.93 22.49 1.02
1.17   1.04  0.39    0.95  0.28 0.75    1.05  0.40 1.04
8.71  19.88 26.50   15.28 18.47 0.46   20.80 26.91 1.05
1.17   1.01  0.39    0.91  0.23 0.67    1.01  0.40 1.04
3.10   5.15 12.57    3.37  6.81 0.29    5.10 12.42 0.98
0.57   0.47  0.11    0.46  0.11 1.12    0.48  0.10 0.91
3.23   8.26  6.00    7.80  5.70 0.87    8.66  5.92 1.05
0.57   0.53  0.13    0.53  0.15 1.33    0.54  0.13 0.91
4.22  14.42  8.69   14.68  8.51 1.01   15.32  8.55 1.09
0.57   0.42  0.08    0.41  0.06 1.03    0.42  0.07 0.96
1.50   1.64  2.48    1.45  2.30 0.86    1.73  2.42 0.96
0.57   0.43  0.09    0.42  0.08 1.03    0.43  0.08 0.93
3.23   3.37  2.98    3.01  2.86 0.92    3.48  2.94 0.98
0.57   0.43  0.10    0.42  0.08 1.03    0.43  0.09 0.95
3.23   2.65  2.26    2.31  2.03 0.92    2.69  2.22 0.97
"""
_SUBSPACE_DETAILS = (
    "Not known. The paper does not say how it keeps its subspace estimates stationary and "
    "invertible; we drop those that are not, about 1% under KP."
)


def _roots(_: Results) -> Iterator[Finding]:
    columns = ("First AR root", "Second AR root", "MA root")
    for label, texts in TABLE_1.items():
        lab = economy(CALIBRATIONS[label][0])
        rule = decision_rules(lab).loc["hours", "labour_tax"]
        ours = rule["capital_root"], rule["shock_root"], -lab.invertibility().largest_eigenvalue
        for column, text, value in zip(columns, texts, ours, strict=True):
            yield number("Table 1", label, column, text, value)


def _impact(run: Simulated, label: str, variable: str) -> tuple[float, Floats]:
    truth = run.study.economy.impact.loc[variable, "technology"]
    return truth, run.resampled(label, "response", (variable, 0))


def _long_run(run: Simulated, label: str, variable: str) -> tuple[float, Floats]:
    """The first column of the Cholesky factor of the spectrum at frequency zero, trimmed."""
    truth = run.study.economy.state_space().long_run()[VARIABLES.index(variable), 0]
    own, cross = (
        run.resampled(label, "zero_spectrum", (name, VARIABLES[0]))
        for name in (VARIABLES[0], variable)
    )
    return truth, trimmed(cross / np.sqrt(own), TRIMMED)


def trimmed(values: Floats, share: float) -> Floats:
    """Each row, sorted, with this share of its values at either end turned to NaN."""
    ordered = np.sort(values, axis=1)
    count = np.isfinite(ordered).sum(axis=1, keepdims=True)
    cut, rank = np.round(share * count), np.arange(ordered.shape[1])
    return np.where((cut <= rank) & (rank < count - cut), ordered, np.nan)


def _table(source: str, published: str, results: Results) -> Iterator[Comparison]:
    draws_of = _impact if source == "Table 2" else _long_run
    lines = published.strip().splitlines()
    for (name, variable), line in zip(product(CALIBRATIONS, VARIABLES), lines, strict=True):
        run, row, texts = results[name], f"{name}: {variable}", iter(line.split())
        draws = {one.label: draws_of(run, one.label, variable) for one in ESTIMATORS}
        truth = draws[VAR.label][0]
        yield number(source, row, "True", next(texts), truth)
        squares = {key: np.nanmean((one - truth) ** 2, axis=1) for key, (_, one) in draws.items()}
        for label, (_, values) in draws.items():
            measures = {"mean": np.nanmean(values, axis=1), "sd": np.nanstd(values, axis=1, ddof=1)}
            if label != VAR.label:
                measures["MSE"] = squares[label] / squares[VAR.label]
            for measure, statistics in measures.items():
                ours = run.bootstrapped(statistics)
                cause = _SUBSPACE_DETAILS if label == SUBSPACE.label else ""
                yield number(source, row, f"{label} {measure}", next(texts), ours, cause=cause)


def _relative_errors(found: list[Comparison], label: str) -> Floats:
    """(calibrations, variables)."""
    values = [one.computed.value for one in found if one.column == f"{label} MSE"]
    return np.reshape(values, (-1, len(VARIABLES)))


def _estimates(results: Results) -> Iterator[Finding]:
    for source, published in (("Table 2", TABLE_2), ("Table 3", TABLE_3)):
        found = list(_table(source, published, results))
        yield from found
        ratios = {one: _relative_errors(found, one.label) for one in (SUBSPACE, VARMA)}
        curves = [
            bars(name.capitalize(), one.label, list(CALIBRATIONS), values[:, at], one.name)
            for at, name in enumerate(VARIABLES)
            for one, values in ratios.items()
        ]
        what = "impact" if source == "Table 2" else "long-run effect"
        title = f"Mean squared error of the {what}"
        yield Plot.of(source, title, curves, "Relative to the VAR's", x_title="")
        yield claim(
            source, f"The subspace method mostly beats the VAR on the {what}.",
            "rows in which its MSE is lower, %", at_least(50), 100 * np.mean(ratios[SUBSPACE] < 1),
        )  # fmt: skip
        yield claim(
            source, f"The VARMA brings no visible gain on the {what}.",
            "its MSE over the VAR's, mean of the rows", at_least(0.95), ratios[VARMA].mean().item(),
        )  # fmt: skip


PAPER = Paper(
    "kascha-mertens",
    "Kascha-Mertens",
    "Kascha and Mertens (2008)",
    "Business Cycle Analysis and VARMA Models. Norges Bank, Working Paper 2008/5",
    "Models with a moving average are correctly specified, yet gain little over a VAR: the "
    "processes themselves make the long-run restriction hard for any method.",
    (
        Experiment(
            name="kascha-mertens-roots",
            covers="Table 1",
            title="Roots that almost cancel",
            design="Exact. Depreciation is 6% a year; the table misprints 60%.",
            read=_roots,
            setup=Setup("rbc-km-ckm", ("long-run", "subspace", "varma")),
        ),
        Experiment(
            name="kascha-mertens-estimates",
            covers="Tables 2 and 3",
            title="VAR, state space and VARMA",
            design="1,000 samples of 180 quarters in each of eight calibrations. Table 2 has "
            "technology's impact. Table 3 has its long-run effect, without the highest and lowest "
            "2% of estimates. Mean squared errors (MSE) are relative to the VAR's.",
            runs={
                label: Simulation(name, ESTIMATORS, parameters, keep=["zero_spectrum"])
                for label, (name, parameters) in CALIBRATIONS.items()
            },
            read=_estimates,
            setup=Setup("rbc-km-kp", ("long-run", "subspace", "varma")),
        ),
    ),
)
