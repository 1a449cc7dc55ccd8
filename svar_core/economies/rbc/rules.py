"""The decision rules of a real business cycle economy, as lag polynomials."""

import numpy as np
import pandas as pd

from svar_core.economies.economy import Economy
from svar_core.errors import ModelError, check_type
from svar_core.series import LEVEL


def decision_rules(economy: Economy) -> pd.DataFrame:
    """Each stationary variable's response to each shock, in the form of Fève and Guay (2006, 4.1):

        x_t = impact (1 - ma_root L) / ((1 - capital_root L)(1 - shock_root L)) ε_t.

    Parameters
    ----------
    economy
        One of the RBC economies.

    Returns
    -------
    pandas.DataFrame
        A row a (variable, shock). `impact` is in percent, to one standard deviation, so for shocks
        of size 0.01 it is the paper's coefficient. Where it is zero, `ma_root` is NaN.

    Examples
    --------
    >>> rules = sv.decision_rules(sv.economy("rbc-feve-guay"))
    """
    check_type("economy", economy, Economy, "Write, say, sv.economy('rbc-feve-guay').")
    timing = economy.parameters.get("timing", "standard")
    if not economy.name.startswith("rbc-") or economy.family.fingerprint or timing != "standard":
        raise ModelError(
            "Decision rules take this form only in the built-in RBC economies under standard "
            f"timing, not in {economy!r}. Use its irf instead."
        )
    variables = [one.variable for one in economy.dynamics.observables if one.difference == LEVEL]
    impact, next_quarter = economy.responses(1, variables)
    # The states are capital and then one wedge a shock; technology growth is white noise.
    capital_root, *wedge_roots = np.diag(economy.dynamics.system.A)[: len(economy.shocks)]
    shock_root = np.tile([0.0, *wedge_roots], len(variables))
    decay = next_quarter / np.where(np.abs(impact) > 1e-12, impact, np.nan)
    return pd.DataFrame(
        {
            "impact": impact.ravel(),
            "ma_root": capital_root + shock_root - decay.ravel(),
            "capital_root": capital_root,
            "shock_root": shock_root,
        },
        index=pd.MultiIndex.from_product([variables, economy.shocks], names=["variable", "shock"]),
    )
