"""What differs on Windows, simulated: the registry's types, code pages, and Excel's reading."""

import ast
import codecs
import io
import mimetypes
import re
from pathlib import Path
from zipfile import ZipFile

import pytest

import svar_core as sv
from svar_lab import cli
from tests.lab.client import Client

ROOT = Path(sv.__file__).parent.parent
NAME = "Δ産出−ρ"


@pytest.fixture
def lab(tmp_path, monkeypatch):
    mimetypes.guess_type("so that the table is read")
    for suffix in (".js", ".css", ".svg", ".csv"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    return Client(tmp_path)


def test_scripts_and_styles_keep_their_types_whatever_the_registry_says(lab):
    addresses = re.findall(r'(?:src|href)="(/[^"]+\.(js|css|svg))[?"]', lab.http.get("/").text)
    assert {address.split("/")[1] for address, _ in addresses} > {"assets"}
    types = {(kind, lab.http.get(address).mimetype) for address, kind in addresses}
    assert types == {("js", "text/javascript"), ("css", "text/css"), ("svg", "image/svg+xml")}
    assert lab.http.get("/assets/absent.js").mimetype != "text/javascript"


def test_a_downloaded_table_is_a_csv_with_a_byte_order_mark(lab):
    lab.ask({"draws": 20})
    response = lab.post("export", {"draws": 20}, card="responses", kind="csv")
    assert response.mimetype == "text/csv"
    assert response.data.startswith(codecs.BOM_UTF8 + b"estimator,")


@pytest.fixture
def redirected(monkeypatch, tmp_path):
    """Runs a command with its output in a strict code page, and gives what it printed."""
    monkeypatch.chdir(tmp_path)

    def run(words, status=0):
        stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:  # noqa: PT012
            patch.setattr("sys.argv", ["svar-lab", *words.split()])
            patch.setattr("sys.stdout", stream)
            patch.setattr("sys.stderr", stream)
            cli.main()
        assert stop.value.code == status
        return stream.buffer.getvalue().decode("cp1252")

    return run


@pytest.mark.parametrize("command", ["", "simulate", "estimate", "replicate", "run", "compile"])
def test_help_prints_in_a_code_page_with_every_sign_spelled_out(redirected, command):
    printed = redirected(f"{command} --help")
    assert "Usage" in printed
    assert "\\u" not in printed


@pytest.mark.parametrize("command", ["simulate", "estimate"])
def test_the_list_of_options_prints_in_a_code_page(redirected, command):
    printed = redirected(f"{command} --options")
    assert "--lags" in printed
    assert re.findall(r".{0,20}\\[ux].{0,9}", printed) == []


def test_names_outside_the_code_page_are_printed_and_written(redirected):
    data = sv.economy("rbc-cev").simulate(120, seed=1).set_axis([NAME, "é"], axis="columns")
    data.to_csv("data.csv", index=False, encoding="utf-8-sig")
    printed = redirected("estimate data.csv --bands none --out ρ.csv --out all.zip")
    assert "Delta\\u7523\\u51fa-rho" in printed
    assert "é" in printed
    assert NAME in Path("ρ.csv").read_text(encoding="utf-8")
    redirected("simulate --draws 20 --out study.csv")
    archive = ZipFile("all.zip")
    files = [Path("ρ.csv").read_bytes(), Path("study.csv").read_bytes()]
    files += map(archive.read, archive.namelist())
    assert [file.count(codecs.BOM_UTF8) for file in files] == [1] * len(files)
    assert "rho.toml" in redirected("run ρ/ρ.toml", status=2)


def leaves_the_encoding_to_the_system(call):
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    given = {one.arg: one.value for one in call.keywords}
    if name == "open":
        on = getattr(getattr(call.func, "value", None), "id", "")
        modes = [getattr(one, "value", "") for one in (*call.args, given.get("mode"))]
        is_text = on not in ("gzip", "archive") and not {"rb", "wb", "ab", "rb+"} & set(modes)
    else:
        is_text = name in ("read_text", "write_text", "TextIOWrapper")
    return is_text and "encoding" not in given


def test_every_text_file_is_opened_with_a_named_encoding():
    folders = ("svar_core", "svar_lab", "pages")
    assert not [
        f"{path}:{node.lineno}"
        for path in (one for folder in folders for one in (ROOT / folder).rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and leaves_the_encoding_to_the_system(node)
    ]
