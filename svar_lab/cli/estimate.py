"""`svar-lab estimate`: from data files, a study file or an example to a finished SVAR."""

import re
from collections.abc import Sequence
from dataclasses import fields, replace
from itertools import takewhile
from pathlib import Path
from typing import Annotated, Any, cast, get_args

import typer
from rich.console import Console

import svar_core as sv
from svar_core.analysis.description import ANALYSIS_OPTIONS
from svar_core.analysis.displays import CHARTED
from svar_core.analysis.results import TABLES
from svar_core.data import FORMULA_OPTIONS, READ_OPTIONS, columns_of
from svar_core.errors import unknown_name
from svar_core.figures import FileKind
from svar_core.figures.plotted import Request, described
from svar_core.identification.registry import ESTIMATOR_OPTIONS, estimators_sharing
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
from svar_lab.exports import EXPORTS
from svar_lab.exports.paper import check_paper_target, write_paper
from svar_lab.exports.tables import csv_file, to_csv

_MOST_COLUMNS_UNASKED = 12
_FIELDS = [one.name for one in fields(sv.Formula) if one.name != "name"]
_SINGLE_FIELDS = {one.name for one in FORMULA_OPTIONS}
_PICTURES = get_args(FileKind)
_CHARTS = {table: kind for kind, table in CHARTED.items()}

Texts = list[str] | None


def estimate(
    words: Annotated[
        Texts,
        typer.Argument(metavar="FILE", help="Data files (CSV, text, Excel, ods, Stata, MATLAB, R, "
        "gretl), or one study file (.json)."),
    ] = None,
    example: Annotated[str | None, typer.Option(help=", ".join(sv.DATA_EXAMPLES))] = None,
    read: Annotated[
        Texts,
        typer.Option(metavar="NAME=VALUE", help="Correct the reading of every file, "
        "decimal=comma, or of one, a.xlsx:sheet=Data."),
    ] = None,
    variable: Annotated[
        Texts,
        typer.Option(metavar="NAME=COLUMN", help="Build a variable, as in "
        "hours=HOANBS:over=CNP16OV:log:difference. Repeat it, in the VAR's order. "
        f"Fields: {', '.join(_FIELDS)}."),
    ] = None,
    start: Annotated[str | None, typer.Option(help="The first period, such as 1959Q1.")] = None,
    end: Annotated[str | None, typer.Option(help="The last period.")] = None,
    frequency: Annotated[str | None, typer.Option(help="Average to this frequency.")] = None,
    incomplete: Annotated[
        str | None, typer.Option(help="average or drop a partly observed period.")
    ] = None,
    estimator: Estimators = None,
    table: Annotated[str, typer.Option(help=f"What to print: {', '.join(TABLES)}.")] = "responses",
    out: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Write everything as .xlsx, .zip (CSV), .tex, .py or "
        ".json (a study file); or the chosen table as .csv, or its chart as .pdf, .png or .svg. "
        "Repeat it for several."),
    ] = None,
    paper: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write everything for a paper to this folder or .zip: "
        "figures, tables, workbook, data, and a script that makes them again."),
    ] = None,
    threads: Threads = None,
    columns: Annotated[
        bool, typer.Option("--columns", help="Only read the files and list their series.")
    ] = False,
    options: Annotated[
        bool, typer.Option("--options", help="List the options of bands, estimators and reading.")
    ] = False,
) -> None:  # fmt: skip
    """Estimate structural VARs on your data, with bands.

    Options of the bands and of the estimators are given by name, after the files, as in
    --lags 8 --bands kilian --level 0.68.
    """
    estimators = [read_estimator(text) for text in estimator or []]
    if options:
        _list_options(estimators or [sv.estimator("long-run")])
        return
    paths = [Path(word) for word in takewhile(lambda one: not one.startswith("--"), words or [])]
    given = free_options((words or [])[len(paths) :])
    if table not in TABLES:
        raise unknown_name("table", table, TABLES, "table")
    studies = [path for path in paths if path.suffix.lower() == ".json"]
    files = [path for path in paths if path not in studies]
    if len(studies) + bool(example) > 1 or not (paths or example):
        raise sv.OptionError("Name data files, and at most one study file or --example.")
    for path in out or []:
        _check_target(path, files, table)
    if paper:
        check_paper_target(paper)

    readings = _read(files, read or [])
    base = sv.read_analysis(studies[0]) if studies else None
    if example:
        base = sv.Analysis.of_example(example, readings or None)
    tables: Any = base.tables if base and not readings else readings
    if columns:
        typer.echo("\n".join(columns_of(tables)))
        return
    sample = {"start": start, "end": end, "frequency": frequency, "incomplete": incomplete}
    settings = base.settings if base else {}
    settings |= {one.name: given.pop(one.name) for one in ANALYSIS_OPTIONS if one.name in given}
    chosen = _estimators(estimators, base, given)
    instruments = {one.settings.get("instrument") for one in chosen}
    recipe = _recipe(tables, base, variable or [], sample, instruments)
    analysis = sv.Analysis(tables, recipe, chosen, **settings)
    with running_kernels():
        results = run_with_progress(sv.plan_analysis(analysis), "Estimating", threads)
        if not results.fits:
            raise sv.EstimationError("\n".join(results.problems.values()))
        _print(results, table)
        stand_ins = sv.data_example(example).stand_ins if example and not files else ()
        print_notes([*stand_ins, *results.notes, *_warnings(results)])
        for path in out or []:
            _write(results, table, path)
        if paper:
            write_paper(results, paper)
            typer.echo(f"Wrote {paper}", err=True)


