"""The sets of shocks that a two-variable economy's data cannot tell apart."""

import numpy as np
import pandas as pd

from svar_core.docstrings import documented
from svar_core.economies.economy import Economy
from svar_core.errors import ModelError


@documented
def rotated_responses(economy: Economy, angle: float, horizon: int = 40) -> pd.DataFrame:
    """Responses to the shocks with impact P Q(angle), all of which fit the data alike.

    P is the Cholesky factor of the forecast errors' covariance, and Q = [[cos, sin], [sin, -cos]].

    Parameters
    ----------
    economy
        An `Economy` whose VAR has two variables.
    angle
        In degrees.

    Returns
    -------
    pandas.DataFrame
        Laid out like `Economy.irf`.

    Examples
    --------
    >>> responses = sv.rotated_responses(sv.economy("rbc-cev"), 30)
    """
    if economy.impact.shape != (2, 2):
        raise ModelError("One angle describes the shocks only with two variables and two shocks.")
    impact, true = economy.impact.to_numpy(), economy.irf(horizon)[list(economy.variables)]
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    candidate = np.linalg.cholesky(impact @ impact.T) @ np.array([[cos, sin], [sin, -cos]])
    mixed = true.to_numpy().reshape(-1, 2, 2) @ np.linalg.solve(impact, candidate)
    columns = pd.MultiIndex.from_product(
        [economy.variables, ["shock 1", "shock 2"]], names=true.columns.names
    )
    return pd.DataFrame(mixed.reshape(-1, 4), true.index, columns)
