"""The bias that no amount of data removes, against the lag length."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from svar_core.docstrings import documented
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE, Economy
from svar_core.errors import EstimationError, OptionError, SvarError
from svar_core.identification.method import Estimator
from svar_core.identification.registry import Estimators, estimator, facing
from svar_core.reduced_form.history import Offer
from svar_core.runtime.pool import parallel_map
from svar_core.series import variables_of

LAG_LENGTHS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 100, 150, 200, 300)


@documented
def truncation_bias(
    economy: str | Economy,
    estimators: Estimators | None = None,
    lags: Iterable[int] = LAG_LENGTHS,
    *,
    horizon: int = 0,
    sample_size: int = SAMPLE_SIZE.default,
    **options: Any,
) -> pd.DataFrame:
    """The bias that endless data would leave in the responses, at each lag length.

    An estimator with no lag length, or no population version in this economy, is refused.

    Parameters
    ----------
    lags
        The lag lengths to try.
    sample_size
        Serves only an automatic bandwidth.

    Returns
    -------
    pandas.DataFrame
        A row for each estimator, lags, variable and horizon, with its truth, population and bias.

    Examples
    --------
    >>> table = sv.truncation_bias("rbc-ckm", "long-run", lags=[4, 100])
    """
    solved, chosen = facing(economy, estimators, options)
    design = HORIZON.check(horizon), SAMPLE_SIZE.check(sample_size)
    lengths = list(lags) if isinstance(lags, Iterable) else [lags]
    if not lengths:
        raise OptionError("lags must list at least one lag length.", "lags")
    variants = []
    for one in chosen:
        if "lags" not in one.settings:
            raise OptionError(f"{one.label} has no lag length to vary.", "estimators")
        variants += [estimator(one, one.label, lags=length).within(solved) for length in lengths]
    tables = parallel_map(lambda one: _population_responses(solved, one, *design), variants)
    return pd.concat(list(tables), ignore_index=True)


def _population_responses(
    economy: Economy, chosen: Estimator, horizon: int, sample_size: int
) -> pd.DataFrame:
    series = chosen.series(Offer.of(economy))
    try:
        model = chosen.identify(chosen.population(economy, sample_size))
    except SvarError as error:
        raise EstimationError(f"{chosen.label} has no population estimate. {error}") from error
    lags = chosen.settings["lags"]
    if not model.usable[0]:
        raise EstimationError(f"With {lags} lags, {chosen.label} is singular in population.")
    variables = variables_of(series)
    truth = economy.responses(horizon, variables)[:, :, 0].T.ravel()
    population = model.responses(horizon, 1)[0, :, :, 0].T.ravel()
    return pd.DataFrame(
        {
            "estimator": chosen.label,
            "lags": lags,
            "variable": np.repeat(variables, horizon + 1),
            "horizon": np.tile(np.arange(horizon + 1), len(variables)),
            "truth": truth,
            "population": population,
            "bias": population - truth,
        }
    )
