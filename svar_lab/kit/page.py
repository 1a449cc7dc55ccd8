"""A page, its views, and what they can do during one request."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter
from typing import Any, Generic, TypeVar

from dash import Dash
from flask import current_app

from svar_core.errors import LimitError
from svar_core.runtime.jobs import Job
from svar_lab.jobs.limits import JobTooLargeError, check_size
from svar_lab.jobs.runner import Entry, Runner
from svar_lab.jobs.visitors import current_address, current_visitor
from svar_lab.kit.form import Form, State
from svar_lab.kit.links import name_the_first_view, query_of
from svar_lab.kit.parts import Part

PRIVATE_STORE = "private"
"""The id of the store that a page's own callbacks write to; it arrives as `visit.private`."""

Setup = TypeVar("Setup")
Result = TypeVar("Result")


class NotReadyError(Exception):
    """Ends a view early: its job needs another request, or a control holds an error."""


class NothingToShowError(Exception):
    """Ends a view that does not apply to these settings. Its message takes the cards' place."""


class RefusedJobError(LimitError):
    """A job beyond a page's limits. The page offers it as a batch file, if it is a study."""

    def __init__(self, message: str, job: Job[Any]) -> None:
        super().__init__(message)
        self.job = job


@contextmanager
def _refusing(job: Job[Any], command: str) -> Iterator[None]:
    try:
        yield
    except JobTooLargeError as error:
        advice = f", or run it in a terminal:\n{command}" if command else "."
        raise RefusedJobError(f"{error} Ask for less{advice}", job) from None


