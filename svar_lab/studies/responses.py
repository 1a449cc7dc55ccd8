"""The view of a study's responses: each estimator's bands around the truth."""

from collections.abc import Callable

import pandas as pd

from svar_core.experiments.comparison import focus_of
from svar_core.figures import Figure
from svar_core.figures.identified_set import SET_COLUMNS
from svar_lab.kit import Chart, Visit
from svar_lab.kit.wording import a_shock, cumulation, is_imposed, span, span_or_imposed, spoken
from svar_lab.studies.charts import ESTIMATE_COLUMNS, SHADING, band_panels
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.variables import ALL, ask_variable, code_for, rows_for

_ROUNDING = 1e-12


def responses(visit: Visit, experiment: Experiment) -> list[Chart]:
    variable = ask_variable(visit, experiment, offer_all=True)
    as_bias = visit.toolbar.choose("show", "Show", {"response": "Response", "bias": "Error"})
    summary = experiment.run(visit)
    table = rows_for(summary.table(), variable)
    steps, focus = [code_for("response", variable)], focus_rows(table, experiment)
    subject = "every variable" if variable == ALL else spoken(variable)
    shock = f"{a_shock(experiment.economy.shocks[0])} of one standard deviation"
    measured = experiment.units(*table["variable"].unique())
    if as_bias == "bias":
        columns = ["truth", "mean", *ESTIMATE_COLUMNS, *table.columns.intersection(SET_COLUMNS)]
        table = table.assign(**{name: table[name] - table["truth"] for name in columns})
        steps += [
            f"columns = {columns}",
            "table[columns] = table[columns].sub(table['truth'], axis=0)",
        ]
        title, units = f"Error in the response of {subject} to {shock}", measured.gap
        sentence = _read_bias(focus, experiment)
    else:
        title, units = f"Response of {subject} to {shock}", measured.level
        sentence = _read_impact(focus, experiment)
    chart = Chart(
        name="responses",
        title=title,
        sentence=sentence,
        figure=bands_by_horizon(table, experiment, units),
        table=table,
        code=experiment.script(*steps),
        footnote=(
            f"{experiment.footnote(summary)} {SHADING} Population: the estimate from endless data. "
            f"{cumulation(experiment.economy, table['variable'].unique())}"
        ),
    )
    return [chart]


def bands_by_horizon(
    table: pd.DataFrame,
    experiment: Experiment,
    units: str,
    y_range: tuple[float, float] | None = None,
) -> Figure:
    panels = band_panels(table, "horizon", experiment, y_range=y_range)
    return Figure(panels, experiment.units().horizon, units, band_columns(table))


def band_columns(table: pd.DataFrame) -> int | None:
    """Side by side, the panels of one variable are tall enough to show a bias."""
    estimators = table["estimator"].nunique()
    return min(estimators, 4) if estimators > 1 else None


def focus_rows(table: pd.DataFrame, experiment: Experiment) -> pd.DataFrame:
    """The rows that the sentence reads."""
    return rows_for(table, focus_of(experiment.economy, list(table["variable"].unique()), 1))


def _read_impact(rows: pd.DataFrame, experiment: Experiment) -> str:
    impact = rows[rows["horizon"] == 0].set_index("estimator")
    written = experiment.units(impact["variable"].iloc[0]).amount
    reading = (
        f"The true impact on {spoken(impact['variable'].iloc[0])} is "
        f"{written(impact['truth'].iloc[0])}. The median estimate is "
        f"{read_medians(impact, experiment, written)}."
    )
    if SET_COLUMNS[0] in impact and len(sets := impact.dropna(subset=SET_COLUMNS)):
        lower, upper = sets[SET_COLUMNS].iloc[0]
        return f"{reading} The restrictions allow {written(lower)} to {written(upper)}."
    everyone, impact = len(impact), impact[~is_imposed(impact["lower_95"], impact["upper_95"])]
    if impact.empty:
        return reading
    other = "other " * (len(impact) < everyone)
    unsure = int(((impact["lower_95"] < _ROUNDING) & (impact["upper_95"] > -_ROUNDING)).sum())
    if len(impact) == 1:
        bands = f"The {other}95% band {'includes' if unsure else 'excludes'} zero"
    elif unsure in (0, len(impact)):
        bands = f"Every {other}95% band {'includes' if unsure else 'excludes'} zero"
    else:
        bands = f"The 95% band includes zero for {unsure} of the {len(impact)} {other}estimators"
    return f"{reading} {bands} on impact."


def read_medians(
    rows: pd.DataFrame, experiment: Experiment, written: Callable[[float], str]
) -> str:
    imposed = is_imposed(rows["lower_95"], rows["upper_95"])
    return span_or_imposed(rows["median"], imposed, experiment.names, written)


def _read_bias(rows: pd.DataFrame, experiment: Experiment) -> str:
    misses = (rows["median"] - rows["truth"]).abs().groupby(rows["estimator"], sort=False).mean()
    units = experiment.units(rows["variable"].iloc[0])
    distance = span(misses, experiment.names, units.distance)
    return (
        f"On average over these horizons, the median misses the true response of "
        f"{spoken(rows['variable'].iloc[0])} by {distance}."
    )
