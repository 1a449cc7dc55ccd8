"""`svar-lab replicate`: the papers' experiments as an HTML report and a CSV file."""

import os
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

import typer

import svar_core as sv
from svar_core.replication.replicate import PAPER_NAMES, chosen_papers, rerun
from svar_core.runtime.blocks import SEED
from svar_lab.cli.compile import running_kernels
from svar_lab.cli.console import (
    Threads,
    shown_progress,
)
from svar_lab.cli.serve import USUAL_PORT
from svar_lab.exports.tables import csv_file


def replicate(
    papers: Annotated[
        list[str] | None,
        typer.Argument(help=f"Any of {', '.join(PAPER_NAMES)}. The default is all five."),
    ] = None,
    out: Annotated[
        Path, typer.Option(help="The folder for report.html and comparison.csv.")
    ] = Path("replication"),
    quick: Annotated[
        bool,
        typer.Option("--quick", help="Few samples: a check that it runs, with rough verdicts."),
    ] = False,
    seed: Annotated[int, typer.Option(help=SEED.explanation)] = SEED.default,
    data: Annotated[
        list[Path] | None,
        typer.Option(
            help="A file with FRED series of the ECB paper's Table 7, to compare its US results. "
            "Every sheet is read. Repeat it for several files."
        ),
    ] = None,
    threads: Threads = None,
    lab_url: Annotated[
        str, typer.Option(help="The dashboard that the report's links open.")
    ] = f"http://127.0.0.1:{USUAL_PORT}/",
) -> None:
    """Rerun the experiments of five papers, and set each result beside the published one."""
    chosen, seed = chosen_papers(papers or None, data or None), SEED.check(seed)
    _check_address(lab_url)
    _prepare(out)
    with running_kernels(), shown_progress("Replicating") as progress:
        result = rerun(chosen, quick, seed, threads, progress)
    typer.echo(result.summary().rename_axis(columns=None).reset_index().to_string(index=False))

    from svar_lab.replication.report import report_html  # It loads Dash, through the kit.

    comparisons = result.comparisons().to_csv(index=False, lineterminator="\n")
    _write(out / "comparison.csv", csv_file(comparisons))
    _write(out / "report.html", report_html(result, lab_url).encode())


def _check_address(address: str) -> None:
    try:
        parts = urlsplit(address)
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in ("http", "https") or not parts.netloc or parts.query or parts.fragment:
        raise sv.OptionError(
            f"--lab-url must be a dashboard's address, such as https://example.org/svar/, not "
            f"{address!r}."
        )


def _prepare(out: Path) -> None:
    """Before the work, so that none of it is lost."""
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise sv.OptionError(
            f"Cannot make the folder {out}: {error.strerror}. Choose another --out."
        ) from None
    if not os.access(out, os.W_OK):
        raise sv.OptionError(f"Cannot write in {out}. Choose another --out.")


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise sv.OptionError(f"Cannot write {path}: {error.strerror}.") from None
    typer.echo(f"Wrote {path}")
