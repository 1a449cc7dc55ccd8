"""The Confidence bands page. After the economy, `ask_trial` and `VIEWS` work for any model."""

from svar_lab.coverage import views
from svar_lab.coverage.trial import Trial, ask_trial
from svar_lab.kit import View

VIEWS = (
    View("coverage", "Coverage", views.coverage),
    View("average", "Average bands", views.average_bands),
    View("samples", "Sample by sample", views.sample_by_sample),
)

__all__ = ["VIEWS", "Trial", "ask_trial"]
