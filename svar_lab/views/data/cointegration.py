"""Johansen's tests, for the estimators that need a cointegrating rank."""

from svar_core.identification.vecm_report import VecmReport
from svar_lab.kit import Part, Table, Visit
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.findings import Findings
from svar_lab.views.data.result_table import ResultTable

_COLUMNS = {
    "estimator": "Estimator",
    "rank": "Rank",
    "trace": "Trace",
    "trace_critical": "Trace, 5% value",
    "trace_p_value": "Trace, p",
    "max_eigenvalue": "Max. eigenvalue",
    "max_eigenvalue_critical": "Max., 5% value",
    "max_eigenvalue_p_value": "Max., p",
}


def rank_card(visit: Visit, setup: Setup, found: Findings, script: str) -> list[Part]:
    readings = {
        label: one.johansen.reading
        for label, one in found.reports.items()
        if isinstance(one, VecmReport) and one.johansen
    }
    if not readings:
        return []
    several = len(readings) > 1
    rows, card = ResultTable(visit, setup, found, "cointegration", script).rows()
    shown = {key: title for key, title in _COLUMNS.items() if several or key != "estimator"}
    card["code"] += f"columns = {shown!r}\ntable = table[list(columns)].rename(columns=columns)\n"
    card["table"] = rows[list(shown)].rename(columns=shown)
    return [
        Table(
            title="How many long-run relations are there?",
            sentence=" ".join(f"{label}: " * several + text for label, text in readings.items()),
            footnote="Johansen's tests on the levels. Each row tests that the rank is no higher, "
            "and a statistic above its 5% value rejects that.",
            **card,
        )
    ]
