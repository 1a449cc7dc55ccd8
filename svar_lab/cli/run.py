"""`svar-lab run`: a batch file's grid, on this computer or a Dask cluster."""

from pathlib import Path
from typing import Annotated

import typer

import svar_core as sv
from svar_core.batch.batch_file import read_batch
from svar_core.batch.grid import plan_grid
from svar_lab.cli.compile import running_kernels
from svar_lab.cli.console import (
    Threads,
    print_notes,
    terminal_bar,
)
from svar_lab.cli.interrupts import stop_if_interrupted

_NOTES_SHOWN = 10
_INTERRUPTED = 130


def run(
    study: Annotated[Path, typer.Argument(metavar="FILE", help="A batch file, in TOML.")],
    out: Annotated[
        Path | None,
        typer.Option(help="A .csv or .parquet file. The default is a CSV beside the batch file."),
    ] = None,
    threads: Threads = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Check the file and say how large it is; run nothing.")
    ] = False,
) -> None:
    """Run a grid of economies, estimators and settings from a batch file.

    If the run is interrupted, the same command resumes it.
    """
    if check:
        grid = plan_grid(read_batch(study))
        typer.echo(f"Studies: {len(grid.cells):,}. Roughly {grid.cost:,.1f} seconds on one core.")
        _print_notes(grid.notes)
        return
    try:
        with running_kernels():
            results = _run_with_progress(study, out, threads, scheduler)
    except KeyboardInterrupt:
        typer.echo("Interrupted. Finished work is kept: the same command resumes.", err=True)
        raise typer.Exit(_INTERRUPTED) from None
    _print_notes(results.notes)
    for path in (*results.files.values(), results.record):
        typer.echo(f"Wrote {path}")


def _run_with_progress(
    study: Path, out: Path | None, threads: int | None, scheduler: str | None
) -> sv.BatchResults:
    tenths: int | None = None
    with terminal_bar() as bar:
        console = bar.console
        task = bar.add_task("Checking", total=None)

        def report(done: int, total: int) -> None:
            nonlocal tenths
            stop_if_interrupted()
            if tenths is None and done:
                console.print(f"Resuming: {done:,} of {total:,} pieces are done already.")
            elif not console.is_terminal and tenths not in (None, 10 * done // total):
                # A cluster's log file gets a line at every tenth instead of a bar.
                console.print(f"{100 * done // total}% done")
            tenths = 10 * done // total
            stage = "Simulating" if done < total else "Writing"
            bar.update(task, description=stage, completed=done, total=total)

        return sv.run_batch(study, out, threads=threads, scheduler=scheduler, progress=report)


def _print_notes(notes: tuple[str, ...]) -> None:
    print_notes(notes[:_NOTES_SHOWN])
    if len(notes) > _NOTES_SHOWN:
        typer.echo(f"The run's .json record lists all {len(notes):,} notes.", err=True)
