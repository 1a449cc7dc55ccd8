"""What a scheme estimates and tests besides its shocks, such as A and B or variance ratios."""

from collections.abc import Mapping
from typing import Any

from svar_core.identification.vecm_report import VecmReport
from svar_lab.kit import Part, Table, Visit
from svar_lab.kit.wording import in_words
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.findings import Findings
from svar_lab.views.data.result_table import ResultTable

_PARAMETERS = {
    "estimator": "Estimator",
    "parameter": "Parameter",
    "row": "Row",
    "column": "Column",
    "estimate": "Estimate",
    "se": "Standard error",
}
_TESTS = {
    "estimator": "Estimator",
    "test": "Test",
    "statistic": "Statistic",
    "df": "Degrees of freedom",
    "p_value": "p-value",
}
_RANKS = {
    "estimator": "Estimator",
    "rank": "Rank",
    "trace": "Trace",
    "trace_critical": "5% value (trace)",
    "trace_p_value": "p (trace)",
    "max_eigenvalue": "Max. eigenvalue",
    "max_eigenvalue_critical": "5% value (max.)",
    "max_eigenvalue_p_value": "p (max.)",
}


def scheme_cards(visit: Visit, setup: Setup, found: Findings, script: str) -> list[Part]:
    """The tests, and then the parameters, of the estimators that have any."""
    reports = {label: fit.report for label, fit in found.fits.items() if fit.report}
    cards: list[Part] = []

    def words(sentences: Mapping[str, str]) -> str:
        labelled = (f"{label}: " * (len(reports) > 1) + text for label, text in sentences.items())
        return in_words(" ".join(labelled), setup.analysis.variables)

    def fields(name: str, columns: Mapping[str, str]) -> dict[str, Any]:
        rows, card = ResultTable(visit, setup, found, name, script).rows()
        shown = {key: title for key, title in columns.items() if (rows[key] != "").any()}
        if len(reports) == 1:
            del shown["estimator"]
        if "row" in columns.keys() - shown.keys():
            shown["column"] = "Shock"
        card["code"] += (
            f"columns = {shown!r}\ntable = table[list(columns)].rename(columns=columns)\n"
        )
        return card | {"table": rows[list(shown)].rename(columns=shown)}

    if ranks := {
        label: one.johansen.reading
        for label, one in reports.items()
        if isinstance(one, VecmReport) and one.johansen
    }:
        cards.append(
            Table(
                title="How many long-run relations are there?",
                sentence=words(ranks),
                footnote="Johansen's tests on the levels. A statistic above its 5% value rejects "
                "the rank of its row in favour of a higher one.",
                **fields("cointegration", _RANKS),
            )
        )
    notes = words({label: " ".join(one.notes) for label, one in reports.items()})
    if tested := len(found.table("scheme_tests")):
        title = "Do the data bear out the scheme?"
        cards.append(Table(title=title, sentence=notes, **fields("scheme_tests", _TESTS)))
    if len(found.table("scheme_parameters")):
        readings = words({label: one.reading for label, one in reports.items()})
        cards.append(
            Table(
                title="What the scheme estimates",
                sentence=readings if tested else f"{readings} {notes}",
                footnote="Standard errors are those of large samples with normal shocks.",
                **fields("scheme_parameters", _PARAMETERS),
            )
        )
    return cards
