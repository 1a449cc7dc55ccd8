"""What a study file of version 1 may hold. Loaded on demand, since Pydantic is slow to import."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from svar_core.data.limits import MAX_ROWS, MAX_SERIES
from svar_core.errors import DataError

_MONTH = "JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC"
_FREQUENCY = f"^(D|M|W-(MON|TUE|WED|THU|FRI|SAT|SUN)|[QY]-({_MONTH}))$"

Cell = float | Literal["inf", "-inf"] | None
Setting = bool | int | float | str | list[str]
Ordinal = Annotated[int, Field(ge=-1_000_000, le=3_000_000)]
Column = Annotated[list[Cell], Field(min_length=1, max_length=MAX_ROWS, fail_fast=True)]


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
    options: dict[str, Setting]


class StoredStudy(_Strict):
    format: str
    version: int
    written_by: str
    recipe: dict[str, Any]
    estimators: Annotated[list[StoredEstimator], Field(fail_fast=True)]
    settings: dict[str, Setting]
    tables: Annotated[list[StoredTable], Field(fail_fast=True)]


def validated(content: object) -> StoredStudy:
    try:
        return StoredStudy.model_validate(content)
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
        place = " > ".join(map(str, fault["loc"]))
        raise DataError(
            f"The study file is damaged at {place:.120}: {fault['msg']}. Save it again."
        ) from None
