"""The options that each estimator had when it was released. Never add to an entry.

Checkpoints are named after these options' values, so a later option must leave the name alone while
it has its default. That default must give the numbers that the estimator gave without the option.
"""

from collections.abc import Mapping, Set

_SERIES = {"deterministic", "breaks", "hours", "quasi_difference", "variables"}
_VAR = _SERIES | {"lags", "max_lags", "dof_adjust"}
_TARGET = _VAR | {"target", "target_form", "productivity"}
_BAND = {"frequency_band", "shortest_period", "longest_period"}

RELEASED_OPTIONS: Mapping[str, Set[str]] = {
    "long-run": _VAR | {"recursive", "true_lag_sum"},
    "cev-nw": _VAR | {"recursive", "bandwidth"},
    "cev-am": _VAR | {"recursive", "bandwidth"},
    "lsf": _VAR | {"recursive", "bandwidth"},
    "cholesky": _VAR | {"ordering", "shock"},
    "max-share": _TARGET | {"target_horizon", "summed"},
    "nams": _TARGET | {"target_horizon"},
    "spectral": _TARGET | _BAND,
    "limited-spectral": _TARGET | _BAND | {"target_horizon"},
    "two-step": (_VAR - {"hours", "quasi_difference"}) | {"second_step", "shock_lags", "explained"},
    "varma": _SERIES | {"recursive", "ar_order", "ma_order", "long_lags"},
    "subspace": _SERIES | {"recursive", "states", "past", "future"},
}
