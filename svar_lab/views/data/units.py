"""What a variable's response measures, and where its periods lie on an axis."""

from collections.abc import Iterable

import svar_core as sv
from svar_core.analysis.axis_words import analysis_words, calendar_of
from svar_core.analysis.response_units import describe_response
from svar_core.figures.axis_words import Calendar
from svar_lab.kit.wording import Units, in_words

_FEW_VARIABLES = 2


def units_of(analysis: sv.Analysis, variable: str | None) -> Units:
    """Percent only where the recipe takes logs."""
    chosen = [one for one in analysis.recipe.formulas if one.keep and variable in (None, one.name)]
    return Units(all(one.log for one in chosen), analysis_words(analysis.prepared).period)


def formula_of(analysis: sv.Analysis, variable: str) -> sv.Formula:
    return next(one for one in analysis.recipe.formulas if one.name == variable)


def is_cumulated(analysis: sv.Analysis, variable: str) -> bool:
    return bool(formula_of(analysis, variable).series.difference)


def response_of(analysis: sv.Analysis, variable: str) -> str:
    return f"{'cumulated ' * is_cumulated(analysis, variable)}response of {variable}"


def measured(analysis: sv.Analysis, variables: Iterable[str]) -> str:
    """Whether these variables' responses are cumulated, and their units."""
    formulas = [formula_of(analysis, name) for name in variables]
    if len(formulas) > _FEW_VARIABLES:
        return in_words(
            analysis_words(analysis.prepared).note(one.name for one in formulas), analysis.variables
        )
    return in_words(" ".join(map(describe_response, formulas)), analysis.variables)


def level_title(units: Units) -> str:
    return "Percent" if units.percent else "The variable's units"


def calendar_for(analysis: sv.Analysis) -> Calendar:
    return calendar_of(analysis.prepared.frame.index, as_text=True)
