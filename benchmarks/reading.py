"""Time to read data files of growing size, and to refuse those beyond the limits."""

import io
import tempfile
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

import svar_core as sv
from benchmarks.report import Figure
from tests.lab.hosting.processes import Visitor, gunicorn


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
    "a 5 kB sheet that spans 15 million cells": lambda: workbook(10, 2, stray="BV200000"),
    "40,000 rows with a stray cell below": lambda: workbook(40_000, 12, stray="A900000"),
    "a million rows": lambda: b"x\n" + b"1.5\n" * 1_000_000,
    "2,500 series": lambda: table(1_000, 2_500),
}


def uploads_at_once(name: str, content: bytes, count: int) -> list[Figure]:
    """What they cost a server of one worker, and a visitor who moves a slider meanwhile."""
    with (
        tempfile.TemporaryDirectory() as folder,
        gunicorn(Path(folder), workers=1) as server,
        ThreadPoolExecutor(count) as pool,
    ):
        visitor = Visitor(server).arrive()
        visitor.ask({"variance_ratio": 0.5})
        worker = max(server.process.children(), key=lambda one: one.num_threads())
        resting, began = worker.memory_info().rss, sum(worker.cpu_times()[:2])

        def upload() -> None:
            sender = Visitor(server)
            while (
                sender.post("_svar/upload/data?name=a.xlsx", data=content, timeout=300).status_code
                == 503
            ):
                time.sleep(1)

        def move() -> float:
            start = time.perf_counter()
            visitor.ask({"variance_ratio": 0.6})
            return time.perf_counter() - start

        pending, peak = {pool.submit(upload) for _ in range(count)}, resting
        with ThreadPoolExecutor(1) as aside:
            moved = aside.submit(move)
            while pending:
                pending = wait(pending, timeout=0.02).not_done
                peak = max(peak, worker.memory_info().rss)
        title = f"Upload {count} x {name}"
        return [
            Figure(f"{title}: processor time", sum(worker.cpu_times()[:2]) - began, "s"),
            Figure(f"{title}: added memory", (peak - resting) / 1e6, "MB", at_most=200),
            Figure(f"{title}: a slider's move meanwhile", moved.result(), "s"),
        ]


def measure() -> list[Figure]:
    """Processor time. Four times the data should take about four times as long."""
    figures = []
    for name, make in FILES.items():
        quarter, whole = reading_time(make(4)), reading_time(make(1))
        figures += [
            Figure(f"Read {name}", whole, "s"),
            Figure(f"Read {name}, against a quarter of it", whole / quarter, "times", at_most=6),
        ]
    for stray in ("BV200000", "E100000"):  # Refused, and the emptiest sheet that is still read.
        figures += uploads_at_once(f"a stray cell at {stray}", workbook(10, 2, stray), 4)
    return figures + [
        Figure(f"Refuse {name}", refusal_time(make()), "s", at_most=2)
        for name, make in REFUSED.items()
    ]
