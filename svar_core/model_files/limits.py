"""What a model may cost, and the refusal that points at one of its lines."""

import time

from svar_core.errors import LimitError, ModelError

MAX_BYTES = 2_000_000
"""Of text, in a model and its companions together."""
MAX_FILES = 50
MAX_INCLUDE_DEPTH = 10
MAX_VARIABLES = 1000
MAX_DEPTH = 100
MAX_EXPANDED_CHARACTERS = 2_500_000
MAX_MACRO_STEPS = 400_000
MAX_OPERATIONS = 100_000
MAX_SECONDS = 10.0


class Line(int):
    """A line of a companion file. In a message it reads "3 of values.inc"."""

    file: str

    def __new__(cls, number: int, file: str = "") -> "Line":
        line = super().__new__(cls, number)
        line.file = file
        return line

    def __str__(self) -> str:
        return f"{int(self)} of {self.file:.100}" if self.file else str(int(self))


class ModelFileError(ModelError):
    """A fault at one line. `line` counts from 1, before macros are expanded.

    `file` names the companion that holds the line, and is empty for the model's own file.
    """

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(line, reason)
        self.line = line
        self.reason = reason
        self.file: str = getattr(line, "file", "")

    def __str__(self) -> str:
        return f"Line {self.line}: {self.reason}"


class Deadline:
    """Stops a loop that has computed for too long. A busy machine does not shorten it."""

    def __init__(self, task: str, variables: int = 0) -> None:
        self._task = task
        self._seconds = MAX_SECONDS * round(max(1, variables / 300) ** 2)
        self._end = time.thread_time() + self._seconds
        self._soonest = time.monotonic() + self._seconds

    def check(self) -> None:
        # The processor's clock is slow to read.
        if time.monotonic() > self._soonest and time.thread_time() > self._end:
            raise LimitError(
                f"{self._task} took more than the limit of {self._seconds:g} seconds. Use a "
                "smaller model, or give its steady state in a steady_state_model block."
            )


def check_count(count: int, what: str) -> None:
    if count > MAX_VARIABLES:
        raise LimitError(
            f"The model has at least {count:,} {what}; the limit is {MAX_VARIABLES:,}. "
            "Use a smaller model."
        )