def read_formula(text: str) -> sv.Formula:
    """`name`, or `name=column`, then `:field` or `:field=value`. Other colons belong to names."""
    head, *parts = re.split(rf":(?=(?:{'|'.join(_FIELDS)})(?:=|:|$))", text)
    name, _, column = head.partition("=")
    given: dict[str, Any] = {"add": [column or name]}
    for field, equals, value in (part.partition("=") for part in parts):
        if not equals and field not in ("log", "difference", "cumulate"):
            raise sv.OptionError(f"In --variable {text}, write {field}=VALUE.", "variable")
        if field in _SINGLE_FIELDS:
            given[field] = value if equals else True
        else:
            given.setdefault(field, []).append(value)
    return sv.Formula(name, **given)


def _list_options(estimators: Sequence[sv.Estimator]) -> None:
    console = Console()
    console.print(options_table("Bands and responses", ANALYSIS_OPTIONS))
    for one in estimators:
        console.print(options_table(one.method.label, one.method.options))
    console.print(options_table("Reading: give these as --read NAME=VALUE", READ_OPTIONS, ""))


def _read(files: Sequence[Path], corrections: Sequence[str]) -> list[sv.Reading]:
    by_file: dict[Path, dict[str, str]] = {path: {} for path in files}
    for text in corrections:
        match = re.fullmatch(r"(?:(.+?):)??([\w-]+)=(.*)", text)
        meant = [path for path in files if match and match[1] in (None, str(path), path.name)]
        if not match or not meant:
            raise sv.OptionError(
                f"--read {text} must be NAME=VALUE or FILE:NAME=VALUE, for a data file that is "
                "named on the command line.",
                "read",
            )
        for path in meant:
            by_file[path][match[2].replace("-", "_")] = match[3]
    readings = []
    for path, own in by_file.items():
        try:
            readings.append(sv.read_file(path, **own))
        except sv.AmbiguityError as doubt:
            answers = " or ".join(
                f"--read {path.name}:{doubt.option}={value} ({meaning})"
                for value, meaning in doubt.candidates.items()
            )
            raise sv.DataError(f"{path.name}: {doubt.question} Add {answers}.") from None
        except sv.SvarError as error:
            raise sv.DataError(f"{path.name}: {error}") from None
        typer.echo(readings[-1], err=True)
    return readings


