"""ECB Working Paper 2534 (2021), Lemma 1: errors in an autoregression's distant responses."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import at_least, at_most, claim
from svar_core.replication.experiment import Experiment, Finding, Results, Setup
from svar_core.replication.papers import ecb_shared as ecb
from svar_core.replication.plots import Plot, fan

# With equally persistent shocks, productivity is the lemma's AR(1), and its own innovation is the
# shock of a one-variable VAR.
_AR_1 = {"rho_z": 0.9, "rho_b": 0.9}
_OPTIONS = {"lags": 1, "variables": "productivity"}
_SOURCE = "Lemma 1"


def _powers(results: Results) -> Iterator[Finding]:
    (run,) = results.values()
    draws = run.resampled("AR(1)", "response", ("productivity", 1))
    draws = draws / run.resampled("AR(1)", "response", ("productivity", 0))
    phi, horizons = _AR_1["rho_z"], np.arange(41)
    powers = pd.DataFrame(draws[0, :, None] ** horizons)
    rows = pd.DataFrame({"horizon": horizons, "truth": phi**horizons, "mean": powers.mean()})
    rows = rows.assign(lower_95=powers.quantile(0.025), upper_95=powers.quantile(0.975))
    curves = fan("", rows, "cholesky", levels=[95], centre="mean")
    yield Plot.of(_SOURCE, "The estimated response of an AR(1) to a unit shock", curves, "Response")
    for words, quantity, allowed, statistics, cause in (
        ("Least squares underestimates φ.", "its mean error", at_most(0),
         np.nanmean(draws, axis=1) - phi, ""),
        ("Convexity pushes distant responses up, against that bias.",
         "mean response after ten years over that of the mean φ", at_least(1),
         np.nanmean(draws**40, axis=1) / np.nanmean(draws, axis=1) ** 40, ""),
        ("The variance of the estimated response grows with the horizon.",
         "that after ten years over that after five", at_least(1),
         np.nanvar(draws**40, axis=1) / np.nanvar(draws**20, axis=1),
         "Where φ is below one, every estimate dies out, and its variance with it. Only the "
         "variance relative to the true response keeps growing."),
    ):  # fmt: skip
        yield claim(_SOURCE, words, quantity, allowed, run.bootstrapped(statistics), cause=cause)


EXPERIMENT = Experiment(
    name="ecb-lemma",
    covers=_SOURCE,
    title="Why distant horizons are hard",
    design="1,000 samples of 250 quarters from an AR(1). The lemma has no values; φ = 0.9 is the "
    "persistence of technology in section 4.2.",
    runs={
        "AR(1)": ecb.simulation(
            "toy-low-frequency", [estimator("cholesky", "AR(1)", **_OPTIONS)], _AR_1, horizon=1
        )
    },
    read=_powers,
    setup=Setup("toy-low-frequency", ("cholesky",), _AR_1, {"sample_size": 250, "lags": 1}),
)
