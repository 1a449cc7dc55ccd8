"""What the commands share while they work and when they report."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, TypeVar

import pandas as pd
import typer
from rich.console import Console
from rich.progress import Progress as Bar

from svar_core.errors import OptionError
from svar_core.runtime.jobs import Job, Progress, run
from svar_lab.cli.interrupts import stop_if_interrupted

PRINTED_HORIZONS = (0, 1, 4, 8, 20, 40)

Threads = Annotated[int | None, typer.Option(help="Cores to use here; by default all.")]
Result = TypeVar("Result")

_SIGNS = {"−": "-", "–": "-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "∞": "inf", "×": "x"}


def print_in_any_encoding() -> None:
    """Windows redirects output in a code page. What that lacks is spelled out, as in rho."""
    codecs.register_error("spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    script, _, letter = unicodedata.name(character, "").rpartition(" ")
    letter = letter.replace("LAMDA", "LAMBDA")
    greek = {"GREEK SMALL LETTER": letter.lower(), "GREEK CAPITAL LETTER": letter.title()}
    escaped = character.encode("ascii", "backslashreplace").decode()
    return _SIGNS.get(character) or greek.get(script, escaped), error.start + 1


def terminal_bar() -> Bar:
    """It shows only on a terminal, and leaves no trace."""
    console = Console(stderr=True)
    return Bar(console=console, transient=True, disable=not console.is_terminal)


@contextmanager
def shown_progress(doing: str) -> Iterator[Progress]:
    with terminal_bar() as bar:
        task = bar.add_task(doing, total=None)

        def report(done: int, total: int) -> None:
            stop_if_interrupted()
            bar.update(task, completed=done, total=total)

        yield report


def run_with_progress(job: Job[Result], doing: str, threads: int | None) -> Result:
    with shown_progress(doing) as progress:
        return run(job, threads, progress)


def print_table(table: pd.DataFrame) -> None:
    typer.echo(table.to_string(index=False, float_format="{:z.3f}".format, na_rep="-"))


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        typer.echo(f"Note: {note}", err=True)


def check_out_file(path: Path) -> None:
    """Before the work, so that none of it is lost."""
    if path.is_dir() or not path.parent.is_dir():
        raise OptionError(f"--out must name a file in a folder that exists, not {path}.")
