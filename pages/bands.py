"""Confidence bands: the coverage experiment of Christiano, Eichenbaum and Vigfusson (2006)."""

from functools import cache

import svar_core as sv
from svar_core.identification.registry import ESTIMATOR_OPTIONS
from svar_lab.kit import Page, Visit
from svar_lab.studies.controls import TRUE_SHOCK, ask_economy
from svar_lab.studies.following import follow_study
from svar_lab.views.bands import VIEWS, CoverageStudy, ask_coverage_study

_PARAMETERS = {option.name for family in sv.ECONOMIES.values() for option in family.options}
_SETTINGS = sorted({"economy", TRUE_SHOCK, "estimator", *_PARAMETERS, *ESTIMATOR_OPTIONS})


@cache
def _examples() -> dict[str, dict[str, str]]:
    """Not a constant, since solving an economy would hold up the server's start."""
    # Section 3.3 of the paper: indivisible labour, and labour-tax shocks twice as large as CKM's.
    failing = sv.economy("rbc-ckm", curvature=0, sigma_l=2 * 0.0136).parameters["variance_ratio"]
    return {
        "Long-run": {},
        "Short-run": {"timing": "recursive", "estimator": "cholesky"},
        "Bands fail": {"economy": "rbc-ckm", "curvature": "0", "variance_ratio": f"{failing:.4g}"},
    }


def controls(visit: Visit) -> CoverageStudy:
    now = {key: visit.panel.given(key) for key in _SETTINGS if visit.panel.is_set(key)}
    visit.toolbar.buttons(
        "CEV's examples",
        {name: dict.fromkeys(_SETTINGS) | state for name, state in _examples().items()},
        [name for name, state in _examples().items() if state == now],
    )
    with visit.panel.following():
        economy = ask_economy(visit.panel)
    study = ask_coverage_study(visit, economy)
    follow_study(visit.panel, study.experiment.estimators)
    return study


page = Page(
    path="bands",
    name="Confidence bands",
    question="Does a 95% band hold the truth 95% of the time?",
    order=3,
    controls=controls,
    follows=True,
    views=VIEWS,
)
