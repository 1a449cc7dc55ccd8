"""Time to read data files of growing size, and to refuse those beyond the limits."""

import io
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import openpyxl
import pandas as pd

import svar_core as sv
from benchmarks.report import Figure


def table(rows: int, series: int, **style: str) -> bytes:
    values = np.random.default_rng(1).normal(100, 10, (rows, series)).round(4)
    index = pd.period_range("1400-01-01", periods=rows, freq="D")
    frame = pd.DataFrame(values, index).add_prefix("x")
    return frame.to_csv(index_label="date", **style).encode()


def workbook(rows: int, series: int, stray: str | None = None) -> bytes:
    book = openpyxl.Workbook()
    frame = pd.read_csv(io.BytesIO(table(rows, series)))
    for row in (list(frame), *frame.to_numpy().tolist()):
        book.active.append(row)
    if stray:
        book.active[stray] = 1
    book.save(file := io.BytesIO())
    return file.getvalue()


def oversized_workbook() -> bytes:
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.writestr("xl/worksheets/sheet1.xml", bytes(300 * 2**20))
    return file.getvalue()


def reading_time(content: bytes) -> float:
    start = time.process_time()
    sv.read_series(content)
    return time.process_time() - start


def refusal_time(content: bytes) -> float:
    start = time.process_time()
    with suppress(sv.LimitError):
        sv.read_series(content)
        raise AssertionError("A file beyond the limits was read.")
    return time.process_time() - start


FILES: dict[str, Callable[[int], bytes]] = {
    "CSV, 200,000 rows x 12 series": lambda part: table(200_000 // part, 12),
    "CSV, 1,400 rows x 2,000 series": lambda part: table(1_400, 2_000 // part),
    "CSV with decimal commas, 200,000 x 12": lambda part: table(
        200_000 // part, 12, sep=";", decimal=","
    ),
    "xlsx, 40,000 rows x 12 series": lambda part: workbook(40_000 // part, 12),
}
REFUSED: dict[str, Callable[[], bytes]] = {
    "a workbook that unpacks to 300 MB": oversized_workbook,
    "a sheet with one far-away cell": lambda: workbook(10, 2, stray="XFD1048576"),
    "a million rows": lambda: b"x\n" + b"1.5\n" * 1_000_000,
    "2,500 series": lambda: table(1_000, 2_500),
}


def measure() -> list[Figure]:
    """Processor time. Four times the data should take about four times as long."""
    figures = []
    for name, make in FILES.items():
        quarter, whole = reading_time(make(4)), reading_time(make(1))
        figures += [
            Figure(f"Read {name}", whole, "s"),
            Figure(f"Read {name}, against a quarter of it", whole / quarter, "times", at_most=6),
        ]
    return figures + [
        Figure(f"Refuse {name}", refusal_time(make()), "s", at_most=2)
        for name, make in REFUSED.items()
    ]
