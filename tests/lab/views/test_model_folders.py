"""A model that reaches the page as several files, a zip or a results file."""

import io
import json
import shutil

import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

from svar_lab.cli import app
from svar_lab.studies.model.family import family_of
from svar_lab.studies.model.packing import pack, unpack
from svar_lab.studies.model.texts import held
from tests.core.model_files.test_folders import CASES, DYNARE, INCLUDING, zipped
from tests.lab.client import Client, run_code


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), "model")


def cases(*names):
    return {name: (CASES / name).read_bytes() for name in names}


def drop(page, files, tab=None, **query):
    """The tab's store afterwards, or the refusal."""
    form = {"file": [(io.BytesIO(content), name) for name, content in files.items()]}
    form["tab"] = (io.BytesIO(json.dumps(tab or {}).encode()), "blob")
    reply = page.http.post("/_svar/upload/model", data=form, query_string=query).json
    if "error" in reply:
        return reply["error"]
    return {key: one for key, one in ((tab or {}) | reply["private"]).items() if one is not None}


def truth(page, tab):
    (chart,) = page.ask({"view": "truth"}, private=tab).cards
    return chart


@pytest.mark.parametrize("as_zip", [False, True])
def test_several_files_or_a_zip(page, as_zip):
    files = cases("values.inc", "includes.mod", "parts/equations.inc")
    if as_zip:
        files = {"all.zip": zipped({f"paper/{name}": one for name, one in files.items()})}
    table = truth(page, drop(page, files)).table
    assert_allclose(table["price"][:3], DYNARE["includes"]["responses"]["price"], atol=1e-7)


def test_a_missing_file_is_asked_for_and_may_follow(page, monkeypatch):
    monkeypatch.chdir(CASES)  # It lies there, but the server's disk is out of reach.
    tab = drop(page, cases("load_replaces_values.mod"))
    (box,) = page.ask({"view": "file"}, private=tab).cards
    assert "needs the file estimates.mat" in box.error
    assert "No model here asks for squash.m" in drop(page, cases("squash.m"), tab)
    tab = drop(page, cases("estimates.mat"), tab)
    assert list(tab) == ["model"]
    assert truth(page, tab).table["cost"][1] == pytest.approx(0.07)


def test_an_included_mod_file_joins_the_model_that_waits_for_it(page):
    tab = drop(page, {"m.mod": INCLUDING.format("part.mod").encode()})
    model = held(drop(page, {"part.mod": b"rho = 0.5;"}, tab))
    assert (model.file_name, model.parse().economy().parameters["rho"]) == ("m.mod", 0.5)


def test_no_path_on_the_server_is_opened(page):
    text = INCLUDING.format((CASES / "values.inc").as_posix()).encode()
    tab = drop(page, {"m.mod": text, "other.inc": b""})
    assert "needs the file" in page.ask({"view": "file"}, private=tab).cards[0].error


def test_companions_outlast_an_edit_and_a_fault_but_not_another_model(page):
    name, script = "steady_file_replaces_value.mod", "steady_file_replaces_value_steadystate.m"
    files = cases(name, script)
    tab = drop(page, {"a.zip": zipped(files | {name: b"var ;;) " + files[name]})})
    tab = drop(page, {name: files[name]}, tab, typed="")
    assert held(tab).parse().economy().parameters["wear"] == pytest.approx(0.0170918, abs=1e-7)
    assert f"with {script}" in page.ask({"view": "file"}, private=tab).cards[0].sentence
    assert held(drop(page, cases("vectors.mod"), tab)).companions == ()


def test_one_model_of_a_zip_is_chosen_by_giving_it_too(page):
    files = {"a.zip": zipped(cases("vectors.mod", "load_mat.mod", "estimates.mat", "squash.m"))}
    assert "several models" in drop(page, files)
    model = held(drop(page, files | cases("load_mat.mod")))
    assert [name for name, _ in model.companions] == ["estimates.mat"]


def test_a_results_file_has_sliders_for_its_shocks(page):
    tab = drop(page, cases("habits_results.mat"))
    assert len(json.dumps(tab)) < 3000
    (chart,) = page.ask({"view": "truth", "tab.model.stderr_e": 0.2}, private=tab).cards
    assert chart.table["y_north"][0] == pytest.approx(0.2 + 0.4 * 0.2)
    assert "no text" in page.ask({"view": "file"}, private=tab).cards[0].sentence


def test_shown_code_and_the_command_find_the_companions(page, tmp_path, monkeypatch):
    text = (CASES / "load_mat.mod").read_text().replace("load est", "load ../est")
    (tmp_path / "one").mkdir()
    (tmp_path / "one/m.mod").write_text(text)
    shutil.copy(CASES / "estimates.mat", tmp_path)
    monkeypatch.chdir(tmp_path / "one")
    tab = drop(page, {"m.mod": text.encode()} | cases("estimates.mat"))
    chart = truth(page, tab)
    assert_allclose(run_code(chart), chart.table)
    words = family_of(held(tab)).arguments({})
    assert words == ["--model", "m.mod", "--companions", ".."]
    assert CliRunner().invoke(app, ["simulate", *words, "--options"]).exit_code == 0


def test_a_page_takes_300_variables(page):
    (box,) = page.ask({"view": "file"}, private=drop(page, cases("many_sectors.mod"))).cards
    assert "322 variables" in box.error
    assert "limit is 300" in box.error


def test_a_tab_cannot_unpack_more_than_it_could_have_packed():
    assert unpack(pack({"": b"text", "a": b"\0"})) == (("", b"text"), ("a", b"\0"))
    large = json.loads(pack({"a": bytes(4_000_000)}))
    for packed in (json.dumps(large | {"b": large["a"]}), "[1]", '{"a": 1}', '{"a": "abcd"}'):
        assert held({"model": {"name": "m.mod", "files": packed}}) is None
