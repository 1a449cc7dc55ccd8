"""What a variable's responses measure: whether they are cumulated, and in which units."""

from dataclasses import replace

from svar_core.data.recipes import Formula


def units_of_response(formula: Formula) -> str:
    if formula.change == "percent" or (formula.log and formula.change != "none"):
        return "percentage points"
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
