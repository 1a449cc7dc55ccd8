"""What the experiments of ECB Working Paper 2534 (2021) have in common."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from svar_core.identification.method import Estimator
from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import Comparison, number
from svar_core.replication.experiment import Setup
from svar_core.replication.plots import Curve, line
from svar_core.replication.runs import Simulated, Simulation

MAX_SHARE, LONG_RUN, SPECTRAL, LIMITED, NAMS = (
    "Max-share",
    "Long-run",
    "Spectral",
    "Limited spectral",
    "NAMS",
)
METHODS = {
    MAX_SHARE: "max-share",
    LONG_RUN: "long-run",
    SPECTRAL: "spectral",
    LIMITED: "limited-spectral",
    NAMS: "nams",
}
SPECTRALS = [SPECTRAL, LIMITED]
CYCLES = {"frequency_band": "business-cycle"}
DESIGN = (
    "1,000 samples of 250 quarters and four lags. The long-run VAR always has productivity in "
    "differences."
)
ONE_ESTIMATE = (
    "Each sample gives one estimate, here by least squares. The paper does not say how it "
    "summarises a sample's 1,000 posterior draws."
)


def schemes(
    productivity: str = "level", long_run_hours: str = "level", **options: Any
) -> tuple[Estimator, ...]:
    """The five schemes, with hours in levels. `options` go to those that have them."""
    return tuple(
        estimator(name, label).with_defaults(
            {
                "productivity": productivity,
                "hours": long_run_hours if label == LONG_RUN else "level",
            }
            | options
        )
        for label, name in METHODS.items()
    )


def simulation(
    economy: str, estimators: Sequence[Estimator], parameters: Any = (), **design: Any
) -> Simulation:
    design = {"sample_size": 250, "horizon": 40} | design
    return Simulation(economy, estimators, dict(parameters), **design)


def setup(economy: str, parameters: Any = (), **options: Any) -> Setup:
    return Setup(economy, tuple(METHODS.values()), dict(parameters), {"sample_size": 250} | options)


def bias(
    run: Simulated, statistic: str = "response", variable: str = "productivity"
) -> pd.DataFrame:
    """The median less the truth: a row a horizon, a column an estimator."""
    rows = run.rows(statistic, variable=variable)
    errors = rows.assign(error=rows["median"] - rows["truth"])
    return errors.pivot(index="horizon", columns="estimator", values="error")[list(run.methods)]


def lines(panel: str, wide: pd.DataFrame) -> list[Curve]:
    """A line for each column, whose label is a scheme's, with any detail after a comma."""
    return [
        line(panel, str(label), wide.index, values, METHODS[str(label).split(",")[0]])
        for label, values in wide.items()
    ]


def correlations(
    source: str, row: str, run: Simulated, published: str, tail: int = 5, **notes: str
) -> Iterator[Comparison]:
    """`published` has each scheme's median and bracket, with | between schemes. The bracket runs
    from the percentile `tail`.
    """
    for label, cell in zip(METHODS, published.split("|"), strict=True):
        if not cell.strip():
            continue
        draws = run.resampled(label, "shock_correlation", "technology")
        ours = np.nanquantile(draws, [0.5, tail / 100, 1 - tail / 100], axis=1)
        names = ("median", f"{tail}th percentile", f"{100 - tail}th percentile")
        for name, text, statistics in zip(names, cell.split(), ours, strict=True):
            yield number(
                source, f"{row}: {name}", label, text, run.bootstrapped(statistics), **notes
            )
