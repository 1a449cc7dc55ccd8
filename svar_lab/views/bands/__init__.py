"""The Confidence bands page. Its controls and views work for any economy."""

from svar_lab.kit import View
from svar_lab.views.bands import charts
from svar_lab.views.bands.controls import CoverageStudy, ask_coverage_study

VIEWS = (
    View("coverage", "Coverage", charts.coverage),
    View("average", "Average bands", charts.average_bands),
    View("samples", "Sample by sample", charts.sample_by_sample),
)

__all__ = ["VIEWS", "CoverageStudy", "ask_coverage_study"]
