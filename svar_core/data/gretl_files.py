"""gretl's gdt files: XML that lists the series and then gives a line for each observation."""

import re
from xml.etree.ElementTree import Element, TreeBuilder

import numpy as np

from svar_core.data.choices import listing, quoted
from svar_core.data.grid import Grid
from svar_core.data.limits import MAX_LINES, MAX_SERIES, check_table
from svar_core.data.periods import period_labels
from svar_core.data.plain_xml import xml_parser
from svar_core.data.workspaces import NamedColumns
from svar_core.errors import DataError

BINARY_GRETL = (
    "This is gretl's binary format (gdtb), which is not read. In gretl, choose File, Save data "
    "as, and save a copy as a standard gdt file."
)
_PERIOD = re.compile(r"(1[2-9]\d\d|2[0-2]\d\d)(?:[:.](\d\d?))?")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_WEEKS = {5: "1111100", 6: "1111110", 7: "1111111"}
_OLD_MISSING = 1e308


def grid_from_gdt(content: bytes) -> Grid:
    if (lines := content.count(b"<") // 2 - 2 * MAX_SERIES) > MAX_LINES:
        check_table(lines, 0)
    builder, parser = TreeBuilder(), xml_parser()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.Parse(content, True)
    root = builder.close()
    if root.get("binary"):
        raise DataError(BINARY_GRETL)
    names = [one.get("name", "") for one in root.iter("variable") if one.get("role") != "scalar"]
    (observations,) = root.iter("observations")
    check_table(len(observations), len(names))
    series = _values(observations, len(names)).T

    # Their numbers are only the codes of texts.
    coded = {one.get("owner") or one.get("name") for one in root.iter("valueset")}
    table = NamedColumns([one for one in zip(names, series, strict=True) if one[0] not in coded])
    if left_out := [quoted(name) for name in names if name in coded]:
        table.notes.append(f"Left out, as text: {listing(left_out)}.")
    labels = tuple(one.get("label", "") for one in observations)
    if root.get("type", "").startswith("stacked"):
        _unstack(table, int(root.attrib["frequency"]), root.get("type") == "stacked-time-series")
    elif dates := _dates(root, labels):
        table.columns.insert(0, ("date", dates))
    elif any(label and not label.isdecimal() for label in labels):
        table.columns.insert(0, ("", labels))
    return table.grid()


def _values(observations: Element, width: int) -> np.ndarray:
    if len(observations) != int(observations.get("count", len(observations))):
        raise ValueError("observations are missing")
    rows = []
    for number, one in enumerate(observations, 1):
        words = (one.text or "").split()
        if len(words) != width:
            raise DataError(
                f"Observation {number} has {len(words):,} values for {width:,} series. Open the "
                "file in gretl, and save a copy."
            )
        rows.append([np.nan if word == "NA" else float(word) for word in words])
    values = np.array(rows).reshape(len(rows), width)
    marked = values == float(observations.get("missval", "nan").replace("NA", "nan"))
    return np.where(marked | (values > _OLD_MISSING), np.nan, values)


def _dates(root: Element, labels: tuple[str, ...]) -> tuple[str, ...] | None:
    if root.get("type") != "time-series" or not root.get("frequency", "1").isdecimal():
        return None
    frequency, length = int(root.get("frequency", "1")), len(labels)
    start, end = (root.get(key, "").replace("/", "-") for key in ("startobs", "endobs"))
    if frequency in (1, 4, 12) and (first := _PERIOD.fullmatch(start)):
        return period_labels(int(first[1]) * frequency + int(first[2] or 1) - 1, frequency, length)
    if frequency not in (*_WEEKS, 52):
        return None
    if all(labels):  # Holidays are left out, so each day is named.
        return labels
    if not _DAY.fullmatch(start):
        return None
    if frequency == 52:
        days = np.datetime64(start) + 7 * np.arange(length)
    else:
        days = np.busday_offset(start, np.arange(length), "forward", _WEEKS[frequency])
    return tuple(days.astype(str).tolist()) if end in ("", str(days[-1])) else None


def _unstack(table: NamedColumns, block: int, by_unit: bool) -> None:
    """A series for each variable and unit of a panel. What all units share stands once."""
    stacked, table.columns = table.columns, []
    for name, values in stacked:
        blocks = np.reshape(values, (-1, block))
        units = blocks if by_unit else blocks.T
        if (units == units[0]).all():
            table.columns.append((name, units[0]))
        else:
            check_table(0, len(table.columns) + len(units) - 1)
            table.columns += [(f"{name} {n}", unit) for n, unit in enumerate(units, 1)]
    table.notes.append("The data are a panel, so each series carries the number of its unit.")
