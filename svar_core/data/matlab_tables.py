"""The series in a MAT file: vectors, matrices, cell arrays, and MATLAB's ways to write dates."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from svar_core.data import headings
from svar_core.data.choices import Choices, listing, quoted
from svar_core.data.date_cells import stamp_of
from svar_core.data.grid import Cell, Grid
from svar_core.data.headings import says
from svar_core.data.limits import check_area
from svar_core.data.mat_files import Opaque, read_mat
from svar_core.data.workspaces import MISSING, NamedColumns, grids_from_workspace
from svar_core.errors import DataError

_DATENUM_OF_1970 = 719_529
_DATENUMS = (584_389, 767_376)
"""From 1600 to 2100."""
_CALENDAR_STEPS = ((1, 7), (26, 35), (87, 95), (362, 369))
_DATE_PARTS = {2: ("year", "period"), 3: ("year", "month", "day"), 6: ("year", "month", "day")}


def grids_from_mat(content: bytes, choices: Choices) -> list[Grid]:
    objects: list[str] = []
    grids = grids_from_workspace(dict(_plain(read_mat(content), objects)), choices)
    if objects:
        unread = (
            f"MATLAB's objects, such as tables and datetimes, are not read: {listing(objects)}. "
            "Export a table with writetable, or save a copy that holds datenum of the dates."
        )
        if not grids:
            raise DataError(unread)
        choices.warnings.append(unread)
    return grids


def _plain(variables: Mapping[str, Any], objects: list[str]) -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, Opaque):
            objects.append(quoted(name))
        elif isinstance(value, dict):
            yield name, dict(_plain(value, objects))
        elif isinstance(value, tuple):
            yield name, tuple(text.strip() for text in value)
        elif isinstance(value, np.ndarray) and value.ndim == 2 and value.size > 1:
            if value.dtype == object:
                yield from _from_cells(name, value)
            elif value.dtype.kind != "c":
                yield from _from_numbers(name, value.astype(float, copy=False))


def _from_numbers(name: str, values: np.ndarray) -> Iterator[tuple[str, Any]]:
    if 1 in values.shape:
        yield name, _as_days(name, values.ravel()) or values.ravel()
    elif says(headings.DATE, name) and (parts := _DATE_PARTS.get(values.shape[1])):
        yield from zip(parts, values.T, strict=False)
    elif days := _as_days("", values[:, 0]):
        yield f"{name} dates", days
        yield name, values[:, 1:]
    else:
        yield name, values


def _as_days(name: str, values: np.ndarray) -> tuple[str, ...] | None:
    """Numbers from datenum, known by their size and by their name or their even steps."""
    if not (_DATENUMS[0] <= values.min() and values.max() <= _DATENUMS[1]):
        return None
    steps = np.abs(np.diff(values))
    even = any(np.mean((low <= steps) & (steps <= high)) > 0.9 for low, high in _CALENDAR_STEPS)
    if not (says(headings.DATE, name.lower().removesuffix("num")) or (even and len(steps) > 2)):
        return None
    check_area(len(values), 1)
    days = np.floor(values + 1e-6).astype(int) - _DATENUM_OF_1970
    return tuple(days.astype("datetime64[D]").astype(str).tolist())


def _from_cells(name: str, array: np.ndarray) -> Iterator[tuple[str, Any]]:
    """A list of texts, or what xlsread gives: a sheet's texts alone, or all its cells."""
    cells = [_cell(one) for one in array.ravel()]
    if None in cells:
        return
    table = np.array(cells, dtype=object).reshape(array.shape)
    has_numbers = any(isinstance(cell, float) for cell in cells)
    if 1 in array.shape and not has_numbers:
        yield name, tuple(cells)
    elif 1 in array.shape and all(isinstance(cell, float) or cell == MISSING for cell in cells):
        numbers = [np.nan if cell == MISSING else cell for cell in cells]
        yield from _from_numbers(name, np.array([numbers]))
    elif has_numbers:
        yield name, NamedColumns([(one[0], tuple(one[1:])) for one in table.T], headed=False)
    else:
        first = next((n for n, cell in enumerate(table[:, 0]) if stamp_of(cell)), None)
        yield name, tuple(table[max((first or 0) - 1, 0)])
        if first is not None:
            yield f"{name} dates", tuple(table[first:, 0])


def _cell(value: object) -> Cell | None:
    if isinstance(value, str):
        return value.strip()
    if not isinstance(value, np.ndarray) or value.size > 1 or value.dtype.kind not in "fb":
        return None
    if not value.size:
        return ""
    return MISSING if np.isnan(number := float(value.item())) else number
