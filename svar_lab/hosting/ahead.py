"""The answer for a position that a slider may reach next, if the worker has time to spare."""

from typing import Any

from svar_lab.hosting.kernels import is_compiling
from svar_lab.hosting.replies import Question, answer, reply
from svar_lab.jobs.admission import BusyError, Lane
from svar_lab.jobs.runner import Runner
from svar_lab.jobs.spare import SpareRunner
from svar_lab.kit import Page


class Ahead:
    """One such answer at a time, and none while anybody waits for another request."""

    def __init__(self, runner: Runner, requests: Lane) -> None:
        self._runner = runner
        self._requests = requests
        self._turn = Lane(1)

    def reply(self, page: Page, question: Question) -> dict[str, Any] | None:
        """What asking in earnest would give; None if that is an error, or the work was dropped."""
        spare = SpareRunner(self._runner, lambda: self._requests.occupied or is_compiling())
        try:
            with self._turn.place():
                spare.give_way()
                result = answer(page, question, spare)
                spare.give_way()
                return None if result.cards is None else reply(result, question)
        except BusyError:
            return None
