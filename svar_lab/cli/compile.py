"""`svar-lab compile`, and how the other commands get their kernels."""

import threading

import typer

from svar_core.runtime.numpy_forms import until_compiled
from svar_lab.cli.interrupts import heeding_ctrl_c
from svar_lab.hosting.kernels import all_compiled, compile_all, compile_in_background

running_kernels = heeding_ctrl_c
"""What a command works inside. The library says by itself if a kernel has to be compiled."""


def compile_kernels() -> None:
    """Compile every numerical kernel now, so that nothing waits for one later."""
    with running_kernels():
        compile_all()
    kept = "" if all_compiled() else ", but not all could be kept"
    typer.echo(f"Every kernel is compiled{kept}.")


def compile_meanwhile() -> None:
    """If kernels are missing, let another process compile them, and use NumPy until it has."""
    if not (process := compile_in_background()):
        return
    until_compiled.set()
    typer.echo(
        "The numerical kernels are being compiled in the background, which happens only once. "
        "Charts are slower for that first minute.",
        err=True,
    )

    def announce_the_end() -> None:
        # Closing its input would end the process, so the wait comes first.
        succeeded = process.wait() == 0
        process.communicate()
        until_compiled.clear()
        if succeeded and all_compiled():
            typer.echo("Every method is ready.", err=True)

    threading.Thread(target=announce_the_end, daemon=True).start()
