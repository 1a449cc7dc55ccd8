"""`svar-lab compile`, and the words that tell the user why the first run is slow."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import typer
from numba.core import event

from svar_lab.cli.interrupts import heeding_ctrl_c
from svar_lab.hosting.kernels import all_compiled, compile_all, compile_in_background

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
def running_kernels() -> Iterator[None]:
    """Heed Ctrl-C, and say so if Numba starts to compile. Loading from its cache is silent."""
    with heeding_ctrl_c(), event.install_listener("numba:run_pass", _Announcer()):
        yield


def compile_kernels() -> None:
    """Compile every numerical kernel now, so that nothing waits for one later."""
    with running_kernels():
        compile_all()
    kept = "" if all_compiled() else ", but not all could be kept"
    typer.echo(f"Every kernel is compiled{kept}.")


def compile_the_rest() -> None:
    """While the first page is in use, compile what the other estimators and the bands need."""
    if not (process := compile_in_background()):
        return
    typer.echo("The other methods are being compiled in the background.", err=True)

    def announce_the_end() -> None:
        # Closing its input would end the process, so the wait comes first.
        succeeded = process.wait() == 0
        process.communicate()
        if succeeded and all_compiled():
            typer.echo("Every method is ready.", err=True)

    threading.Thread(target=announce_the_end, daemon=True).start()
