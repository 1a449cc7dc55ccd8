"""What the simulations of Fève and Guay (2006) have in common, and their second reading."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from svar_core.economies.rbc.model import SteadyState
from svar_core.experiments.scores import response_scores
from svar_core.identification.method import Estimator
from svar_core.identification.registry import estimator
from svar_core.replication.comparisons import Comparison, Measured
from svar_core.replication.experiment import Setup
from svar_core.replication.runs import Simulated, Simulation

TWO_SHOCKS, THREE_SHOCKS = "rbc-feve-guay", "rbc-feve-guay-3"
LSVAR = estimator("long-run", "LSVAR", variables=("productivity", "hours"))
DSVAR = estimator(LSVAR, "DSVAR", hours="difference")
CYSVAR = estimator("two-step", "CYSVAR")
CYSVAR_LEVEL = estimator("two-step", "CYSVAR-h", second_step="level")
CYSVAR_DIFFERENCE = estimator("two-step", "CYSVAR-Δh", second_step="difference")

INFERRED = (
    "Technology grows by 0.4% a quarter, where Table 1 prints 0.36%, and the real rate is 0.75%.",
    "Steady-state hours solve H/(1 − H) = (1 − α)(C/Y)/ψ, where the household's condition has Y/C.",
)
_ZEROS = (
    "It comes back in a second reading, which is inferred: the whole response counts as zero in "
    "each sample whose regression in levels has hours falling on impact. That uses the sign of the "
    "truth, so no estimator can do it."
)


def calibration(name: str) -> dict[str, float]:
    """The inferred parameters. The capital share, depreciation and ψ are those of Table 1."""
    growth, real_rate, alpha, psi = 1.004, 1.0075, 0.33, 2.5
    beta, mu_z = growth / real_rate, math.log(growth)
    government = 0.2 if name == THREE_SHOCKS else 0.0
    steady = SteadyState(alpha, beta, 0.015, mu_z, government_share=government)
    work_to_leisure = (1 - alpha) * steady.consumption_share / psi
    return {"beta": beta, "mu_z": mu_z, "mean_hours": work_to_leisure / (1 + work_to_leisure)}


def simulation(name: str, estimators: Sequence[Estimator], **parameters: float) -> Simulation:
    given = calibration(name) | parameters
    return Simulation(name, estimators, given, 1000, 200, 12, ["shock_correlation"])


def setup(name: str, rival: str = "two-step", parameters: Any = (), **options: Any) -> Setup:
    design = {"sample_size": 200, "horizon": 12} | options
    return Setup(name, ("long-run", rival), calibration(name) | dict(parameters), design)


def zeroed_scores(run: Simulated) -> pd.DataFrame:
    """CYSVAR's scores for hours under the second reading: a row a horizon."""
    hours = run.study.estimates(CYSVAR.label)["hours"]
    falls = run.study.estimates(CYSVAR_LEVEL.label)["hours", 0].reindex(hours.index) < 0
    hours.loc[falls] = 0.0
    truth = run.rows(estimator=CYSVAR.label, variable="hours")["truth"].to_numpy()
    scores = response_scores(hours.to_numpy().T[None], truth[None])
    return pd.DataFrame({name: values[0] for name, values in scores.items()})


def with_zeros(comparison: Comparison, zeroed: Measured | float) -> Comparison:
    return comparison.read_again("zeroed", _ZEROS, zeroed)
