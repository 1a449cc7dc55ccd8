"""See whether a structural VAR finds the true shock."""

from svar_core.analysis.estimation import estimate
from svar_core.analysis.fit import Fit
from svar_core.economies.economy import Economy
from svar_core.economies.registry import ECONOMIES, economy
from svar_core.errors import (
    DataError,
    EstimationError,
    LimitError,
    ModelError,
    OptionError,
    SvarError,
)
from svar_core.experiments.monte_carlo import monte_carlo, plan_monte_carlo
from svar_core.experiments.statistics import STATISTICS
from svar_core.experiments.study import Study
from svar_core.experiments.sweep import Sweep, plan_sweep, sweep
from svar_core.identification.method import Estimator
from svar_core.identification.registry import ESTIMATORS, estimator
from svar_core.version import __version__

__all__ = [
    "ECONOMIES",
    "ESTIMATORS",
    "STATISTICS",
    "DataError",
    "Economy",
    "EstimationError",
    "Estimator",
    "Fit",
    "LimitError",
    "ModelError",
    "OptionError",
    "Study",
    "SvarError",
    "Sweep",
    "__version__",
    "economy",
    "estimate",
    "estimator",
    "monte_carlo",
    "plan_monte_carlo",
    "plan_sweep",
    "sweep",
]
