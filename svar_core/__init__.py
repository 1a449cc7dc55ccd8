"""See whether a structural VAR finds the true shock."""

from typing import TYPE_CHECKING

from svar_core.analysis.estimation import estimate
from svar_core.errors import (
    ClusterError,
    DataError,
    EstimationError,
    LimitError,
    ModelError,
    OptionError,
    RowOrderWarning,
    SvarError,
    UnusedOptionWarning,
)
from svar_core.lazy import import_on_first_use
from svar_core.version import __version__

# Each of these is imported when it is first used.
if TYPE_CHECKING:
    from svar_core.analysis.analyse import analyse, plan_analysis
    from svar_core.analysis.band_methods import BAND_METHODS
    from svar_core.analysis.bands import Bands
    from svar_core.analysis.cointegration import johansen
    from svar_core.analysis.counterfactual import Counterfactual
    from svar_core.analysis.description import Analysis
    from svar_core.analysis.fit import Fit
    from svar_core.analysis.forecast import Forecast
    from svar_core.analysis.results import AnalysisResults
    from svar_core.analysis.study_file import read_analysis, write_analysis
    from svar_core.batch.export import batch_text
    from svar_core.batch.keys import BatchFileError
    from svar_core.batch.output import BatchResults
    from svar_core.batch.run_batch import run_batch
    from svar_core.data import (
        DATA_EXAMPLES,
        DESIGNS,
        AmbiguityError,
        Formula,
        Prepared,
        Reading,
        Recipe,
        combine,
        data_example,
        prepare,
        read_file,
        read_series,
        unit_root_tests,
        us_data,
    )
    from svar_core.economies.economy import Economy
    from svar_core.economies.rbc import decision_rules
    from svar_core.economies.registry import ECONOMIES, economy
    from svar_core.economies.rotation import rotated_responses
    from svar_core.experiments.coverage import coverage, plan_coverage
    from svar_core.experiments.coverage_result import Coverage
    from svar_core.experiments.discrimination import discriminate
    from svar_core.experiments.economy_fit import (
        EconomyFit,
        fit_economy,
        plan_fit_economy,
        us_estimates,
    )
    from svar_core.experiments.fragility import fragility, plan_fragility
    from svar_core.experiments.fragility_result import Fragility
    from svar_core.experiments.likelihood import log_likelihood
    from svar_core.experiments.monte_carlo import monte_carlo, plan_monte_carlo
    from svar_core.experiments.one_sample import estimated_shocks
    from svar_core.experiments.ranking import plan_rank_schemes, rank_schemes
    from svar_core.experiments.ranking_result import Ranking
    from svar_core.experiments.scores import MEASURES
    from svar_core.experiments.spectrum_errors import zero_spectrum_errors
    from svar_core.experiments.statistics import STATISTICS
    from svar_core.experiments.study import Study
    from svar_core.experiments.sweep import Sweep, plan_sweep, sweep
    from svar_core.experiments.truncation import truncation_bias
    from svar_core.experiments.trust import plan_trust, trust
    from svar_core.experiments.trust_result import Trust
    from svar_core.experiments.var_economy import var_economy
    from svar_core.figures.plotted import plot
    from svar_core.identification.johansen import Johansen
    from svar_core.identification.method import Estimator
    from svar_core.identification.registry import ESTIMATORS, estimator
    from svar_core.model_files.limits import ModelFileError
    from svar_core.model_files.model import (
        ModelFile,
        example_models,
        open_model,
        parse_model,
        read_model,
        state_space_model,
    )
    from svar_core.own import define_economy, define_estimator, register
    from svar_core.replication.replicate import Replication, papers, replicate
    from svar_core.tables.tabulated import to_latex
else:
    __getattr__, __dir__ = import_on_first_use(__name__)

__all__ = [
    "BAND_METHODS",
    "DATA_EXAMPLES",
    "DESIGNS",
    "ECONOMIES",
    "ESTIMATORS",
    "MEASURES",
    "STATISTICS",
    "AmbiguityError",
    "Analysis",
    "AnalysisResults",
    "Bands",
    "BatchFileError",
    "BatchResults",
    "ClusterError",
    "Counterfactual",
    "Coverage",
    "DataError",
    "Economy",
    "EconomyFit",
    "EstimationError",
    "Estimator",
    "Fit",
    "Forecast",
    "Formula",
    "Fragility",
    "Johansen",
    "LimitError",
    "ModelError",
    "ModelFile",
    "ModelFileError",
    "OptionError",
    "Prepared",
    "Ranking",
    "Reading",
    "Recipe",
    "Replication",
    "RowOrderWarning",
    "Study",
    "SvarError",
    "Sweep",
    "Trust",
    "UnusedOptionWarning",
    "__version__",
    "analyse",
    "batch_text",
    "combine",
    "coverage",
    "data_example",
    "decision_rules",
    "define_economy",
    "define_estimator",
    "discriminate",
    "economy",
    "estimate",
    "estimated_shocks",
    "estimator",
    "example_models",
    "fit_economy",
    "fragility",
    "johansen",
    "log_likelihood",
    "monte_carlo",
    "open_model",
    "papers",
    "parse_model",
    "plan_analysis",
    "plan_coverage",
    "plan_fit_economy",
    "plan_fragility",
    "plan_monte_carlo",
    "plan_rank_schemes",
    "plan_sweep",
    "plan_trust",
    "plot",
    "prepare",
    "rank_schemes",
    "read_analysis",
    "read_file",
    "read_model",
    "read_series",
    "register",
    "replicate",
    "rotated_responses",
    "run_batch",
    "state_space_model",
    "sweep",
    "to_latex",
    "truncation_bias",
    "trust",
    "unit_root_tests",
    "us_data",
    "us_estimates",
    "var_economy",
    "write_analysis",
    "zero_spectrum_errors",
]
