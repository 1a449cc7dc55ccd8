"""Can an estimated sign tell two economies apart? The test of Erceg, Guerrieri and Gust (2005), as
Christiano, Eichenbaum and Vigfusson (2006) describe it in section 3.4.
"""

import numpy as np
import pandas as pd

from svar_core.docstrings import documented
from svar_core.errors import OptionError, unknown_name
from svar_core.experiments.study import Study
from svar_core.options import Integer

_FINDINGS = {"falls": -1, "rises": 1}


@documented
def discriminate(first: Study, second: Study, variable: str, periods: int = 2) -> pd.DataFrame:
    """How often an estimated response falls, or rises, in two studies of rival economies.

    Parameters
    ----------
    first
        A `Study` of one economy.
    second
        A `Study` of its rival.
    periods
        For how many periods, from the impact on, the response must keep its sign.

    Returns
    -------
    pandas.DataFrame
        A row for each finding and each estimator that both studies have. `first` and `second` are
        the finding's probabilities, with their Monte Carlo errors. `odds` is their ratio: the
        factor by which that finding in real data favours the first economy.

    Examples
    --------
    >>> rivals = [sv.monte_carlo(name, horizon=1) for name in ("nk-medium", "rbc-cev-3")]
    >>> bool(sv.discriminate(*rivals, "hours").loc[("long-run", "falls"), "odds"] > 1)
    True
    """
    if not (isinstance(first, Study) and isinstance(second, Study)):
        raise OptionError("Give two results of monte_carlo, one for each economy.")
    periods = Integer(
        name="periods",
        label="Periods",
        explanation="For how long the sign must last, the impact included.",
        default=2,
        minimum=1,
        maximum=1 + min(first.horizon, second.horizon),
    ).check(periods)
    others = {one.label for one in second.estimators}
    shared = [one.label for one in first.estimators if one.label in others]
    if not shared:
        raise OptionError("The two studies have no estimator in common. Run both with one label.")
    rows = {}
    for label in shared:
        paths = [_paths(study, label, variable)[:, :periods] for study in (first, second)]
        for finding, sign in _FINDINGS.items():
            rows[label, finding] = [
                x for one in paths for x in _share((sign * one > 0).all(axis=1))
            ]
    table = pd.DataFrame(
        list(rows.values()),
        pd.MultiIndex.from_tuples(rows, names=["estimator", "finding"]),
        ["first", "first_se", "second", "second_se"],
    )
    return table.assign(odds=table["first"] / table["second"])


def _paths(study: Study, estimator: str, variable: str) -> np.ndarray:
    estimates = study.estimates(estimator)
    known = list(estimates.columns.unique("variable"))
    if variable not in known:
        raise unknown_name(f"variable of {estimator}", variable, known, "variable")
    return estimates[variable].to_numpy()


def _share(hits: np.ndarray) -> tuple[float, float]:
    if not len(hits):
        return np.nan, np.nan
    share = float(hits.mean())
    return share, (share * (1 - share) / len(hits)) ** 0.5
