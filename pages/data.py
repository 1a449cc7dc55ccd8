"""Your data: from downloaded files to a finished SVAR, and whether to trust it."""

from svar_lab.data import checks, desk, downloading, file_cards, files, results, steps, trusting
from svar_lab.kit import Page, View

_CARDS = {
    "variables": checks.series,
    "checks": checks.checks,
    "results": results.results,
    "trust": trusting.trust,
    "download": downloading.download,
}

page = Page(
    path="data",
    name="Your data",
    question="What do these estimators say about my series, and should I trust them?",
    order=4,
    controls=desk.controls,
    views=[
        View("files", desk.STEPS["files"], file_cards.files),
        *(View(step, desk.STEPS[step], steps.step_view(step, one)) for step, one in _CARDS.items()),
    ],
    opens_on=desk.OPENING_STEP,
    callbacks=files.register,
)
