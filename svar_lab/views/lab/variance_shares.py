"""The shock's share of forecast-error variance, by horizon or across a parameter."""

import pandas as pd

from svar_core.figures import Figure
from svar_lab.kit import Chart, Visit
from svar_lab.kit.wording import capitalised, spoken, the_shock
from svar_lab.studies.charts import ESTIMATE_COLUMNS, SHADING, band_panels
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.responses import band_columns, bands_by_horizon, focus_rows, read_medians
from svar_lab.studies.variables import ALL, ask_variable, code_for, rows_for
from svar_lab.views.lab.parameter_sweep import Swept, offer_parameter, sweep


def variance_shares(visit: Visit, experiment: Experiment) -> list[Chart]:
    variable = ask_variable(visit, experiment, offer_all=True)
    if parameter := offer_parameter(visit, experiment, "Horizons"):
        return [_shares_across(sweep(visit, experiment, "variance_share", parameter), variable)]
    summary = experiment.run(visit, "variance_share")
    table = rows_for(summary.table("variance_share"), variable)
    percent = _in_percent(table)
    focus = focus_rows(percent, experiment)
    shock, horizon = spoken(experiment.economy.shocks[0]), focus["horizon"].max()
    first, last = (focus[focus["horizon"] == at].set_index("estimator") for at in (0, horizon))
    periods = f"{horizon} {experiment.economy.dynamics.period}s"
    later = f" and {last['truth'].iloc[0]:.0f}% after {periods}" if horizon else ""
    medians = read_medians(first, experiment, "{:.0f}%".format)
    subject = "every variable" if variable == ALL else spoken(variable)
    chart = Chart(
        name="variance-shares",
        title=f"Share of {the_shock(shock)} in the forecast-error variance of {subject}",
        sentence=(
            f"{capitalised(shock)} truly explains {first['truth'].iloc[0]:.0f}% of the variance "
            f"of {spoken(focus['variable'].iloc[0])} on impact{later}. On impact the median "
            f"estimate is {medians}."
        ),
        figure=bands_by_horizon(percent, experiment, "Percent of variance", y_range=(-2, 102)),
        table=table,
        code=experiment.script(code_for("variance_share", variable), keep=["variance_share"]),
        footnote=f"{experiment.footnote(summary)} {SHADING}",
    )
    return [chart]


def _shares_across(swept: Swept, variable: str) -> Chart:
    experiment, table = swept.experiment, rows_for(swept.table, variable)
    percent, shock = _in_percent(table), spoken(experiment.economy.shocks[0])
    now = swept.current(focus_rows(percent, experiment))
    panels = band_panels(percent, swept.x, experiment, y_range=(-2, 102), **swept.panel)
    subject = "every variable" if variable == ALL else spoken(variable)
    return Chart(
        name="variance-shares",
        title=f"Share of {the_shock(shock)} in the variance of {subject} on impact",
        sentence=(
            f"{swept.setting} {shock} truly explains {now['truth'].iloc[0]:.0f}% of the variance "
            f"of {spoken(now['variable'].iloc[0])}. The median estimate is "
            f"{read_medians(now, experiment, '{:.0f}%'.format)}."
        ),
        figure=Figure(panels, swept.parameter.label, "Percent of variance", band_columns(table)),
        table=table,
        code=swept.script(code_for("variance_share", variable)),
        footnote=f"{swept.footnote} {SHADING}",
    )


def _in_percent(shares: pd.DataFrame) -> pd.DataFrame:
    return shares.assign(**{name: 100 * shares[name] for name in ["truth", *ESTIMATE_COLUMNS]})
