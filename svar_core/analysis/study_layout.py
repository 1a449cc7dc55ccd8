"""What a study file of version 1 may hold. Loaded on demand, since Pydantic is slow to import."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from svar_core.data.limits import MAX_ROWS, MAX_SERIES
from svar_core.errors import DataError

_MONTH = "JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC"
_FREQUENCY = f"^(D|M|W-(MON|TUE|WED|THU|FRI|SAT|SUN)|[QY]-({_MONTH}))$"

Cell = float | Literal["inf", "-inf"] | None
Ordinal = Annotated[int, Field(ge=-1_000_000, le=3_000_000)]
Column = Annotated[list[Cell], Field(min_length=1, max_length=MAX_ROWS, fail_fast=True)]

_MUST_BE = {
    "version": "a whole number",
    "written_by": "text",
    "recipe": "a mapping with a list of formulas",
    "estimators": "a list of estimators, each with a name, a label and options",
    "settings": "a mapping from each setting to its value",
    "options": "a mapping from each option to its value",
    "tables": "a list of tables, each with a name, a frequency, periods and columns",
    "name": "text",
    "label": "text",
    "frequency": "a code such as Q-DEC, M, Y-DEC, W-FRI or D, or null without dates",
    "periods": f"a list of at most {MAX_ROWS} whole numbers that count periods from 1970",
    "columns": f"from 1 to {MAX_SERIES} named lists, each of at most {MAX_ROWS} numbers or nulls",
}


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class StoredTable(_Strict):
    name: str
    frequency: Annotated[str, Field(pattern=_FREQUENCY)] | None
    periods: Annotated[list[Ordinal], Field(max_length=MAX_ROWS, fail_fast=True)]
    """Counted from the period that holds 1 January 1970, as pandas does. Empty without dates."""
    columns: Annotated[dict[str, Column], Field(min_length=1, max_length=MAX_SERIES)]


class StoredEstimator(_Strict):
    name: str
    label: str
    options: dict[str, Any]


class StoredStudy(_Strict):
    format: str
    version: int
    written_by: str
    recipe: dict[str, Any]
    estimators: Annotated[list[StoredEstimator], Field(fail_fast=True)]
    settings: dict[str, Any]
    """Here and in an estimator's options, each option checks its own value."""
    tables: Annotated[list[StoredTable], Field(fail_fast=True)]


def validated(content: object) -> StoredStudy:
    try:
        return StoredStudy.model_validate(content)
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
    # A field is at the top, or in a numbered entry of a list. A column's name and row may follow.
    path = fault["loc"][:5]
    field = str(path[2] if len(path) > 2 else path[0])
    if fault["type"] == "extra_forbidden":
        reason = "it has no such field"
    elif fault["type"] == "missing":
        reason = f"{field} is missing"
    else:
        reason = f"{field} must be {_MUST_BE[field]}"
    place = " > ".join(str(step + 1) if isinstance(step, int) else step for step in path)
    raise DataError(f"The study file is damaged at {place:.120}: {reason}. Save it again.")
