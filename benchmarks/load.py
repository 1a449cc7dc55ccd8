"""A class on the Lab's opening view: gunicorn and Redis on loopback, and a move every five seconds.

Half of the users go to positions that nobody has tried, and the others to positions already
seen. A move is timed from the moment it was due, so a server that falls behind cannot hide it:
until its first chart, which a swamped server draws from fewer samples, and until its finished one.
"Busy" counts as an error. Meanwhile five more users upload files and two run long jobs. All of them
run on the server's cores. Release 0.1.0 teaches the same classes first, from the git history.
"""

import io
import random
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import requests

from benchmarks.report import Figure
from svar_lab.kit.links import LINK_VERSION
from tests.lab.hosting.processes import ROOT, Redis, Server, Visitor, gunicorn

RELEASE = "bd42f4d"
CLASSES = (10, 16, 25, 32, 40, 50, 64, 80, 100, 125, 160, 200, 250, 320, 400)
SECONDS_EACH, SECONDS_FOR_THE_LARGEST = 20, 60
PAUSE = 5
SLIDER = "variance_ratio"
SEEN = (0.5, 0.75, 1.25, 1.5, 2.0)
PATIENCE = 15
"""Seconds after which a move has failed."""
UPLOADERS, LONG_JOBS = 5, 2
FIRST, FINISHED = 0, 1
TODAY = {"v": LINK_VERSION}

_untried = (round(0.6 + step * 1e-4 + 5e-5, 5) for step in count())
_seeds = count(2)


@dataclass(frozen=True)
class Lesson:
    seconds: np.ndarray
    """Until the first and the finished chart: (users, moves, 2), NaN where the move failed."""
    megabytes: list[float]
    """The server's memory, every five seconds."""
    uploads: list[float]
    """Seconds from sending a file to seeing its page, NaN where that failed."""
    long_jobs: list[float]
    """How many long jobs each of their users got through, NaN after a refusal."""

    @property
    def errors(self) -> int:
        return int(np.isnan([*self.seconds[..., FIRST].flat, *self.uploads, *self.long_jobs]).sum())

    def percentile(self, share: float, chart: int) -> float:
        return float(np.percentile(np.nan_to_num(self.seconds[..., chart], nan=PATIENCE), share))

    def holds(self, chart: int) -> bool:
        return not self.errors and self.percentile(95, chart) <= 1


def measure() -> Iterator[Figure]:
    with _classroom(_release()) as server:
        before = _largest(server, 50, FINISHED)
        alone = _largest(server, 100, FINISHED, disturbed=False)
    yield Figure("Largest class of release 0.1.0", before, "users")
    yield Figure("  without uploads and long jobs", alone, "users")
    with _classroom(ROOT) as server:
        for chart, name, first in (FINISHED, "finished", 100), (FIRST, "first", 160):
            most = _largest(server, first, chart)
            yield Figure(f"Largest class that gets its {name} charts in a second", most, "users")
            yield Figure("  over that of the release", most / max(before, 1), "times", at_least=2.5)
            yield Figure("  over the undisturbed release's", most / max(alone, 1), "times")
        lesson = _teach(server, most, SECONDS_FOR_THE_LARGEST)
    _, middle, last = (float(np.mean(third)) for third in np.array_split(lesson.megabytes, 3))
    finished = lesson.seconds[..., FINISHED] < PAUSE
    yield Figure(f"That class for {SECONDS_FOR_THE_LARGEST} s: moves", finished.size, "")
    yield Figure("  busy or failed", lesson.errors, "", at_most=0)
    yield Figure("  first chart, median", lesson.percentile(50, FIRST), "s")
    yield Figure("  first chart, 95th percentile", lesson.percentile(95, FIRST), "s", at_most=1)
    yield Figure("  finished before the next move", 100 * finished.mean(), "%")
    yield Figure("  slowest upload", max(lesson.uploads), "s")
    yield Figure("  long jobs done", sum(lesson.long_jobs), "")
    yield Figure("  memory of gunicorn, last third of the time", last, "MB")
    yield Figure("  over that of the middle third", last / middle, "times", at_most=1.1)


def _release() -> Path:
    """Unpacked inside the environment, so that its kernels are compiled only once."""
    folder = Path(sys.prefix) / f"svar-lab-{RELEASE}"
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


@contextmanager
def _classroom(root: Path) -> Iterator[Server]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Redis(Path(folder)) as redis,
        gunicorn(Path(folder), root=root, redis_url=redis.url) as server,
        Visitor(server).arrive() as lecturer,
    ):
        for position in SEEN:
            lecturer.ask(TODAY | {SLIDER: position})
        yield server


