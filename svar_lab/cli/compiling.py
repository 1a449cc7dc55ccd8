"""Tells the user why the first run is slow."""

from collections.abc import Iterator
from contextlib import contextmanager

import typer
from numba.core import event

MESSAGE = "Compiling the numerical kernels. This can take a minute, and happens only once."


class _Announcer(event.Listener):
    announced = False

    def on_start(self, _: event.Event) -> None:
        if not self.announced:
            self.announced = True
            typer.echo(MESSAGE, err=True)

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def compilation_notice() -> Iterator[None]:
    """Say so when Numba starts to compile; loading a kernel from its cache is silent."""
    with event.install_listener("numba:run_pass", _Announcer()):
        yield
