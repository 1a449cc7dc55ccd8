"""Everything for a paper in one folder or zip file, with a script that makes it again."""

import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd

import svar_core as sv
from svar_core.analysis.exhibits import (
    Content,
    Exhibit,
    forecast_figures,
    paper_figures,
    paper_tables,
)
from svar_core.analysis.study_file import study_bytes
from svar_core.data.simulated import marked_if_simulated
from svar_core.figures import Figure
from svar_core.tables.latex import breakable, to_floats
from svar_lab.exports.results import PREAMBLE, Reportable, about_in_latex, tables_of, to_workbook
from svar_lab.exports.tables import csv_file, encoded, to_csv

SCRIPT = "reproduce.py"
_PAGE_INCHES = 6.8
_YOURS_TO_EDIT = ("main.tex", SCRIPT)

_MAIN = rf"""{PREAMBLE}
% A figure keeps its size unless it is larger than the page.
\makeatletter
\setkeys{{Gin}}{{keepaspectratio,
  width=\ifdim\Gin@nat@width>\linewidth\linewidth\else\Gin@nat@width\fi,
  height=\ifdim\Gin@nat@height>0.9\textheight0.9\textheight\else\Gin@nat@height\fi}}
\makeatother

\begin{{document}}
\input{{contents}}
\end{{document}}
"""
_SCRIPT = '''\
"""Makes the figures, tables, workbook and data of this folder again, from study.json alone."""

from pathlib import Path

import svar_core as sv
from svar_lab.exports import write_paper

here = Path(__file__).parent
results = sv.analyse(sv.read_analysis(here / "study.json"))
write_paper(results, here)
print(*results.notes, sep="\\n")

# Figures and tables of your own choosing can follow, for example:
# results.plot(horizon=12, width=5).savefig(here / "first-year.pdf")
# (here / "impact.tex").write_text(results.to_latex([0], digits=2), encoding="utf-8")
'''
_READ_ME = f"""\
Made with SVAR Lab {sv.__version__}.

figures/      PDF figures, at the size at which to print them.
tables/       LaTeX tables, for \\input in a document that loads booktabs and graphicx.
main.tex      Shows them all, as listed in contents.tex. Run: pdflatex main.tex
results.xlsx  Every table, at every horizon and period, with an account of how it was made.
data.csv      The variables as they entered the estimation, with any series used beside them.
study.json    The source series and every setting. Drop it on the page Your data to go on.
{SCRIPT}  Makes the other files again from study.json. Run: python {SCRIPT}

The script leaves main.tex and itself as they are, and replaces the rest.
"""


def paper_files(results: Reportable) -> dict[str, bytes]:
    """The content of each file, by its path in the folder."""
    analysis, tables = results.analysis, tables_of(results)
    if results.table("responses").empty:
        raise sv.EstimationError("No estimator gave an estimate, so there is nothing to write.")
    files, contents = {}, [about_in_latex(results), r"\clearpage"]
    figures = [*paper_figures(analysis, tables), *forecast_figures(analysis, results.fits)]
    for name, one in _named(figures):
        figure = marked_if_simulated(one.content, analysis.tables)
        files[f"figures/{name}.pdf"] = figure.to_bytes("pdf", _width(figure))
        caption = rf"\caption{{{breakable(one.caption)}}}\label{{fig:{name}}}"
        picture = rf"\includegraphics{{figures/{name}.pdf}}"
        contents.append(
            f"\\begin{{figure}}[htbp]\n\\centering{picture}\n{caption}\n\\end{{figure}}"
        )
        contents += [r"\clearpage"] * (len(files) % 12 == 0)  # LaTeX holds only so many floats.
    contents.append(r"\clearpage")
    for name, table in _named(paper_tables(analysis, tables)):
        files[f"tables/{name}.tex"] = encoded(to_floats(table.content, f"tab:{name}"))
        contents.append(rf"\input{{tables/{name}}}")
    beside = analysis.prepared.beside.reset_index(drop=True)
    return files | {
        "main.tex": encoded(_MAIN),
        "contents.tex": encoded("\n".join([*contents, ""])),
        "results.xlsx": to_workbook(results),
        "data.csv": csv_file(to_csv(pd.concat([tables["data"], beside], axis="columns"))),
        "study.json": study_bytes(analysis),
        SCRIPT: encoded(_SCRIPT),
        "README.txt": encoded(_READ_ME),
    }


def to_paper_zip(results: Reportable) -> bytes:
    file = io.BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for name, content in paper_files(results).items():
            archive.writestr(name, content)
    return file.getvalue()


def write_paper(results: Reportable, path: str | PathLike[str]) -> None:
    """Write everything for a paper: PDF figures, LaTeX tables with a document that shows them, the
    workbook, the data as used, the study file, and a script that makes them again.

    Parameters
    ----------
    results : AnalysisResults
        What `sv.analyse` returns.
    path : str or Path
        A file that ends in .zip, or else a folder that is empty, new, or one that this has written
        before. There, main.tex and the script stay as they are, and the other files are replaced.

    Examples
    --------
    >>> from svar_lab.exports import write_paper
    >>> results = sv.analyse(sv.Analysis.of_example("hours-1955", bands="none"))
    >>> write_paper(results, "paper")  # doctest: +SKIP
    """
    if not hasattr(results, "analysis"):
        raise sv.OptionError(
            f"results must be those of sv.analyse, not a {type(results).__name__}.", "results"
        )
    check_paper_target(target := Path(path).expanduser())
    if _is_zip(target):
        files = {target: to_paper_zip(results)}
    else:
        kept = [name for name in _YOURS_TO_EDIT if (target / name).exists()]
        files = {
            target / name: one for name, one in paper_files(results).items() if name not in kept
        }
    for file, content in files.items():
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
        except OSError as error:
            raise sv.OptionError(f"Cannot write {file}: {error.strerror}.", "path") from None


def check_paper_target(path: Path) -> None:
    """A folder of other work may hold a data.csv or figures of its own."""
    if _is_zip(path) or not path.exists():
        return
    if not path.is_dir():
        raise sv.OptionError(
            f"{path} is a file. Name a folder, or a file that ends in .zip.", "path"
        )
    ours = (path / SCRIPT).is_file() and b"write_paper" in (path / SCRIPT).read_bytes()
    if not ours and any(not one.name.startswith(".") for one in path.iterdir()):
        raise sv.OptionError(
            f"The folder {path} holds other files, which could be lost. Name a new one.", "path"
        )


def _width(figure: Figure) -> float | None:
    """Several panels get the page. A single one and a full grid know their own width."""
    return None if figure.headings or len(figure.panels) == 1 else _PAGE_INCHES


def _is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def _named(exhibits: Iterable[Exhibit[Content]]) -> Iterator[tuple[str, Exhibit[Content]]]:
    """With distinct names that are safe in any file system and in LaTeX."""
    taken: set[str] = set()
    for one in exhibits:
        letters = unicodedata.normalize("NFKD", one.name).encode("ascii", "ignore").decode()
        name = "-".join(re.findall("[a-z0-9]+", letters.lower()))[:60].rstrip("-")
        while name in taken:
            name += f"-{len(taken)}"
        taken.add(name)
        yield name, one
