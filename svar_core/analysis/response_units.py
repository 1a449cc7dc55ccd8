"""What a variable's responses measure: whether they are cumulated, and in which units."""

from dataclasses import replace

import pandas as pd

from svar_core.data.recipes import Formula, Recipe


def units_of_response(formula: Formula) -> str:
    if not formula.log:
        return "own units"
    return (
        "percentage points" if formula.difference and not formula.series.difference else "percent"
    )


def describe_response(formula: Formula) -> str:
    """A sentence, since a growth rate's name says nothing of the level that it is summed to."""
    units = units_of_response(formula).replace("own", "its own")
    if not formula.series.difference:
        return f"Responses of {formula.name} are not cumulated, and are in {units}."
    level = replace(formula, difference=0, detrend="none", breaks=()).describe()
    level = level if formula.difference else "the level whose change it is"
    return f"Responses of {formula.name} are cumulated: they are those of {level}, in {units}."


def with_units(table: pd.DataFrame, recipe: Recipe) -> pd.DataFrame:
    """A table of responses with the columns `cumulated` and `units`."""
    formulas = {one.name: one for one in recipe.formulas}
    rows = [formulas[name] for name in table["variable"]]
    return table.assign(
        cumulated=["yes" if one.series.difference else "no" for one in rows],
        units=list(map(units_of_response, rows)),
    )
