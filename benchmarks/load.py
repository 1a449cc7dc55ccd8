"""A class on the Lab page: gunicorn and Redis on loopback, and a slider move every five seconds.

Half of the users go to positions that nobody has tried, and the others to positions already
seen. A move lasts from the moment it was due until its finished chart has arrived, so a server
that falls behind cannot hide it. "Busy" counts as an error. The users run on the same cores.
"""

import random
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
import requests

from benchmarks.report import Figure
from tests.lab.hosting.processes import Redis, Server, Visitor, gunicorn

USERS = 40
SECONDS = 120
PAUSE = 5
SLIDER = "variance_ratio"
SEEN = (0.5, 0.75, 1.25, 1.5, 2.0)
LARGER_CLASSES = (48, 60, 80, 120, 160, 240, 320, 480)
SMALLER_CLASSES = (36, 32, 28, 24, 16)
SECONDS_EACH = 20
PATIENCE = 15
"""Seconds after which a move has failed."""


@dataclass(frozen=True)
class Lesson:
    seconds: np.ndarray
    """Of each move: (users, moves), NaN where it failed. Even users go to new positions."""
    megabytes: list[float]
    """The server's memory, every five seconds."""

    @property
    def errors(self) -> int:
        return int(np.isnan(self.seconds).sum())

    def percentile(self, share: float, users: slice = slice(None)) -> float:
        return float(np.percentile(np.nan_to_num(self.seconds[users], nan=PATIENCE), share))

    @property
    def held(self) -> bool:
        return not self.errors and self.percentile(95) <= 1


def measure(seconds: int = SECONDS, larger: tuple[int, ...] = LARGER_CLASSES) -> list[Figure]:
    untried = (0.6 + step * 1e-4 + 5e-5 for step in count())
    with (
        tempfile.TemporaryDirectory() as folder,
        Redis(Path(folder)) as redis,
        gunicorn(Path(folder), redis_url=redis.url) as server,
    ):
        lecturer = Visitor(server).arrive()
        for position in SEEN:
            lecturer.ask({SLIDER: position})
        lesson = _teach(server, USERS, seconds, untried)
        most, saturation = USERS * lesson.held, []
        for users in larger if lesson.held else SMALLER_CLASSES:
            trial = _teach(server, users, SECONDS_EACH, untried)
            saturation += [
                Figure(f"{users} users: 95th percentile", trial.percentile(95), "s"),
                Figure(f"{users} users: busy or failed", trial.errors, "moves"),
            ]
            most = users if trial.held else most
            if trial.held != lesson.held:
                break
    _, middle, last = (float(np.mean(third)) for third in np.array_split(lesson.megabytes, 3))
    return [
        Figure(f"{USERS} users: moves", lesson.seconds.size, ""),
        Figure(f"{USERS} users: busy or failed", lesson.errors, "moves", at_most=0),
        Figure(f"{USERS} users: median", lesson.percentile(50), "s"),
        Figure(f"{USERS} users: 95th percentile", lesson.percentile(95), "s", at_most=1),
        Figure("  new positions alone", lesson.percentile(95, slice(None, None, 2)), "s"),
        Figure("Memory of gunicorn, last third of the time", last, "MB"),
        Figure("  over that of the middle third", last / middle, "times", at_most=1.1),
        *saturation,
        Figure("Largest class within a second and without errors", most, "users", at_least=USERS),
    ]


def _teach(server: Server, users: int, seconds: int, untried: Iterator[float]) -> Lesson:
    chance, moves = random.Random(users), seconds // PAUSE
    plans = [
        [chance.choice(SEEN) if user % 2 else round(next(untried), 5) for _ in range(moves)]
        for user in range(users)
    ]
    visitors = [Visitor(server).arrive() for _ in range(users)]
    for visitor in visitors:
        _show(visitor, {})
    began = time.monotonic() + 0.5
    starts = [began + chance.uniform(0, PAUSE) for _ in range(users)]
    with ThreadPoolExecutor(users) as room:
        times = room.map(_follow, visitors, plans, starts)
        megabytes = []
        for _ in range(moves):
            time.sleep(PAUSE)
            megabytes.append(_megabytes(server))
        lesson = Lesson(np.array(list(times)), megabytes)
    for visitor in visitors:
        visitor.close()
    return lesson


def _follow(visitor: Visitor, positions: list[float], start: float) -> list[float]:
    times = []
    for move, position in enumerate(positions):
        due = start + move * PAUSE
        time.sleep(max(due - time.monotonic(), 0))
        try:
            drawn = time.monotonic() < due + PATIENCE and _show(visitor, {SLIDER: position})
        except requests.RequestException:
            drawn = False
        times.append(time.monotonic() - due if drawn else np.nan)
    return times


def _show(visitor: Visitor, state: dict[str, float]) -> bool:
    """Whether a chart came. Like a browser, the visitor then holds what it was sent."""
    reply = visitor.ask(state, seconds=PATIENCE)
    visitor.shapes = {name: region["shape"] for name, region in reply["regions"].items()}
    visitor.held = [stamp for region in reply["regions"].values() for stamp in region["stamps"]]
    return not reply["failed"] and reply["regions"].get("cards", {}).get("stamps", []) != []


def _megabytes(server: Server) -> float:
    """Pages that the forked workers share are counted once, where the system can tell."""
    sizes = [one.memory_full_info() for one in (server.process, *server.process.children())]
    return sum(getattr(size, "pss", size.rss) for size in sizes) / 1e6
