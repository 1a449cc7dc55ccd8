"""The forecast of each variable, as a fan after its recent history."""

from dataclasses import replace

from svar_core.analysis.forecast import STEPS, held_exogenous
from svar_core.text import listed
from svar_lab.exports.python import call
from svar_lab.kit import Chart, NothingToShowError, Part
from svar_lab.kit.wording import figures
from svar_lab.views.data.findings import selected
from svar_lab.views.data.result_table import ResultTable
from svar_lab.views.data.toolbar import ask_variable
from svar_lab.views.data.units import is_cumulated, units_of

_TWO_YEARS = {"month": 24, "quarter": 8, "year": 4}


def forecast(result: ResultTable) -> Part:
    visit, keys, analysis = result.visit, result.setup.keys, result.analysis
    fits = result.found.fits
    joint = [label for label, fit in fits.items() if fit.estimator.method.models_all_series]
    if not joint:
        raise NothingToShowError("A forecast needs an estimator that models the variables jointly.")
    label = result.estimator(joint)
    fit, period = fits[label], units_of(analysis, None).period
    variable = ask_variable(visit, result.setup, fit.variables, or_all=True)
    forms = {"level": "The data's units", "series": "The VAR's form"}
    summed = [name for name in fit.variables if is_cumulated(analysis, name)]
    form = visit.toolbar.choose(
        f"{keys}show.forecast", "In", forms, "series" if summed else "level"
    )
    steps = replace(
        STEPS, label=f"{period.capitalize()}s", default=_TWO_YEARS.get(period, 12), maximum=200
    )
    asked = {
        "steps": visit.toolbar.ask(steps, key=f"{keys}show.steps"),
        "level": analysis.level,
        "original_units": form == "level",
    }
    asked |= {"exogenous": held} if (held := held_exogenous(fit.source)) else {}
    made = fit.forecast(**asked)
    rows, picking = selected(made.summary().astype({"period": str}), variable=variable)
    figure = made.chart(variable)
    last = rows[rows["period"] == rows["period"].iloc[-1]]
    parts = [
        f"{panel.title} {figures(one.forecast)} ({figures(one.lower)} to {figures(one.upper)})"
        for panel, one in zip(figure.panels, last.itertuples(), strict=True)
    ]
    notes = [f"It holds {listed(held)} at the last value."] if held else []
    return Chart(
        name="forecast",
        title=f"Forecast{f' of {variable}' if variable else 's'}{result.by(label)}",
        sentence=(
            f"For {last['period'].iloc[0]}, with the {100 * analysis.level:g}% interval: "
            f"{listed(parts, 6)}."
        ),
        figure=figure,
        figure_code=call("forecast.chart", *filter(None, [variable])),
        table=rows,
        code=f"{result.fit_code(label)}forecast = {call('fit.forecast', **asked)}\n"
        f"table = forecast.astype({{'period': str}})\n{picking}",
        footnote=" ".join([*notes, *made.notes]),
    )
