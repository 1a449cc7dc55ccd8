"""Whether a kernel is being compiled, and the line that tells the user why a first run is slow."""

import sys
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

MESSAGE = "Compiling SVAR Lab's numerical kernels. This takes a while, and happens only once."

announced = threading.Event()
"""Set it to stay silent, after saying the same in another way."""

_under_way: list[Any] = []


def is_compiling() -> bool:
    """Whether a thread of this process is compiling now. Loading from the disk does not count."""
    return bool(_under_way)


@cache
def watch_the_compiler() -> None:
    """From now on, say once that a kernel compiles: on standard error, which a notebook shows."""
    event: Any = import_module("numba.core.event")

    class Watcher(event.Listener):
        def on_start(self, started: Any) -> None:
            function = started.data["dispatcher"].py_func
            if str(function.__module__).startswith("svar_core."):
                _under_way.append(function)
                _announce()

        def on_end(self, ended: Any) -> None:
            with suppress(ValueError):
                _under_way.remove(ended.data["dispatcher"].py_func)

    event.register("numba:compile", Watcher())


def _announce() -> None:
    if not announced.is_set() and sys.stderr is not None:
        announced.set()
        with suppress(OSError, ValueError):  # A closed stream must not cost the answer.
            print(MESSAGE, file=sys.stderr, flush=True)
