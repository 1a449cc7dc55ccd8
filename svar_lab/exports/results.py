"""All results of an analysis as one file: a workbook, a zip of CSV files, or a LaTeX document."""

import io
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd

import svar_core as sv
from svar_core.analysis.description import NO_BANDS
from svar_core.analysis.exhibits import paper_tables
from svar_core.analysis.response_units import describe_response
from svar_core.analysis.results import OCCASIONAL_TABLES, TABLES
from svar_core.analysis.study_file import study_bytes
from svar_core.data import US_CREDIT
from svar_core.data.examples import US_TABLE
from svar_core.identification.instrument import SIMULATION_OPTIONS
from svar_core.identification.proxy import SCALING
from svar_core.identification.shorthands import HOURS, PRODUCTIVITY
from svar_core.tables.latex import breakable, to_floats
from svar_core.text import listed, upper_first
from svar_lab.exports.analysis_script import to_script
from svar_lab.exports.tables import csv_file, encoded, to_csv

_EXCEL_ROWS = 1_048_576
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=18mm]{geometry}
\usepackage{booktabs,graphicx}
"""


class Reportable(Protocol):
    """What an export needs of `AnalysisResults`. A page keeps this much, without the draws."""

    @property
    def analysis(self) -> sv.Analysis: ...

    @property
    def notes(self) -> tuple[str, ...]: ...

    @property
    def fits(self) -> Mapping[str, sv.Fit]: ...

    def table(self, name: str) -> pd.DataFrame: ...


def about(results: Reportable) -> pd.DataFrame:
    """How the numbers were made, so that a file explains itself."""
    analysis = results.analysis
    bands = "None"
    if analysis.bands != NO_BANDS:
        kinds = listed(method.label for method in analysis.band_methods)
        bands = f"{kinds}, {100 * analysis.level:g}%, pointwise"
        bands += " and simultaneous" * analysis.simultaneous
        if analysis.needs_draws:
            bands += f", {analysis.draws:,} draws, seed {analysis.seed}"
    sizes = [f"{one.shock or 'a shock'} {one.words} on impact" for one in analysis.sizes]
    size = upper_first("; ".join(sizes)) or "One standard deviation"
    rows = [
        ("Made with", f"SVAR Lab {sv.__version__}"),
        *(("Data", US_CREDIT if name == US_TABLE else name) for name in analysis.tables),
        *(("Variable", f"{one.name} = {one.describe()}") for one in analysis.recipe.formulas),
        *(("Responses", describe_response(one)) for one in analysis.recipe.formulas if one.keep),
        *(("Estimator", _specification(one)) for one in analysis.estimators),
        ("Bands", bands),
        ("Shock size", size),
        *(("Flipped shock", name) for name in analysis.flip),
        *(("Note", note) for note in results.notes),
    ]
    return pd.DataFrame(rows, columns=["item", "value"])


def _table(results: Reportable, name: str) -> pd.DataFrame:
    table = results.table(name)
    return results.analysis.with_units(table) if name == "responses" else table


def tables_of(results: Reportable) -> dict[str, pd.DataFrame]:
    made = {name: _table(results, name) for name in TABLES}
    return {name: one for name, one in made.items() if len(one) or name not in OCCASIONAL_TABLES}


def _specification(one: sv.Estimator) -> str:
    """With the defaults too: a reader needs the lag length, whether or not it was chosen."""
    shorthands = HOURS.name, PRODUCTIVITY.name  # Unused, they would name what the data may lack.
    settings = [
        f"{option.name} = {option.to_text(value)}"
        for option in one.method.options
        if option not in (*SIMULATION_OPTIONS, SCALING)
        and option.matters(one.settings)
        and not (option.name in shorthands and one.settings[option.name] == option.default)
        and (value := one.settings[option.name]) not in ((), "")
    ]
    return f"{one.label}: {one.method.label}, with {', '.join(settings)}"


def to_workbook(results: Reportable) -> bytes:
    """A sheet for each table. Every text cell is typed as text, so none becomes a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any) -> Any:
        if isinstance(value, float) and math.isnan(value):
            return None
        if not isinstance(value, str) and math.isfinite(value):
            return value
        plain = _NOT_XML.sub("\ufffd", str(value))
        if not plain.startswith(("=", "#")):  # Only these pass for formulas and error codes.
            return plain
        text = WriteOnlyCell(sheet, plain)
        text.data_type = "s"
        return text

    tables = {"About": about(results)} | {
        TABLES[name]: one for name, one in tables_of(results).items()
    }
    for title, table in tables.items():
        if len(table) >= _EXCEL_ROWS:
            raise sv.LimitError(f"{title} has more rows than a sheet can hold. Export CSV instead.")
    book = Workbook(write_only=True)
    for title, table in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number, (name, column) in enumerate(table.items(), 1):
            longest = max(len(str(text)) for text in [name, *column.drop_duplicates()[:50]])
            sheet.column_dimensions[get_column_letter(number)].width = min(longest + 2, 100)
        for row in [table.columns, *table.itertuples(index=False, name=None)]:
            sheet.append([cell(sheet, value) for value in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def to_csv_zip(results: Reportable) -> bytes:
    tables = {"about": about(results)} | tables_of(results)
    file = io.BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for name, table in tables.items():
            archive.writestr(f"{name}.csv", csv_file(to_csv(table)))
    return file.getvalue()


def about_in_latex(results: Reportable) -> str:
    items = [rf"\item[{item}] {breakable(value)}" for item, value in about(results).to_numpy()]
    opening = r"\section*{How the numbers were made}", r"\begin{description}\raggedright\small"
    return "\n".join([*opening, *items, r"\end{description}"])


def to_document(results: Reportable, digits: int = 3) -> str:
    """A complete LaTeX document with the tables that go into a paper."""
    exhibits = paper_tables(results.analysis, tables_of(results), digits)
    tables = [to_floats(one.content) for one in exhibits]
    parts = [PREAMBLE, r"\begin{document}", about_in_latex(results), "", *tables]
    return "\n".join([*parts, r"\end{document}", ""])


@dataclass(frozen=True)
class Export:
    label: str
    content: Callable[[Reportable], bytes]


EXPORTS: Mapping[str, Export] = {
    "xlsx": Export("Excel workbook", to_workbook),
    "zip": Export("CSV files", to_csv_zip),
    "tex": Export("LaTeX", lambda results: encoded(to_document(results))),
    "py": Export("Python script", lambda results: encoded(to_script(results.analysis))),
    "json": Export("Study file", lambda results: study_bytes(results.analysis)),
}
"""By file extension."""