def _recipe(
    tables: Any,
    base: sv.Analysis | None,
    variables: Sequence[str],
    sample: dict[str, Any],
    instruments: set[Any],
) -> sv.Recipe:
    changes = {name: value for name, value in sample.items() if value is not None}
    if variables:
        changes["formulas"] = [read_formula(text) for text in variables]
    if base:
        return replace(base.recipe, **changes)
    if not variables and len(names := columns_of(tables)) > _MOST_COLUMNS_UNASKED:
        raise sv.OptionError(
            f"The files hold {len(names):,} series. Choose some with --variable; --columns lists "
            "them.",
            "variable",
        )
    # The analysis adds an instrument by itself, without letting it shorten the sample.
    changes.setdefault("formulas", [one for one in columns_of(tables) if one not in instruments])
    return sv.Recipe(**changes)


def _estimators(
    named: Sequence[sv.Estimator], base: sv.Analysis | None, shared: dict[str, str]
) -> Sequence[sv.Estimator]:
    """Options on the command line override those of a study, but not those after a colon."""
    for name in shared.keys() - ESTIMATOR_OPTIONS.keys():
        known = [*(one.name for one in ANALYSIS_OPTIONS), *ESTIMATOR_OPTIONS]
        raise unknown_name("option", name, known)
    if base is None:
        return estimators_sharing(named or "long-run", shared)
    if named:
        lags = {one.given["lags"] for one in base.estimators if "lags" in one.given}
        return estimators_sharing(named, ({"lags": lags.pop()} if len(lags) == 1 else {}) | shared)
    freed = []
    for one in base.estimators:
        kept = {name: value for name, value in one.given.items() if name not in shared}
        # A label that was made from the options must not go on stating an overridden one.
        automatic = one.label.startswith(f"{one.name} (") and len(kept) < len(one.given)
        freed.append(sv.estimator(one.name, None if automatic else one.label, **kept))
    return estimators_sharing(freed, shared)


def _print(results: sv.AnalysisResults, name: str) -> None:
    shown = results.table(name)
    if "horizon" in shown and name != "data":
        shown = shown[shown["horizon"].isin([*PRINTED_HORIZONS, results.analysis.horizon])]
    if shown.empty:
        typer.echo(f"These estimators give no {TABLES[name].lower()}.")
    else:
        print_table(shown)


def _warnings(results: sv.AnalysisResults) -> list[str]:
    return [
        f"{label}: {check.reading}"
        for label, diagnostics in results.checks.items()
        for check in diagnostics.main_checks
        if not check.passed and f"{label}: {check.reading}" not in results.notes
    ]


def _check_target(path: Path, files: Sequence[Path], table: str) -> None:
    if (kind := path.suffix.lower()[1:]) not in (*EXPORTS, *_PICTURES, "csv"):
        raise sv.OptionError(
            f"--out must end in .{', .'.join([*EXPORTS, *_PICTURES])} or .csv, not {path.name}."
        )
    if kind in _PICTURES and table not in _CHARTS:
        raise sv.OptionError(
            f"For --out {path.name}, --table must be one of: {', '.join(_CHARTS)}."
        )
    check_out_file(path)
    if path.exists() and any(one.exists() and path.samefile(one) for one in files):
        raise sv.OptionError(f"--out {path} would overwrite your data. Choose another name.")


def _write(results: sv.AnalysisResults, table: str, path: Path) -> None:
    kind = path.suffix.lower()[1:]
    if kind == "csv":
        content = csv_file(to_csv(results.table(table)))
    elif kind in _PICTURES:
        chart = described([(None, results)], Request(_CHARTS[table]))
        content = chart.to_bytes(cast(FileKind, kind))
    else:
        content = EXPORTS[kind].content(results)
    try:
        path.write_bytes(content)
    except OSError as error:
        raise sv.OptionError(f"Cannot write {path}: {error.strerror}.") from None
    typer.echo(f"Wrote {path}", err=True)
