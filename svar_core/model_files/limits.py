"""What a model file may cost, and the refusal that points at one of its lines."""

import time

from svar_core.errors import LimitError, ModelError

MAX_BYTES = 200_000
MAX_VARIABLES = 300
MAX_DEPTH = 100
MAX_EXPANDED_CHARACTERS = 400_000
MAX_MACRO_STEPS = 200_000
MAX_OPERATIONS = 100_000
MAX_SECONDS = 10.0


class ModelFileError(ModelError):
    """A fault at one line of a model file. `line` counts from 1, before macros are expanded."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(line, reason)
        self.line = line
        self.reason = reason

    def __str__(self) -> str:
        return f"Line {self.line}: {self.reason}"


class Deadline:
    """Stops a loop that has run for too long."""

    def __init__(self, task: str) -> None:
        self._task = task
        self._end = time.monotonic() + MAX_SECONDS

    def check(self) -> None:
        if time.monotonic() > self._end:
            raise LimitError(
                f"{self._task} took more than the limit of {MAX_SECONDS:g} seconds. Use a smaller "
                "model, or give its steady state in a steady_state_model block."
            )


def check_count(count: int, what: str) -> None:
    if count > MAX_VARIABLES:
        raise LimitError(
            f"The model has at least {count:,} {what}; the limit is {MAX_VARIABLES}. "
            "Use a smaller model."
        )