class Student(Visitor):
    def move(self, state: dict[str, float], due: float) -> tuple[float, float]:
        """Asks as assets/session.js does, and gives the seconds until the two charts."""
        first, wants, pause = np.nan, "anything", 0.1
        while (waited := time.monotonic() - due) < (PATIENCE if np.isnan(first) else PAUSE):
            response = self.ask_once(TODAY | state, wants=wants)
            response.raise_for_status()
            if response.status_code == 200:
                reply, waited = response.json(), time.monotonic() - due
                if reply["failed"]:
                    return np.nan, np.nan
                regions = reply["regions"]
                self.shapes |= {name: region["shape"] for name, region in regions.items()}
                self.held = [stamp for region in regions.values() for stamp in region["stamps"]]
                if regions.get("cards", {}).get("stamps"):
                    first = np.fmin(first, waited)
                if reply["progress"] is None:
                    return first, waited
                if not reply.get("rough"):
                    continue
            wants, pause = "rest", min(2 * pause, 1.6)
            left = max(due + PAUSE - time.monotonic(), 0)
            time.sleep(min(pause * random.uniform(0.75, 1.25), left))
        return first, waited


def _largest(server: Server, first: int, chart: int, disturbed: bool = True) -> int:
    """Goes up through the classes from `first` while they are held, or else down until one is."""

    def holds(users: int) -> bool:
        lesson = _teach(server, users, SECONDS_EACH, disturbed)
        print(
            f"    {users} users: {lesson.percentile(95, chart):.2f} s, {lesson.errors} errors",
            flush=True,
        )
        return lesson.holds(chart)

    at = CLASSES.index(first)
    if not holds(first):
        return next(filter(holds, reversed(CLASSES[:at])), 0)
    while at + 1 < len(CLASSES) and holds(CLASSES[at + 1]):
        at += 1
    return CLASSES[at]


def _teach(server: Server, users: int, seconds: int, disturbed: bool = True) -> Lesson:
    chance, moves = random.Random(users), seconds // PAUSE
    plans = [
        [chance.choice(SEEN) if user % 2 else next(_untried) for _ in range(moves)]
        for user in range(users)
    ]
    students = [Student(server).arrive() for _ in range(users)]
    for student in students:
        student.move({}, time.monotonic())
    files = [_download() for _ in range(UPLOADERS * disturbed)]
    began, over = time.monotonic() + 0.5, threading.Event()
    starts = [began + chance.uniform(0, PAUSE) for _ in range(users)]
    with ThreadPoolExecutor(users + UPLOADERS + LONG_JOBS) as room:
        long_jobs = [room.submit(_run_long, server, over) for _ in range(LONG_JOBS * disturbed)]
        uploads = [
            room.submit(_upload, server, file, number * SECONDS_EACH / UPLOADERS, over)
            for number, file in enumerate(files)
        ]
        times = room.map(_follow, students, plans, starts)
        megabytes = []
        for _ in range(moves):
            time.sleep(PAUSE)
            megabytes.append(_megabytes(server))
        over.set()
        waits = [wait for one in uploads for wait in one.result()]
        lesson = Lesson(np.array(list(times)), megabytes, waits, [j.result() for j in long_jobs])
    for student in students:
        student.close()
    return lesson


def _follow(student: Student, positions: list[float], start: float) -> list[tuple[float, float]]:
    times = []
    for move, position in enumerate(positions):
        due = start + move * PAUSE
        time.sleep(max(due - time.monotonic(), 0))
        try:
            times.append(student.move({SLIDER: position}, due))
        except requests.RequestException:
            times.append((np.nan, np.nan))
    return times


def _download() -> bytes:
    """A file of the size of FRED-QD."""
    values = 100 + np.random.default_rng(next(_seeds)).normal(size=(268, 245)).cumsum(axis=0)
    dates = pd.date_range("1959-03-01", periods=len(values), freq="3MS", name="date")
    return pd.DataFrame(values, dates).add_prefix("series").to_csv(float_format="%.3f").encode()


def _upload(server: Server, file: bytes, delay: float, over: threading.Event) -> list[float]:
    """Sends the file and opens its page, once in every `SECONDS_EACH`."""
    waits = []
    with Visitor(server, "data").arrive() as visitor:
        while not over.wait(delay):
            began, shown = time.monotonic(), False
            with suppress(requests.RequestException, KeyError):
                receipt = visitor.post("_svar/upload/data?name=download.csv", data=file).json()
                state, private = (
                    {name: value for name, value in receipt[part].items() if value}
                    for part in ("changes", "private")
                )
                shown = not visitor.ask(TODAY | state, private=private)["failed"]
            waits.append(time.monotonic() - began if shown else np.nan)
            delay = SECONDS_EACH - (time.monotonic() - began)
    return waits


def _run_long(server: Server, over: threading.Event) -> float:
    """One coverage study after another, each with a new seed."""
    finished, share, seed = 0, 0.0, next(_seeds)
    with Visitor(server, "bands").arrive() as visitor:
        while not over.is_set():
            response = visitor.ask_once(TODAY | {"draws": 5000, "seed": seed})
            if not response.ok or response.json()["failed"]:
                return np.nan
            if (share := response.json()["progress"]) is None:
                finished, share, seed = finished + 1, 0.0, next(_seeds)
    return finished + share


def _megabytes(server: Server) -> float:
    """Pages that the forked workers share are counted once, where the system can tell."""
    sizes = [one.memory_full_info() for one in (server.process, *server.process.children())]
    return sum(getattr(size, "pss", size.rss) for size in sizes) / 1e6
