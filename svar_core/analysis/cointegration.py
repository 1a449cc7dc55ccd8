"""Test a data set for cointegration."""

from typing import Any

import numpy as np

from svar_core.analysis.estimation import sample_for
from svar_core.analysis.frames import Cumulate
from svar_core.economies.economy import VARIABLES, Economy
from svar_core.errors import DataError, EstimationError
from svar_core.identification.johansen import SIGNIFICANCE, Johansen, johansen_of
from svar_core.identification.registry import estimator
from svar_core.identification.vecm_options import DETERMINISTIC, OF_THE_VAR
from svar_core.options import check_settings
from svar_core.reduced_form.specification import LAGS
from svar_core.reduced_form.vecm import VecmSpec, fit_vecm
from svar_core.series import variables_of


def johansen(
    data: Any,
    lags: int | str = LAGS.default,
    deterministic: str = DETERMINISTIC.default,
    *,
    significance: float = SIGNIFICANCE.default,
    cumulate: Cumulate = (),
    **options: Any,
) -> Johansen:
    """Test how many combinations of some trending series are stationary.

    Parameters
    ----------
    data : table
        The levels: a row a period and a column a variable, as for `estimate`.
    lags : int or {"aic", "bic", "hq"}
        Lags of the levels, which is one more than those of the differences.
    deterministic : {"none", "restricted constant", "constant", "restricted trend", "trend"}
        A restricted term is in the cointegrating relations alone. Both trends bring a constant.
    significance : float
        The level of the critical values, at which the rank is chosen.
    cumulate : names
        The columns that are differences. They are summed to their levels.
    **options
        `variables`, `max_lags`, `breaks`, `seasonal`, `exogenous` and `exclude`, as for `estimate`.

    Returns
    -------
    Johansen
        With the chosen `rank`, a `reading`, and both tests in `summary()`.

    Examples
    --------
    >>> growth = sv.economy("rbc-cev").simulate(2000, variables=["output", "consumption"])
    >>> sv.johansen(growth.cumsum(), lags=2, deterministic="restricted constant").rank
    1
    """
    if isinstance(data, Economy):
        raise DataError("A test needs a sample. Give it one from economy.simulate(...).")
    level = SIGNIFICANCE.check(significance)
    given = check_settings((*OF_THE_VAR, VARIABLES), options, "johansen")
    chosen = estimator("vecm", lags=lags, deterministic=deterministic, **given)
    chosen, sample, _ = sample_for(data, chosen, cumulate)
    spec, variables = VecmSpec.of(chosen.settings), variables_of(sample.series)
    with np.errstate(all="ignore"):
        form = fit_vecm(sample, spec, 0)
    if np.isnan(form.eigenvalues).any():
        raise EstimationError(
            f"The VAR in {', '.join(map(repr, variables))} is singular: one series follows exactly "
            "from the lags and deterministic terms, as a time trend does. Leave it out."
        )
    return johansen_of(form, spec, variables, level)
