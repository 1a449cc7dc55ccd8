"""R's rds, rda and RData files: data frames, ts, zoo and xts objects, matrices and vectors.

The file is only parsed. Functions and promises in it stay unread data.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, RObject, RObjectType

# rdata's functions trust the sizes that a file claims, and only its classes can be given limits.
from rdata.parser._ascii import ParserASCII  # noqa: PLC2701
from rdata.parser._binary import ParserBinary  # noqa: PLC2701
from rdata.parser._parser import Parser, get_altrep_name  # noqa: PLC2701
from rdata.parser._xdr import ParserXDR  # noqa: PLC2701

from svar_core.data.choices import Choices, quoted
from svar_core.data.grid import Cell, Grid
from svar_core.data.limits import MAX_CELLS, MAX_LINES, check_table
from svar_core.data.numbers import is_number
from svar_core.data.periods import period_labels
from svar_core.data.workspaces import (
    MISSING,
    NamedColumns,
    Values,
    grids_from_workspace,
    holds_dates,
    name_of_group,
)
from svar_core.errors import DataError, LimitError

MAX_OBJECTS = 1_000_000
_MAX_DEPTH = 4
_SAVE_ALONE = "In R, write the table alone to a new file with saveRDS or write.csv."
_NUMERIC = (RObjectType.REAL, RObjectType.INT, RObjectType.LGL)
_DAY = 86_400


class _Bounded(Parser):
    objects = values = 0

    def count(self, objects: int = 0, values: int = 0) -> None:
        if min(objects, values) < 0:
            raise ValueError("a negative length")
        self.objects += objects
        self.values += values
        if self.objects > MAX_OBJECTS or self.values > MAX_CELLS:
            raise LimitError(
                f"The R file passes the limit of {MAX_CELLS:,} numbers, or of {MAX_OBJECTS:,} "
                f"texts and other objects. {_SAVE_ALONE}"
            )

    def parse_R_object(self, *arguments: Any, **options: Any) -> RObject:
        self.count(objects=1)
        return super().parse_R_object(*arguments, **options)

    def _parse_array(self, dtype: Any) -> np.ndarray:
        self.count(values=(length := self.parse_int()))
        return self._parse_array_values(dtype, length)

    def _parse_bytecode(self, reference_list: Any, bytecode_rep_list: Any = None) -> Any:
        if bytecode_rep_list is None:
            self.count(objects=(repeated := self.parse_int()))
            bytecode_rep_list = [None] * repeated
        return super()._parse_bytecode(reference_list, bytecode_rep_list)

    def expand_altrep_to_object(self, info: RObject, state: RObject) -> Any:
        """R stores 1:n as its length, start and step, and some texts as their numbers."""
        kind = get_altrep_name(info)
        if kind.startswith(b"compact_"):
            length, start, step = state.value
            self.count(values=int(length))
            return replace(state.info), start + step * np.arange(int(length))
        if kind == b"deferred_string":
            self.count(objects=len(state.value[0].value))
        return super().expand_altrep_to_object(info, state)


class _Xdr(_Bounded, ParserXDR): ...


class _Ascii(_Bounded, ParserASCII): ...


class _Binary(_Bounded, ParserBinary): ...


_PARSERS: dict[str, Callable[..., _Bounded]] = {"X": _Xdr, "A": _Ascii, "B": _Binary}


def grids_from_r(content: bytes, choices: Choices) -> list[Grid]:
    """`content` is not compressed. A workspace starts with one more line than a lone object."""
    is_workspace = content.startswith(b"RD")
    start = content.index(b"\n") + 1 if is_workspace else 0
    parser = _PARSERS[chr(content[start])](
        memoryview(content)[content.index(b"\n", start) + 1 :],
        expand_altrep=True,
        altrep_constructor_dict=DEFAULT_ALTREP_MAP,
    )
    try:
        root = parser.parse_all().object
    except (NotImplementedError, RecursionError, KeyError):
        raise DataError(
            f"The R file holds too many objects, or one that cannot be read. {_SAVE_ALONE}"
        ) from None
    parser.check_complete()
    objects = _entries(root) if is_workspace else {"": root}
    return grids_from_workspace(_workspace(objects, 0), choices)


def _entries(pairs: RObject | None) -> dict[str, RObject]:
    entries = {}
    while pairs is not None and pairs.info.type is RObjectType.LIST:
        if pairs.tag is not None:
            entries[_text((pairs.tag.referenced_object or pairs.tag).value)] = pairs.value[0]
        pairs = pairs.value[1]
    return entries


def _text(char: RObject) -> str:
    if char.value is None:
        return MISSING
    try:
        return str(char.value.decode("cp1252" if char.info.gp & CharFlags.LATIN1 else "utf-8"))
    except UnicodeError:
        return str(char.value.decode("cp1252", errors="replace"))


def _texts(one: RObject | None) -> tuple[str, ...]:
    return tuple(map(_text, one.value)) if one and one.info.type is RObjectType.STR else ()


def _numbers(one: RObject) -> np.ndarray:
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN.
        values = np.ma.filled(one.value.astype(float), np.nan)
        return np.where(np.isnan(values), np.nan, values)


def _workspace(objects: dict[str, RObject], depth: int) -> dict[str, Any]:
    workspace: dict[str, Any] = {}
    lone_series = defaultdict(list)
    for name, one in objects.items():
        attributes = _entries(one.attributes)
        if one.info.type is RObjectType.VEC:
            names = _texts(attributes.get("names")) or map(str, range(1, len(one.value) + 1))
            parts = list(zip(names, one.value, strict=True))
            if "data.frame" in _texts(attributes.get("class")):
                workspace[name] = _data_frame(parts, attributes.get("row.names"))
            elif depth < _MAX_DEPTH:
                workspace[name] = _workspace(dict(parts), depth + 1)
        elif one.info.type not in _NUMERIC:
            workspace[name] = None if "dim" in attributes else _texts(one)
        elif name and "dim" not in attributes and (calendar := _calendar(attributes)):
            lone_series[calendar[1]].append((name, calendar[0], _numbers(one)))
        elif name and not attributes.keys() & {"tsp", "index", "dim", "names"}:
            workspace[name] = _vector(one, [])
        else:
            workspace[name] = _series(name, one, attributes)
    for per_year, members in lone_series.items():
        workspace[name_of_group([name for name, *_ in members])] = _joined(members, per_year)
    # R keeps its own state, such as .Random.seed, under names that start with a point.
    return {name: one for name, one in workspace.items() if not name.startswith(".")}


def _calendar(attributes: dict[str, RObject]) -> tuple[int, int] | None:
    """Of a ts of years, quarters or months: the periods since year 0, and those in a year."""
    if "tsp" not in attributes:
        return None
    start, _, per_year = _numbers(attributes["tsp"])
    if per_year not in (1, 4, 12) or not 1200 <= start < 2300:
        return None
    return int(np.floor(start * per_year + 0.01)), int(per_year)


def _joined(members: list[tuple[str, int, np.ndarray]], per_year: int) -> NamedColumns:
    first = min(start for _, start, _ in members)
    length = max(start + len(values) for _, start, values in members) - first
    check_table(length, len(members))
    table = NamedColumns([("date", period_labels(first, per_year, length))])
    for name, start, values in members:
        margins = start - first, first + length - start - len(values)
        table.columns.append((name, np.pad(values, margins, constant_values=np.nan)))
    return table


def _data_frame(parts: list[tuple[str, RObject]], row_names: RObject | None) -> NamedColumns:
    table = NamedColumns([])
    for name, one in parts:
        attributes = _entries(one.attributes)
        if "dim" in attributes and one.info.type in _NUMERIC:
            table.columns += [(f"{name} {n}", part) for n, part in _matrix("", one, attributes)]
        elif "dim" not in attributes and one.info.type in (*_NUMERIC, RObjectType.STR):
            table.columns.append((name, _vector(one, table.warnings)))
        else:
            table.notes.append(f"Left out, as neither numbers nor text: {quoted(name)}.")
    _add_row_names(table, row_names)
    return table


def _series(name: str, one: RObject, attributes: dict[str, RObject]) -> NamedColumns | None:
    """Numbers that carry their own dates or names."""
    if "dim" in attributes and len(attributes["dim"].value) != 2:
        return None
    has_columns = "dim" in attributes
    table = NamedColumns([])
    lone = [(name or "value", _numbers(one))]
    table.columns += _matrix(name or "series", one, attributes) if has_columns else lone
    if table.length > MAX_LINES:
        return table  # It is refused if it is wanted.
    if calendar := _calendar(attributes):
        table.columns.insert(0, ("date", period_labels(*calendar, table.length)))
    elif "tsp" in attributes:
        start, _, per_year = _numbers(attributes["tsp"])
        table.notes.append(f"R counts these periods from {start:g}, with {per_year:g} to a unit.")
    elif "index" in attributes:
        index = attributes["index"]
        is_xts = "xts" in _texts(attributes.get("class"))
        zone = _texts(attributes.get("tzone") or attributes.get(".indexTZ"))
        table.columns.insert(0, ("date", _vector(index, table.warnings, is_xts, zone)))
    else:
        labels = attributes.get("dimnames")
        _add_row_names(table, labels.value[0] if labels else attributes.get("names"))
    return table


def _matrix(name: str, one: RObject, attributes: dict[str, RObject]) -> list[tuple[Cell, Values]]:
    rows, *_ = map(int, attributes["dim"].value)
    if not rows:
        return []
    series = _numbers(one).reshape(-1, rows)
    check_table(0, len(series) if len(series) > MAX_LINES else 0)
    labels = attributes.get("dimnames")
    names = _texts(labels.value[-1]) if labels else ()
    numbered = (f"{name} {n}".strip() for n in range(1, len(series) + 1))
    return list(zip(names or numbered, series, strict=True))


def _add_row_names(table: NamedColumns, row_names: RObject | None) -> None:
    """They may be dates or labels. Row numbers, which a subset leaves uneven, are neither."""
    if row_names is None or row_names.info.type not in (*_NUMERIC, RObjectType.STR):
        return
    labels = _vector(row_names, [])
    if len(labels) != table.length or not len(labels):
        return
    are_words = isinstance(labels, tuple) and not is_number(labels[0])
    if are_words or (holds_dates("", labels) and str(labels[0]) >= "1800"):
        table.columns.insert(0, ("", labels))


def _vector(
    one: RObject, warnings: list[str], is_time: bool = False, zone: tuple[str, ...] = ()
) -> Values:
    if one.info.type is RObjectType.STR:
        return _texts(one)
    attributes, values = _entries(one.attributes), _numbers(one)
    classes = set(_texts(attributes.get("class")))
    if "integer64" in classes:  # Its bits are stored as if they were a double's.
        whole = one.value.view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    if len(values) > MAX_LINES:
        return values
    if "factor" in classes:
        levels = (MISSING, *_texts(attributes.get("levels")))
        return tuple(levels[code] for code in np.nan_to_num(values).astype(int))
    if is_time or "POSIXct" in classes:
        return _days_of_times(values, _texts(attributes.get("tzone")) or zone, warnings)
    if classes & {"Date", "yearquarter", "yearmonth", "yearweek"}:
        return _days(values)
    if classes & {"yearqtr", "yearmon"}:
        per_year = 4 if "yearqtr" in classes else 12
        counts = (values * per_year).round().tolist()
        return tuple(period_labels(int(n), per_year, 1)[0] if n == n else MISSING for n in counts)
    return values


def _days(since_1970: np.ndarray) -> tuple[str, ...]:
    known = np.abs(since_1970) < 1e6
    days = np.floor(np.where(known, since_1970, 0)).astype(int).astype("datetime64[D]")
    return tuple(np.where(known, days.astype(str), MISSING).tolist())


def _days_of_times(seconds: np.ndarray, zone: tuple[str, ...], warnings: list[str]) -> Values:
    """A time counts in its own zone. R stores none for the computer's own."""
    try:
        times = pd.to_datetime(seconds, unit="s", utc=True).tz_convert(ZoneInfo(zone[0]))
    except (LookupError, ValueError, OSError):
        if np.nansum(seconds % _DAY):
            warnings.append("The times name no time zone, so each was taken for a local midnight.")
        return _days((seconds + 13 * 3600) / _DAY)
    return tuple(times.strftime("%Y-%m-%d").fillna(MISSING))
