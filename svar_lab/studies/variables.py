"""What the views' toolbars have in common."""

import pandas as pd

from svar_core.experiments.comparison import focus_of
from svar_lab.exports.python import pick_rows
from svar_lab.kit import NothingToShowError, Visit
from svar_lab.kit.wording import capitalised, spoken
from svar_lab.studies.experiment import Experiment

ALL = "all"


def ask_variable(visit: Visit, experiment: Experiment, offer_all: bool = False) -> str:
    variables = experiment.variables
    choices = {name: capitalised(name) for name in variables} | ({ALL: "All"} if offer_all else {})
    usual = focus_of(experiment.economy, variables, otherwise=1)
    return visit.toolbar.choose("variable", "Variable", choices, usual)


def rows_for(table: pd.DataFrame, variable: str) -> pd.DataFrame:
    rows = table if variable == ALL else table[table["variable"] == variable]
    if rows.empty:
        raise NothingToShowError(f"No chosen estimator gives this result for {spoken(variable)}.")
    return rows


def code_for(statistic: str, variable: str = ALL) -> str:
    """The lines of a script that do what `rows_for` does."""
    summary = f"table = study.summary({'' if statistic == 'response' else repr(statistic)})"
    return summary if variable == ALL else f"{summary}\n{pick_rows(variable=variable)}"
