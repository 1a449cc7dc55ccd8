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

POSTERIOR_DRAWS = 5
"""For each sample; the paper has 1,000. Pooled quantiles are the same but for Monte Carlo error."""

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
DESIGN = (
    f"1,000 samples of 250 quarters, four lags, and {POSTERIOR_DRAWS} flat-prior posterior draws "
    "of each sample (the paper has 1,000), all pooled. The long-run VAR always has productivity in "
    "differences."
)


def schemes(productivity: str = "level", **options: Any) -> tuple[Estimator, ...]:
    """The five schemes, with hours in levels. `options` go to those that have them."""
    shared = {"productivity": productivity, "hours": "level", **options}
    return tuple(estimator(name, label).with_defaults(shared) for label, name in METHODS.items())


def pooled(
    economy: str, estimators: Sequence[Estimator], parameters: Any = (), **design: Any
) -> Simulation:
    design = {"sample_size": 250, "horizon": 40, "posterior": POSTERIOR_DRAWS} | design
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
    source: str, row: str, run: Simulated, published: str, **notes: str
) -> Iterator[Comparison]:
    """`published` has each scheme's median, 5th and 95th percentile, with | between schemes."""
    for label, cell in zip(METHODS, published.split("|"), strict=True):
        if not cell.strip():
            continue
        draws = run.resampled(label, "shock_correlation", "technology")
        ours = np.nanquantile(draws, [0.5, 0.05, 0.95], axis=1)
        names = ("median", "5th percentile", "95th percentile")
        for name, text, statistics in zip(names, cell.split(), ours, strict=True):
            yield number(
                source, f"{row}: {name}", label, text, run.bootstrapped(statistics), **notes
            )