class Visit:
    """One request for a page. Nothing of it stays on the server but cached results."""

    def __init__(
        self,
        state: State,
        private: Mapping[str, Any],
        runner: Runner,
        visitor: str = "",
        hurried: bool = False,
    ) -> None:
        self.panel = Form(state)
        self.toolbar = Form(state, compact=True)
        self.progress: float | None = None
        """The finished share of the job that is under way, if one is."""
        self.cost = 0.0
        """The estimated seconds of the work asked for, whether or not it is in the cache."""
        self.is_rough = False
        """The cards rest on part of the work, and the rest is to wait for a quiet moment."""
        self._hurried = hurried
        self._state = state
        self._runner = runner
        self._visitor = visitor
        self._private = private
        self._personal = False
        self._cost = 0.0
        self._deadline: float | None = None

    @property
    def private(self) -> Mapping[str, Any]:
        """What the tab keeps out of links, such as the tokens of its uploads."""
        self._personal |= bool(self._private)
        return self._private

    @property
    def is_personal(self) -> bool:
        """Whether the page has read an upload or a private entry, so far."""
        return self._personal or bool(self._state.confidential)

    def notify(self, text: str) -> None:
        """Show a notice above the cards."""
        self._state.notices.append(text)

    def note(self, text: str) -> None:
        """Background on a result. However many notes there are, they fold into one quiet line."""
        self._state.notes.append(text)

    def address(self, path: str, state: Mapping[str, str] | None = None) -> str:
        """A link to the page at `path`, with these values for its controls.

        Values without a "view" open the Lab's Responses, and Learn's long-run lesson.
        """
        query = query_of(name_the_first_view(path, state)) if state else ""
        return self._runner.settings.url_prefix + path + query

    def run(
        self,
        job: Job[Any],
        digest: Callable[..., Result],
        *arguments: Hashable,
        command: str = "",
        partial: bool = False,
    ) -> Result:
        """`digest(the job's result, *arguments)`, from the cache or computed in slices.

        While the job is unfinished the view ends here and the browser asks again, unless it
        takes a `partial` result; so ask for every control first. Only the digest is cached,
        under its name and arguments: make it a small, module-level function of those alone.
        `command` is offered to the user if the job is too large for a page. Once the page has
        read an upload or a private entry, its results are cached for this visitor alone.
        """
        self.admit(job, command)
        self._cost += job.cost
        entry = self._entry(job, digest, arguments)
        if finished := entry.finished():
            return finished.value
        # The slice starts with the first real work, or slow planning could use up every slice.
        self._deadline = self._deadline or perf_counter() + self._runner.settings.slice_seconds
        with _refusing(job, command):
            outcome = self._runner.advance(
                job, lambda result: digest(result, *arguments), entry, self._deadline, partial
            )
        if outcome.done < 1:
            self.progress = outcome.done if self.progress is None else self.progress
            if outcome.value is None:
                raise NotReadyError
        return outcome.value

    def settles_for(self, share: float) -> bool:
        """Whether to show just this share of the work for now, because the server is swamped."""
        if self._hurried and share < 1:
            self.progress, self.is_rough = share, True
        return self.is_rough

    def admit(self, job: Job[Any], command: str = "") -> None:
        """Refuse a job that is beyond a page's limits, or beyond what is left of its budget."""
        if self._state.blocked:
            raise NotReadyError
        cost = self._cost + job.cost
        self.cost = max(self.cost, cost)
        with _refusing(job, command):
            check_size(job)
            self._runner.check_budget(cost)

    def recall(
        self, job: Job[Any], digest: Callable[..., Result], *arguments: Hashable
    ) -> Result | None:
        """What `run` would return, if it is in the cache."""
        finished = self._entry(job, digest, arguments).finished()
        return finished.value if finished else None

    def remember(
        self, value: Result, job: Job[Any], digest: Callable[..., Result], *arguments: Hashable
    ) -> None:
        """Cache what `run` would return, having found it as part of a larger job."""
        self._entry(job, digest, arguments).finish(value)

    def _entry(
        self, job: Job[Any], digest: Callable[..., Any], arguments: tuple[Hashable, ...]
    ) -> Entry:
        owner = repr((self._visitor, sorted(self._private.items()))) if self.is_personal else ""
        name = f"{digest.__module__}.{digest.__qualname__}{arguments!r}"
        return self._runner.entry(job, name, owner)

    def run_parts(
        self,
        whole: Job[Any],
        parts: Sequence[Job[Any]],
        digest: Callable[[Any], Result],
        command: str = "",
    ) -> list[Result]:
        """The digests of the parts finished so far, for a job whose own pieces outlast a slice."""
        self.admit(whole, command)
        finished: list[Result] = []
        try:
            for part in parts:
                finished.append(self.run(part, digest, command=command))
        except NotReadyError:
            if self.progress is not None:
                self.progress = (len(finished) + self.progress) / len(parts)
            if not finished:
                raise
        return finished

    def upload(self, token: str) -> Any:
        """What `keep_upload` stored under this token for this browser, or a refusal."""
        self._personal = True
        return self._runner.uploads.get(token, self._visitor)


@dataclass(frozen=True)
class View(Generic[Setup]):
    name: str
    label: str
    cards: Callable[[Visit, Setup], Sequence[Part]]
    secondary: bool = False
    """It is listed in the quieter, second group of tabs."""
    menu: str = ""
    """The views that name the same menu share one tab, which unfolds."""


@dataclass(frozen=True, kw_only=True)
class Page(Generic[Setup]):
    """What a file in pages/ defines, under the name `page`."""

    path: str
    """The address after the prefix, without slashes: empty for the first page."""
    name: str
    question: str
    order: int
    controls: Callable[[Visit], Setup]
    """Asks for the controls that all views share. Its result is handed to the view showing."""
    views: Sequence[View[Setup]]
    opens_on: str = ""
    """The name of the view that shows at first, if that is not the first one."""
    follows: bool = False
    """The header's link to it brings along what the user has changed on the other such pages."""
    callbacks: Callable[[Dash], None] | None = None
    """Registers its own callbacks. `dash.callback` would reach only a process's first app."""


def keep_upload(value: Any) -> str:
    """Store what a visitor uploaded for a few hours, under a token that nobody can guess.

    Call it in a page's own callback, and write the token to the `PRIVATE_STORE`. It does not
    fail: if there is no room, `visit.upload(token)` says so.
    """
    uploads = current_app.extensions["svar_lab"].uploads
    return uploads.keep(value, current_visitor(), current_address())
