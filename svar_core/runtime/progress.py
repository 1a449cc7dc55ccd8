"""A bar for long calls, in a terminal or a notebook. Anywhere else they stay silent."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from svar_core.errors import OptionError

Report = Callable[[int, int], None]
"""Called with the pieces done and their total. Raising from it cancels the job."""

Progress = Report | bool
"""A function of your own, or False for silence. None and True show a bar where someone looks."""

SHOWN_AFTER, _REDRAWN_AFTER = 1.0, 0.1
"""In seconds."""

_this_thread = threading.local()


@contextmanager
def reporting(progress: Progress | None) -> Iterator[Report]:
    """What a long call reports to. Calls inside it, and those on other threads, show no bar."""
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise OptionError(
            "progress must be a function of the pieces done and their total, or False.", "progress"
        )
    nested, _this_thread.reporting = getattr(_this_thread, "reporting", False), True
    # A server answers on threads of its own, and so do the pool and a cluster's workers.
    watched = not nested and threading.current_thread() is threading.main_thread()
    bar = _Bar()
    try:
        if callable(progress):
            yield progress
        elif progress is not False and watched and (_in_notebook() or _in_terminal()):
            yield bar.report
        else:
            yield lambda done, total: None
    finally:
        _this_thread.reporting = nested
        bar.close()


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return getattr(shell, "kernel", None) is not None


def _in_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


class _Bar:
    """Rich is imported when the bar first appears, and the bar leaves no trace."""

    def __init__(self) -> None:
        self._due = time.monotonic() + SHOWN_AFTER
        self._bar: Any = None
        self._output: Any = None

    def report(self, done: int, total: int) -> None:
        if time.monotonic() < self._due or done == total:
            return
        if self._bar is None:
            self._open(done, total)
        self._bar.update(self._bar.task_ids[0], completed=done, refresh=not self._output)
        if self._output:
            self._output.update(self._bar.make_tasks_table(self._bar.tasks))
        self._due = time.monotonic() + _REDRAWN_AFTER

    def close(self) -> None:
        if self._output:
            self._output.update({"text/plain": ""}, raw=True)
        elif self._bar is not None:
            self._bar.stop()

    def _open(self, done: int, total: int) -> None:
        from rich.console import Console
        from rich.progress import Progress as RichProgress

        self._bar = RichProgress(console=Console(stderr=True), transient=True, auto_refresh=False)
        self._bar.add_task("Computing", total=total, completed=done)
        if _in_notebook():  # Rich would need ipywidgets to redraw it there.
            from IPython.display import display

            self._output = display({"text/plain": ""}, raw=True, display_id=True)
        else:
            self._bar.start()
