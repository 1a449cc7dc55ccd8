"""A whole analysis, the likelihood fit, and the test of a specification."""

import svar_core as sv
from benchmarks.report import Figure, seconds
from svar_core.analysis.results import TABLES
from svar_lab.exports import to_workbook


def _all_tables(analysis: sv.Analysis) -> None:
    results = sv.analyse(analysis)
    for name in TABLES:
        results.table(name)


def measure() -> list[Figure]:
    debate = sv.Analysis.of_example("hours-debate")
    six = sv.Analysis.of_example("ecb", estimators="cholesky")
    results = sv.analyse(debate)
    work = {
        "hours debate: three estimators, 1,000 draws, every table": lambda: _all_tables(debate),
        "its Excel workbook": lambda: to_workbook(results),
        "six variables, four lags, 1,000 draws, every table": lambda: _all_tables(six),
        "likelihood fit, two shocks, three starts": lambda: sv.fit_economy(debate.prepared),
        "likelihood fit, three shocks": lambda: sv.fit_economy(six.prepared, "rbc-cev-3"),
        "trust in the hours debate, 500 x 200 draws": lambda: sv.trust(debate).summary(),
    }
    return [Figure(name, seconds(task, 3), "s") for name, task in work.items()]
