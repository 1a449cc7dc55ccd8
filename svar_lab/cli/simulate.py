"""`svar-lab simulate`: a Monte Carlo study as a table or a CSV file."""

from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer
from rich.console import Console

import svar_core as sv
from svar_core.analysis.scaling import UNIT
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE
from svar_core.errors import unknown_name
from svar_core.experiments.monte_carlo import DRAWS
from svar_core.identification.registry import ESTIMATOR_OPTIONS
from svar_core.runtime.blocks import SEED
from svar_core.runtime.jobs import Job
from svar_lab.cli import models
from svar_lab.cli.arguments import Estimators, free_options, options_table, read_estimator
from svar_lab.cli.compile import running_kernels
from svar_lab.cli.console import (
    PRINTED_HORIZONS,
    Threads,
    check_out_file,
    print_notes,
    print_table,
    run_with_progress,
)
from svar_lab.exports.tables import csv_file, to_csv

FREE_OPTIONS = {"allow_extra_args": True, "ignore_unknown_options": True}
_PRINTED = ["truth", "population", "median", "bias", "sd", "rmse"]


def simulate(
    context: typer.Context,
    economy: Annotated[
        str | None, typer.Option(help=f"{', '.join(sv.ECONOMIES)}. The default is rbc-cev.")
    ] = None,
    model: models.Model = None,
    companions: models.Companions = None,
    observables: models.Observables = None,
    differenced: models.Differenced = None,
    shock: models.Shock = None,
    logs: models.Logs = None,
    percent: models.Percent = None,
    cumulate: models.Cumulate = None,
    parameter: models.Parameters = None,
    estimator: Estimators = None,
    sample_size: Annotated[int, typer.Option(help=SAMPLE_SIZE.explanation)] = SAMPLE_SIZE.default,
    draws: Annotated[int, typer.Option(help=DRAWS.explanation)] = DRAWS.default,
    horizon: Annotated[int, typer.Option(help=HORIZON.explanation)] = HORIZON.default,
    seed: Annotated[int, typer.Option(help=SEED.explanation)] = SEED.default,
    statistic: Annotated[str, typer.Option(help=", ".join(sv.STATISTICS))] = "response",
    unit: Annotated[str, typer.Option(help=UNIT.explanation)] = "",
    sweep: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=A,B", help="Repeat the study over a grid, as in lags=2,4,8."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Write every row and column to this CSV file.")
    ] = None,
    threads: Threads = None,
    options: Annotated[
        bool, typer.Option("--options", help="List this economy's and these estimators' options.")
    ] = False,
) -> None:
    """Run estimators on many samples of an economy, and compare them with the truth.

    Parameters of the economy and options of the estimators are given by name, as in
    --variance-ratio 1 --lags 8.
    """
    lists = {"observables": observables, "differenced": differenced, "cumulate": cumulate}
    family = models.chosen_family(
        economy, model, shock, companions or [], **lists, logs=logs, percent=percent
    )
    estimators = [read_estimator(text) for text in estimator or family.design(shock).estimators]
    if options:
        Console().print(options_table(family.label, family.options))
        if family.designs:
            typer.echo(f"--shock is one of {', '.join(family.designs)}; by default the first.")
        for one in estimators:
            usual = family.design(shock).suited(one.method.options)
            Console().print(options_table(one.method.label, usual))
        return
    if out:
        check_out_file(out)

    given = free_options(context.args)
    if shock and not model:
        given["shock"] = shock
    parameters = models.take_parameters(given, parameter or [], family, estimators)
    for name in given.keys() - ESTIMATOR_OPTIONS.keys():
        known = [*(one.name for one in family.options), *ESTIMATOR_OPTIONS]
        raise unknown_name("option", name, known)
    design: dict[str, Any] = {"sample_size": sample_size, "draws": draws, "horizon": horizon}
    design |= {"seed": seed, "keep": [statistic], "unit": unit, **given}
    grid = {
        name.replace("-", "_"): values.split(",")
        for name, _, values in (text.partition("=") for text in sweep or [])
    }
    solved = family(**parameters)
    job: Job[sv.Study | sv.Sweep] = (
        sv.plan_sweep(solved, estimators, grid, **design)
        if grid
        else sv.plan_monte_carlo(solved, estimators, **design)
    )
    with running_kernels():
        result = run_with_progress(job, "Simulating", threads)
        table = result.summary(statistic)
    if out:
        _write(table, out)
    else:
        _print(table)
    _report(result)


def _write(table: pd.DataFrame, out: Path) -> None:
    try:
        out.write_bytes(csv_file(to_csv(table)))
    except OSError as error:
        _print(table)
        raise sv.OptionError(f"Cannot write {out}: {error.strerror}.") from None
    typer.echo(f"Wrote {len(table):,} rows to {out}")


def _print(table: pd.DataFrame) -> None:
    shown = table[[*table.columns[: list(table.columns).index("truth")], *_PRINTED]]
    if "horizon" in table:
        shown = shown[table["horizon"].isin([*PRINTED_HORIZONS, table["horizon"].max()])]
    print_table(shown)
    typer.echo("--out FILE.csv writes every row and column.", err=True)


def _report(result: sv.Study | sv.Sweep) -> None:
    print_notes(result.notes)
    dropped = result.dropped.groupby("estimator", sort=False).sum()
    if counts := [f"{label} {count:,}" for label, count in dropped.items() if count]:
        typer.echo(f"Draws dropped: {', '.join(counts)}", err=True)
