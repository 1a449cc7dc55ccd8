import io
import runpy
import subprocess
import sys
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import svar_core as sv
from svar_core.analysis.results import OCCASIONAL_TABLES, TABLES
from svar_core.tables.latex_text import latex_text
from svar_lab import exports
from tests.tex import check_structure

USUAL_TABLES = [title for name, title in TABLES.items() if name not in OCCASIONAL_TABLES]

NAMES = ["=SUM(A1:A9)", "<b>x</b>", r"\input{secret}%", "'''\"\"\"\nraise SystemExit #{0}\x07"]


@pytest.fixture(scope="module")
def results():
    us = sv.us_data()[["OPHNFB", "HOANBS", "GDPC1", "CNP16OV"]].iloc[:60]
    formulas = [sv.Formula(name, log=True, difference=1) for name in NAMES]
    estimators = [sv.estimator("cholesky", name, lags=1) for name in NAMES[::3]]
    tables = {NAMES[3]: us.set_axis(NAMES, axis="columns")}
    return sv.analyse(sv.Analysis(tables, sv.Recipe(formulas), estimators, draws=50, horizon=2))


def test_the_workbook_holds_the_numbers_and_no_formula(results):
    content = exports.to_workbook(results)
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert book.sheetnames == ["About", *USUAL_TABLES]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert [cell.value for cell in book["Variables"][1]][1:4] == NAMES[:3]
    read = pd.read_excel(io.BytesIO(content), "Responses", engine="calamine")
    assert_allclose(read[["estimate", "upper"]], results.responses[["estimate", "upper"]], 1e-14)


def test_csv_keeps_every_digit_and_disarms_formulas(results):
    archive = ZipFile(io.BytesIO(exports.to_csv_zip(results)))
    assert len(archive.namelist()) == len(USUAL_TABLES) + 1
    read = pd.read_csv(archive.open("responses.csv"), converters={"lower": float})
    assert read["lower"].tolist() == results.responses["lower"].tolist()
    assert list(read["variable"].unique()) == [f"'{NAMES[0]}", *NAMES[1:]]


def test_an_export_states_the_settings_that_were_left_at_their_defaults():
    analysis = sv.Analysis.of_example("hours-1955", bands="none").replace(estimators=["max-share"])
    text = exports.to_document(sv.analyse(analysis))
    assert "Max-share, with target\\_horizon = 40, summed = false, lags = 4," in text


def test_latex_escapes_names(results):
    text = exports.to_document(results)
    assert r"\input" not in text
    assert r"\textbackslash{}input\{secret\}\%" in text
    assert r"\caption{Variance decomposition}" in text
    check_structure(text)


def test_the_script_reproduces_every_table(results, tmp_path, capsys):
    debate = sv.analyse(sv.Analysis.of_example("hours-debate", draws=50, unit="productivity"))
    for original in (results, debate):
        script = tmp_path / "analysis.py"
        script.write_bytes(exports.EXPORTS["py"].content(original))
        again = runpy.run_path(str(script), run_name="__main__")["results"]
        for name in TABLES:
            assert_frame_equal(again.table(name), original.table(name), check_exact=True)
    assert "Two-step" in capsys.readouterr().out


def test_exports_load_no_dashboard():
    check = "import sys, svar_lab.exports; sys.exit('dash' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("Δπ ≤ −θ", r"$\Delta$$\pi$ $\le$ $-$$\theta$"),
        ("yₜ² Ω", r"y$_{t}$$^{2}$ $\Omega$"),
        ("é a--b", r"\'{e} a-{}-b"),
        ("国\x07", r"\ifdefined\Umathchar{}国\else{}(U+56FD)\fi{} "),
    ],
)
def test_latex_has_only_what_pdflatex_can_set(text, latex):
    assert latex_text(text) == latex
