"""How strong the instruments are, and the cumulative multipliers of local projections."""

from svar_core.figures import Band, Figure, Line, Panel
from svar_core.identification.first_stage import WEAK_BELOW
from svar_core.text import listed, when
from svar_lab.kit import Chart, NothingToShowError, Part, Table
from svar_lab.kit.wording import signed
from svar_lab.studies.charts import by_estimator
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.units import units_of

_COLUMNS = {
    "estimator": "Estimator",
    "instrument": "Instrument",
    "variable": "Predicts",
    "observations": "Periods",
    "f": "F",
    "robust_f": "Robust F",
    "r_squared": "R²",
}


def first_stage(result: ResultTable) -> Part:
    rows, card = result.rows()
    card["table"] = rows[list(_COLUMNS)].rename(columns=_COLUMNS)
    card["code"] += (
        f"columns = {_COLUMNS!r}\ntable = table[list(columns)].rename(columns=columns)\n"
    )
    sentence = (
        f"Every F is above {WEAK_BELOW}, the usual mark of an instrument that is strong enough."
    )
    if weak := list(rows.loc[rows["weak"], "estimator"]):
        sentence = f"The instrument is weak for {listed(weak)}: an F is below {WEAK_BELOW}."
    return Table(
        title="First stage",
        sentence=sentence,
        footnote="A large F shows that an instrument is relevant, but not that it is valid.",
        **card,
    )


def multipliers(result: ResultTable) -> Part:
    if result.table.empty:
        raise NothingToShowError("A multiplier needs a local projection with a second variable.")
    variable, analysis = result.variable(or_all=False), result.analysis
    rows, card = result.rows(variable=variable)
    panels = []
    for label, own in by_estimator(rows):
        at, look = own["horizon"], result.looks[label]
        layers = [
            Band(at, own["lower"], own["upper"], f"{100 * analysis.level:g}% band", look),
            Line(at, own["multiplier"], "Estimate", look, "centre"),
        ]
        panels.append(Panel(label, layers, scale="multiplier"))
    last = rows[rows["horizon"] == analysis.horizon].iloc[0]
    sentence = (
        f"{when(analysis.horizon).capitalize()}, each unit of {last['per']} so far has come with "
        f"{signed(last['multiplier'])} of {variable}, with a standard error of {last['se']:.2f}"
        f"{f' ({last.estimator})' * (len(panels) > 1)}."
    )
    if last["first_stage_f"] < WEAK_BELOW:
        sentence += f" The first stage is weak there, with an F of {last['first_stage_f']:.1f}."
    return Chart(
        title=f"Cumulative multiplier of {listed(rows['per'].unique())} on {variable}",
        sentence=sentence,
        figure=Figure(panels, units_of(analysis, variable).horizon, "Ratio of the sums"),
        footnote=(
            "Each sum runs from the impact to the horizon, and both should be in the same units. "
            "Pointwise bands: Newey-West."
        ),
        **card,
    )
