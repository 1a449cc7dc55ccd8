"""The study file: an analysis with its data, as JSON. Opening one executes nothing."""

import json
import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from svar_core.analysis.description import ADDED_OPTIONS, ANALYSIS_OPTIONS, Analysis
from svar_core.data import Recipe
from svar_core.data.frames import without_dates
from svar_core.data.limits import MAX_BYTES, check_bytes, check_table
from svar_core.docstrings import documented
from svar_core.errors import DataError, OptionError, check_type
from svar_core.identification.registry import estimator, stored_name
from svar_core.options import check_settings
from svar_core.version import __version__

if TYPE_CHECKING:
    from svar_core.analysis.study_layout import StoredTable

STUDY_FORMAT = "svar-lab study"
STUDY_VERSION = 2
"""Version 2 adds `flip`, `simultaneous`, empty shock names, and a `unit` that is more than a
variable's name. A study without them is written as version 1."""


def study_to_dict(analysis: Analysis) -> dict[str, Any]:
    """JSON types only. JSON keeps every bit of a float, since Python writes enough digits."""
    settings = analysis.stated_settings
    added = any(one.name in settings for one in ADDED_OPTIONS) or "" in analysis.shock_names
    return {
        "format": STUDY_FORMAT,
        "version": STUDY_VERSION if added or analysis.unit not in ("", *analysis.variables) else 1,
        "written_by": f"SVAR Lab {__version__}",
        "recipe": analysis.recipe.to_dict(),
        "estimators": [
            {"name": stored_name(one), "label": one.label, "options": _plain(one.given)}
            for one in analysis.estimators
        ],
        "settings": _plain(settings),
        "tables": [_stored_table(name, frame) for name, frame in analysis.tables.items()],
    }


def study_from_dict(content: object) -> Analysis:
    from svar_core.analysis.study_layout import validated

    if not isinstance(content, dict) or content.get("format") != STUDY_FORMAT:
        raise DataError("This is not a study file of SVAR Lab. Open data with read_file instead.")
    version = content.get("version")
    if type(version) is int and version > STUDY_VERSION:
        raise DataError(
            f"The study file has version {version!s:.20}, and this SVAR Lab reads up to "
            f"{STUDY_VERSION}. Update SVAR Lab to open it."
        )
    stored = validated(content)
    tables = {table.name: _frame(table) for table in stored.tables}
    if stored.version < 1 or len(tables) < len(stored.tables):
        raise _damaged("its version is below 1, or two tables have one name")
    if any("label" in one.options for one in stored.estimators):
        raise _damaged("an estimator has 'label' among its options")
    for options, given in (
        (ANALYSIS_OPTIONS, stored.settings),
        *((estimator(one.name).method.options, one.options) for one in stored.estimators),
    ):
        for option in options:
            if isinstance(given.get(option.name), dict):  # Its keys would pass for a list of names.
                raise option.refusal(given[option.name])
    return Analysis(
        tables,
        Recipe.from_dict(stored.recipe),
        [estimator(one.name, one.label, **one.options) for one in stored.estimators],
        **check_settings(ANALYSIS_OPTIONS, stored.settings, "a study"),
    )


def study_bytes(analysis: Analysis) -> bytes:
    """The file's content. If it would be too large to open, unused columns are left out."""
    content = _encoded(analysis)
    if len(content) > MAX_BYTES:
        content = _encoded(analysis.trimmed())
    check_bytes(len(content))
    return content


@documented
def write_analysis(analysis: Analysis, path: str | PathLike[str]) -> None:
    """Store an analysis, with its data, as a JSON file that `read_analysis` restores.

    Parameters
    ----------
    path
        Where to write it.

    Returns
    -------
    None

    Examples
    --------
    >>> sv.write_analysis(sv.Analysis.of_example("hours-1955"), "study.json")
    """
    check_type("analysis", analysis, Analysis, "Results hold theirs as results.analysis.")
    content = study_bytes(analysis)
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise OptionError(f"Cannot write {path}: {error.strerror}.", "path") from None


def read_analysis(source: str | PathLike[str] | bytes | IO[Any]) -> Analysis:
    """Restore an analysis from a study file.

    Parameters
    ----------
    source
        A path, bytes or an open file.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> sv.write_analysis(sv.Analysis.of_example("hours-1955"), "study.json")
    >>> analysis = sv.read_analysis("study.json")
    """
    if hasattr(source, "read"):
        read = source.read(MAX_BYTES + 1)
        source = read.encode() if isinstance(read, str) else bytes(read)
    if not isinstance(source, bytes):
        try:
            with Path(source).open("rb") as file:
                source = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise DataError(f"Cannot read {source!s:.200}: {error.strerror}.") from None
    check_bytes(len(source))
    try:
        content = json.loads(source)
    except UnicodeDecodeError:
        raise DataError(
            "This is not a study file of SVAR Lab, or it is not saved as UTF-8."
        ) from None
    except (ValueError, RecursionError) as error:
        where = f" in line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise DataError(
            "This is not a study file of SVAR Lab, or it was cut short: "
            f"it is not valid JSON{where}."
        ) from None
    return study_from_dict(content)


def _encoded(analysis: Analysis) -> bytes:
    """A line for each part, so that the settings can be read above the data."""
    lines = [
        f"{json.dumps(key)}: {json.dumps(value, allow_nan=False, separators=(',', ':'))}"
        for key, value in study_to_dict(analysis).items()
    ]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def _plain(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: list(one) if isinstance(one, tuple) else one for name, one in settings.items()}


def _stored_table(name: str, frame: pd.DataFrame) -> dict[str, Any]:
    dated = isinstance(frame.index, pd.PeriodIndex)
    return {
        "name": name,
        "frequency": frame.index.freqstr if dated else None,
        "periods": frame.index.asi8.tolist() if dated else [],
        "columns": {name: list(map(_cell, column.tolist())) for name, column in frame.items()},
    }


def _cell(value: float) -> float | str | None:
    if math.isfinite(value):
        return value
    return None if math.isnan(value) else str(value)


def _frame(table: "StoredTable") -> pd.DataFrame:
    lengths = {len(column) for column in table.columns.values()}
    rows = max(lengths)
    if len(lengths) > 1 or len(table.periods) != (rows if table.frequency else 0):
        raise _damaged(f"the columns and periods of {table.name!r:.60} differ in length")
    check_table(rows, len(table.columns))
    index = None
    if table.frequency:
        index = pd.PeriodIndex.from_ordinals(table.periods, freq=table.frequency)
        if (np.diff(table.periods) <= 0).any() or index[0].year < 1 or index[-1].year > 9999:
            raise _damaged(f"the periods of {table.name!r:.60} are out of order or out of range")
    columns = {name: np.array(one, float) for name, one in table.columns.items()}
    return without_dates(pd.DataFrame(columns, index))


def _damaged(fault: str) -> DataError:
    return DataError(f"The study file is damaged: {fault}. Save it again.")
