"""How Christiano, Eichenbaum and Vigfusson (2006) try an estimator and its bands."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from svar_core.figures import Line
from svar_core.replication.comparisons import Measured
from svar_core.replication.experiment import Results
from svar_core.replication.plots import Curve, Plot, fan, line
from svar_core.replication.runs import BandTrial, select, with_published_error

SAMPLES, BOOTSTRAP_DRAWS, HORIZON = 1000, 200, 10
MODELS = {
    "Two-shock MLE": "rbc-cev",
    "Two-shock CKM": "rbc-ckm",
    "Three-shock MLE": "rbc-cev-3",
    "Three-shock CKM": "rbc-ckm-3",
}
MEASURES = {"total": "Variance", "hp_filtered": "HP-filtered", "one_step": "One step ahead"}
BANDS = {"percentile": "percentile", "sd": "standard-deviation"}
DESIGN = (
    "1,000 samples of 180 quarters, four lags, and 200 bootstrap draws for each sample's 95% "
    "bands. Claims are checked on the average of horizons 0 to 10."
)


def trial(name: str, scheme: str = "long-run", **parameters: Any) -> BandTrial:
    return BandTrial(name, scheme, parameters, SAMPLES, BOOTSTRAP_DRAWS, HORIZON)


def hours_rows(table: pd.DataFrame, method: str = "percentile") -> pd.DataFrame:
    return select(table, variable="hours", method=method)


def true_width(table: pd.DataFrame) -> float:
    return hours_rows(table)["true_width"].mean()


def mean_bias(table: pd.DataFrame) -> float:
    return (hours_rows(table)["mean"] - hours_rows(table)["truth"]).abs().mean()


def mean_coverage(table: pd.DataFrame, method: str) -> Measured:
    """Hits at nearby horizons go together, so the mean of their errors is that of their mean, or
    a little more.
    """
    rows = hours_rows(table, method).query("width > 1e-9")
    value, error = 100 * rows[["coverage", "coverage_se"]].mean()
    return with_published_error(value, error, rows["draws"].iloc[0], SAMPLES)


def response_plot(
    source: str, results: Results, scheme: str | Mapping[str, str], columns: int
) -> Plot:
    """`scheme` is that of every panel, or of each."""
    curves: list[Curve] = []
    for panel, table in results.items():
        rows = hours_rows(table).rename(
            columns={"true_lower": "lower_95", "true_upper": "upper_95"}
        )
        curves += fan(
            panel,
            rows,
            scheme if isinstance(scheme, str) else scheme[panel],
            levels=[95],
            centre="mean",
        )
        for method, name in BANDS.items():
            band = hours_rows(table, method)
            for edge in ("lower", "upper"):
                curves.append(line(panel, f"Average {name} band", band["horizon"], band[edge]))
    title = "The response of hours, its true spread and the average confidence bands"
    return Plot.of(source, title, curves, columns=columns)


def coverage_plot(results: Results, source: str = "Figures 3 and 4") -> Plot:
    curves = []
    for panel, table in results.items():
        for method, name in BANDS.items():
            rows = hours_rows(table, method).query("width > 1e-9")
            label = f"{name.capitalize()} band"
            curves.append(line(panel, label, rows["horizon"], 100 * rows["coverage"]))
        curves.append((panel, Line.truth([0, HORIZON], [95, 95], "Nominal")))
    title = "How often a 95% band holds the true response"
    return Plot.of(source, title, curves, "Percent of samples", columns=min(4, len(results)))
