"""The Model step: whether a VAR suits the variables. A few readings come first."""

from dash import html
from dash.development.base_component import Component

import svar_core as sv
from svar_core.analysis.description import NO_BANDS
from svar_core.analysis.diagnostics import Diagnostic
from svar_core.figures import MUTED, Axis, Figure, Line, Look, Panel, Points
from svar_core.reduced_form.terms import EXCLUDE
from svar_core.text import listed
from svar_lab.kit import Chart, Custom, Part, Text, Visit, state_button
from svar_lab.kit.parts import Changes
from svar_lab.kit.wording import in_words
from svar_lab.views.data import check_details
from svar_lab.views.data.check_details import Checked
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.findings import findings_of, looks_by_label, script_of
from svar_lab.views.data.list_controls import NONE
from svar_lab.views.data.toolbar import ask_among
from svar_lab.views.data.units import calendar_for

_SUMMARY, _UNIT_ROOTS, _ALL = "summary", "unit-roots", "all"
_SHOWN = {
    _SUMMARY: "Summary",
    "lags": "Lags and roots",
    "residuals": "Residuals",
    "causality": "Granger tests",
    "coefficients": "Coefficients",
    _UNIT_ROOTS: "Unit roots",
    _ALL: "Everything",
}
_DETAILS = {
    "lags": check_details.lags_and_roots,
    "residuals": check_details.residuals,
    "causality": check_details.causality,
    "coefficients": check_details.coefficients,
}


def checks(visit: Visit, setup: Setup) -> list[Part]:
    analysis, key = setup.analysis.replace(bands=NO_BANDS, unit=""), f"{setup.keys}show.check"
    shown, script = visit.toolbar.choose(key, "Show", _SHOWN), script_of(visit, analysis)
    cards: list[Part] = []
    if shown in (_UNIT_ROOTS, _ALL):
        cards.append(check_details.unit_roots(visit, analysis, f"{setup.keys}show.trend", script))
    if shown == _UNIT_ROOTS:
        return cards
    try:
        found = findings_of(visit, analysis, setup)
    except sv.EstimationError as error:
        return [*cards, Text("There is no VAR to check", str(error))]
    if not found.checks:
        words = "A local projection gives responses alone, so it has no roots or residuals to test."
        return [*cards, Text("There is no VAR to check", words)]
    label = ask_among(visit, f"{setup.keys}show.estimator", "Estimator", list(found.checks))
    checked = Checked(visit, setup.keys, found, label, looks_by_label(analysis)[label], script)
    if shown in (_SUMMARY, _ALL):
        cards[:0] = _readings(checked, setup, key), *_surprises(checked)
    details = [detail for name, detail in _DETAILS.items() if shown in (name, _ALL)]
    return [*cards, *(card for detail in details for card in detail(checked))]


def _readings(checked: Checked, setup: Setup, key: str) -> Part:
    own, names = checked.checks, setup.variables.kept.values()
    short_lags = own.autocorrelation.passed and not own.breusch_godfrey.passed
    serial = own.breusch_godfrey if short_lags else own.autocorrelation
    lines: dict[str, tuple[Diagnostic, str]] = {
        "Outliers": (own.outliers, ""),
        "Lags": (own.lag_criteria, "lags"),
        "Stability": (own.roots, "lags"),
        "Residuals": (serial, "residuals"),
    }
    rows = []
    for name, (check, detail) in lines.items():
        mark, verdict = ("✓", "fine") if check.passed else ("!", "look")
        named = {"aria-label": verdict}
        more = state_button("Details", {key: detail}, className="quiet", title=f"{name} in detail")
        text = [in_words(check.reading, names), *([] if detail else _offers(checked, setup))]
        parts = [html.Span(mark, role="img", **named), html.Strong(name), html.P(text)]  # type: ignore[arg-type]
        rows.append(html.Li([*parts, *[more] * bool(detail)], className=verdict))
    doubts = [name.lower() for name, (check, _) in lines.items() if not check.passed]
    title = f"Worth a look: {listed(doubts)}" if doubts else "The VAR passes its main checks"
    return Custom(html.Section([html.H2(title), html.Ul(rows)], className="card data-readings"))


def _offers(checked: Checked, setup: Setup) -> list[Component | str]:
    """To leave the outlying periods out, or to put back those that are out."""
    outliers, form = checked.checks.outliers, checked.visit.panel
    spans = {one.label: one.settings.get(EXCLUDE.name, ()) for one in setup.estimators}
    own, out = setup.editors[checked.label] + EXCLUDE.name, spans[checked.label]

    def changed(text: str) -> Changes:
        apart = form.is_set(own) or len(set(spans.values())) > 1
        return {own if apart else setup.keys + EXCLUDE.name: text}

    offers: list[Component | str] = []
    if out:
        offers.append(f" Left out: {listed((one.replace('..', ' to ') for one in out), 4)}.")
    if periods := outliers.periods:
        what = listed(periods) if len(periods) <= 2 else f"these {len(periods)} periods"
        leave = changed(",".join(outliers.exclude))
        offers.append(state_button(f"Leave out {what}", leave, className="button primary"))
    if out:
        offers.append(state_button("Put them back", changed(NONE)))
    return offers


def _surprises(checked: Checked) -> list[Part]:
    outliers, calendar = checked.checks.outliers, calendar_for(checked.found.analysis)
    sizes, periods = outliers.sizes, checked.found.table("data").iloc[-len(outliers.sizes) :, 0]
    if sizes.isna().all():
        return []
    far = sizes.index.astype(str).isin(outliers.periods)
    layers: list[Line | Points] = [
        Line(calendar.at(periods), sizes, "Surprise", Look(MUTED), width=1.2, legend=False)
    ]
    if far.any():
        look = Look(checked.look.colour, marker="diamond")
        layers.append(Points(calendar.at(periods[far]), sizes[far], "Outlying", look, size=10))
    panel = Panel("", layers, x_axis=calendar.axis, y_axis=Axis(with_zero=True))
    chart = Chart(
        name="surprises",
        title="How far each period is from its forecast",
        sentence=(
            f"The usual surprise is {sizes.median():.1f} standard deviations, and the largest "
            f"{sizes.max():,.1f}, in {sizes.idxmax()}."
        ),
        figure=Figure([panel], calendar.title, "Standard deviations", size="small"),
        table=sizes.rename_axis("period").reset_index().astype({"period": str}),
        code=checked.code(
            "outliers.sizes.rename_axis('period').reset_index().astype({'period': str})"
        ),
        footnote="All variables together, by the VAR without that period and the outlying ones.",
    )
    return [chart]
