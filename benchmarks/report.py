"""What every benchmark returns, and how it takes a time."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def target(self) -> str:
        if self.at_least is not None:
            return f"at least {self.at_least:,g}"
        return "" if self.at_most is None else f"at most {self.at_most:,g}"

    @property
    def missed(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        return too_low or (self.at_most is not None and self.value > self.at_most)


def seconds(work: Callable[[], object], repeats: int = 5, warm: bool = True) -> float:
    """The median wall time of `work`, after one untimed call that compiles and warms caches."""
    if warm:
        work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def in_turns(
    slow: Callable[[], object], fast: Callable[[], object], rounds: int, fast_repeats: int = 1
) -> tuple[float, float]:
    """The median times of two tasks run in turns, so that a drift in speed slows both alike."""
    times = [(seconds(slow, 1, warm=False), seconds(fast, fast_repeats)) for _ in range(rounds)]
    slow_times, fast_times = zip(*times, strict=True)
    return median(slow_times), median(fast_times)
