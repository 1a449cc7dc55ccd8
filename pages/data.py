"""Your data: from downloaded files to a finished SVAR, and whether to trust it."""

from svar_lab.kit import Page, View
from svar_lab.views.data import (
    checks,
    controls,
    downloads,
    file_cards,
    files,
    identification,
    results,
    steps,
    trust,
    variable_cards,
)

_CARDS = {
    "variables": variable_cards.series,
    "checks": checks.checks,
    "identification": identification.identification,
    "results": results.results,
    "trust": trust.trust,
    "download": downloads.download,
}

page = Page(
    path="data",
    name="Your data",
    question="What do these estimators say about my series, and should I trust them?",
    order=4,
    controls=controls.controls,
    views=[
        View("files", controls.STEPS["files"], file_cards.files),
        *(
            View(step, controls.STEPS[step], steps.step_view(step, one), step == "download")
            for step, one in _CARDS.items()
        ),
    ],
    opens_on=controls.OPENING_STEP,
    callbacks=files.register,
)
