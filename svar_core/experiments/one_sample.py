"""One draw of a study, looked at closely."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from svar_core.docstrings import documented
from svar_core.economies.economy import Economy
from svar_core.experiments.monte_carlo import plan_monte_carlo
from svar_core.identification.registry import Estimators
from svar_core.options import Integer, Slider
from svar_core.reduced_form.history import History
from svar_core.runtime.blocks import BLOCK_SIZE, Block

DRAW = Integer(
    name="draw",
    label="Sample number",
    explanation="Which of the study's simulated samples to look at, counted from 0.",
    default=0,
    minimum=0,
    maximum=10**9,
    slider=Slider(0, 99, 1),
)


@documented
def estimated_shocks(
    economy: str | Economy, estimators: Estimators | None = None, *, draw: int = 0, **design: Any
) -> pd.DataFrame:
    """The shock of interest in one draw of `monte_carlo`, true and estimated.

    Parameters
    ----------
    draw
        The number of that draw, from 0.
    design
        Keywords of `monte_carlo`, such as `sample_size`, `seed` and `lags`.

    Returns
    -------
    pandas.DataFrame
        `truth`, then a column an estimator. That is NaN in the periods that its lags use up, and
        throughout if the study drops that draw.

    Examples
    --------
    >>> correlations = sv.estimated_shocks("rbc-cev", "long-run").corr()
    """
    plan = plan_monte_carlo(economy, estimators, **design)
    number, position = divmod(DRAW.check(draw), BLOCK_SIZE)
    block = Block(plan.seed, number, position + 1)
    observables = plan.economy.observables
    history, shocks = History.simulated(plan.economy, block, plan.sample_size, observables)
    history = replace(history, values=history.values[position:], first=history.first + position)
    columns = {"truth": shocks[position, :, 0]}
    for pairing in plan.pairings:
        model = pairing.estimator.identify(history.sample(pairing.series, pairing.beside))
        with np.errstate(all="ignore"):
            estimated = model.shocks()[0, :, 0]
        known = model.form.has_residual[0] & model.usable[0]
        columns[pairing.estimator.label] = np.where(known, estimated, np.nan)
    return pd.DataFrame(columns).rename_axis("period")
