"""One download holds everything for a paper, and its script makes it again."""

import io
import re
import subprocess
import sys
from zipfile import ZipFile

import pandas as pd
import pytest

import svar_core as sv
from svar_core.analysis import exhibits
from svar_core.figures import Figure
from svar_lab.exports import write_paper
from svar_lab.exports.paper import paper_files
from tests.lab.client import Client
from tests.tex import check_structure, compiled_pages, needs_pdflatex

NAMES = ["../Output per hour, 100% & $", r"\input{hours}", "Δ_z"]


@pytest.fixture(scope="module")
def results():
    us = sv.us_data()[["OPHNFB", "HOANBS", "GDPC1"]].iloc[:80].set_axis(NAMES, axis="columns")
    formulas = [sv.Formula(one, log=True, difference=1, keep=one != NAMES[2]) for one in NAMES]
    estimators = [
        sv.estimator("cholesky", "../a b", lags=1),
        sv.estimator("local-projection", "A/B", lags=1, instrument=NAMES[2]),
    ]
    return sv.analyse(sv.Analysis(us, sv.Recipe(formulas), estimators, draws=50, horizon=10))


@pytest.fixture(scope="module")
def files(results, tmp_path_factory):
    """Of the first estimator alone, since drawing is slow."""
    alone = sv.analyse(results.analysis.replace(estimators=results.analysis.estimators[:1]))
    write_paper(alone, path := tmp_path_factory.mktemp("paper") / "paper.zip")
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def unpack(files, folder):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)


def sheets(content):
    return pd.read_excel(io.BytesIO(content), None, engine="calamine")


def test_the_script_makes_every_file_again_from_the_study_file_alone(files, tmp_path):
    unpack({name: files[name] for name in ("study.json", "reproduce.py")}, tmp_path)
    subprocess.run([sys.executable, "reproduce.py"], cwd=tmp_path, check=True)
    paths = (one for one in tmp_path.rglob("*") if one.is_file())
    again = {one.relative_to(tmp_path).as_posix(): one.read_bytes() for one in paths}
    assert again.keys() == files.keys()
    assert [name for name in files if files[name] != again[name]] in ([], ["results.xlsx"])
    book, second = sheets(files["results.xlsx"]), sheets(again["results.xlsx"])  # They are dated.
    assert list(book) == list(second)
    assert all(book[name].equals(second[name]) for name in book)


def test_it_holds_what_a_paper_needs(results, files, monkeypatch):
    assert files["figures/responses.pdf"].startswith(b"%PDF")
    monkeypatch.setattr(Figure, "to_bytes", lambda figure, *how: b"")
    files = paper_files(results)
    shown = re.findall(r"\{((?:figures|tables)/[^}.]+)", files["contents.tex"].decode())
    assert sorted(shown) == sorted(name[:-4] for name in files if "/" in name)
    assert all(re.fullmatch(r"(figures|tables)/[a-z0-9-]+", name) for name in shown)
    for name in (
        "main-responses",
        "historical-decomposition-a-b",
        "multipliers-a-b",
        "forecast-a-b",
    ):
        assert f"figures/{name}" in shown
    assert sum(name.startswith("figures/responses") for name in shown) == 2
    assert {"tables/first-stage", "tables/coefficients", "tables/forecast"} < set(shown)
    assert "tables/shocks" not in shown
    assert len(sheets(files["results.xlsx"])["Coefficients"]) == len(results.coefficients) > 0
    first = results.responses.iloc[0]
    assert (
        f"{{[}}{first['lower']:.3f}, {first['upper']:.3f}]"
        in files["tables/responses.tex"].decode()
    )
    for name in (one for one in files if one.endswith(".tex")):
        check_structure(text := files[name].decode())
        assert r"\input{hours}" not in text
    data = pd.read_csv(io.BytesIO(files["data.csv"]), converters=dict.fromkeys(NAMES, float))
    prepared = results.analysis.prepared
    assert (
        data[NAMES].to_numpy().tolist() == prepared.frame.join(prepared.beside).to_numpy().tolist()
    )


@needs_pdflatex
def test_the_document_compiles_and_nothing_sticks_out(files, tmp_path):
    unpack(files, tmp_path)
    assert compiled_pages(tmp_path) > 3


def test_a_new_table_is_taken_in_by_what_it_holds(results, monkeypatch):
    monkeypatch.setattr(exhibits, "TABLES", {"responses": "Responses", "new": "Something new"})
    tables = {"responses": results.responses, "new": results.multipliers}
    assert "new" in [one.name for one in exhibits.paper_tables(results.analysis, tables)]
    captions = [one.caption for one in exhibits.paper_figures(results.analysis, tables)]
    assert "Something new: A/B" in captions


def test_nothing_of_the_users_is_overwritten(results, files, tmp_path, monkeypatch):
    (tmp_path / "data.csv").write_text("mine")
    with pytest.raises(sv.OptionError, match="holds other files"):
        write_paper(results, tmp_path)
    unpack(files | {"main.tex": b"edited", "contents.tex": b"stale"}, tmp_path)
    monkeypatch.setattr("svar_lab.exports.paper.paper_files", lambda results: files)
    write_paper(results, tmp_path)
    assert (tmp_path / "main.tex").read_bytes() == b"edited"
    assert (tmp_path / "contents.tex").read_bytes() == files["contents.tex"]


def test_the_page_gives_what_its_study_file_makes_again(tmp_path, monkeypatch):
    monkeypatch.setattr(Figure, "to_bytes", lambda figure, *how: repr(figure.x_title).encode())
    client, state = (
        Client(tmp_path, "data"),
        {"source": "blanchard-quah", "view": "download", "draws": 100, "horizon": 4},
    )
    client.ask(state)
    reply = client.post("export", state, card="paper", kind="file:Download everything for a paper")
    archive = ZipFile(io.BytesIO(reply.data))
    again = paper_files(sv.analyse(sv.read_analysis(archive.read("study.json"))))
    assert archive.namelist() == list(again)
    assert [name for name in again if again[name] != archive.read(name)] in ([], ["results.xlsx"])
