"""A progress bar for a job, shown only on a terminal."""

from typing import TypeVar

from rich.console import Console
from rich.progress import Progress

from svar_core.runtime.jobs import Job, run

Result = TypeVar("Result")


def run_with_progress(job: Job[Result], doing: str) -> Result:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(doing, total=job.pieces)
        return run(job, progress=lambda done, _: bar.update(task, completed=done))
