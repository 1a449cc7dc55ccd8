"""How large a data file may be."""

from svar_core.errors import LimitError

MAX_BYTES = 25 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
MAX_ROWS = 200_000
HEADER_DEPTH = 200
"""Titles and headings are looked for in this many rows."""
MAX_SERIES = 2_000
MAX_CELLS = 15_000_000
"""More than a full text file can hold, so it only stops a sparse table that spans a huge area."""
MAX_SPARSE_CELLS = 500_000
SPARSENESS = 50
"""An empty cell costs as much to load as a filled one, but nothing to store in a workbook."""
MAX_LINES = MAX_ROWS + 1_000
"""Leaves room for titles and footnotes, which are not yet told from data when lines are counted."""

COPY_ADVICE = "Copy the part that you need to a new file."
STRAY_ADVICE = (
    "Move any stray cells next to the data, or copy the part that you need to a new file."
)


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise LimitError(f"The file is larger than the limit of 25 MB. {COPY_ADVICE}")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise LimitError(f"The file unpacks to more than the limit of 200 MB. {COPY_ADVICE}")


def check_area(rows: int, columns: int) -> None:
    """Refuse a raw table before it is laid out in memory."""
    if limit := area_limit(rows, columns, rows * columns):
        raise LimitError(
            f"The table reaches row {rows:,} and column {columns:,}; the limit is {limit}. "
            + STRAY_ADVICE
        )


def area_limit(rows: int, columns: int, filled: int) -> str:
    """The limit that such a table passes, in words. Empty if it passes none."""
    if max(rows, columns) > MAX_LINES:
        return f"{MAX_ROWS:,} rows and {MAX_SERIES:,} series"
    return cell_limit(rows * columns, filled)


def cell_limit(area: int, filled: int) -> str:
    if area > MAX_CELLS:
        return f"{MAX_CELLS:,} cells, empty ones included"
    if area > max(MAX_SPARSE_CELLS, SPARSENESS * filled):
        return f"{MAX_SPARSE_CELLS:,} cells where fewer than one in {SPARSENESS} is filled"
    return ""


def check_table(rows: int, series: int) -> None:
    if rows > MAX_ROWS:
        raise LimitError(f"The data span {rows:,} rows; the limit is {MAX_ROWS:,}. {COPY_ADVICE}")
    if series > MAX_SERIES:
        raise LimitError(
            f"The file holds {series:,} series; the limit is {MAX_SERIES:,}. {COPY_ADVICE}"
        )
    check_area(rows, series)
