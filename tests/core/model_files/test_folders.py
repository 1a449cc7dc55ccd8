"""A model with its companions: Dynare's numbers, where files come from, and what carries them."""

import io
import json
import pickle
import shutil
import tomllib
import zipfile
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import svar_core as sv
from svar_core.batch.batch_file import read_batch

CASES = Path(__file__).with_name("cases")
DYNARE = json.loads((CASES / "dynare.json").read_text())
INCLUDING = """var x; varexo e; parameters rho;
@#include "{}"
model; x = rho*x(-1) + e; end; shocks; var e = 1; end;"""


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def written(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / next(iter(files))


@pytest.mark.parametrize("name", DYNARE)
def test_responses_and_steady_state_are_dynares(name):
    model, expected = sv.open_model(CASES / f"{name}.mod"), DYNARE[name]
    responses = model.economy().irf(2, list(expected["responses"]))
    for variable, values in expected["responses"].items():
        assert_allclose(responses[variable, "e"], values, atol=6e-8)
    levels = model.steady_state()[list(expected["steady_state"])]
    assert levels.to_dict() == pytest.approx(expected["steady_state"], rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("start", [5, 10, 20])
def test_a_steady_state_that_holds_only_in_the_limit_is_refused(start):
    text = (CASES / "false_steady_state.mod").read_text().replace("ratio = 10;", "ratio = {};")
    with pytest.raises(sv.ModelFileError, match=r"Line 9: .* slides to ratio = 0"):
        sv.parse_model(text.format(start)).economy()
    true = sv.parse_model(text.format(30)).economy().irf(2, ["ratio"])
    assert_allclose(true["ratio", "e"], [81.74312, 73.56881, 66.21193], rtol=1e-7)


def test_a_tiny_steady_state_is_not_taken_for_a_false_one():
    model = sv.parse_model("""var x z; varexo e; model; log(x) = log(1e-9) + z; z = z(-1)/2 + e;
    end; initval; x = 2e-9; z = 0.1; end; shocks; var e = 1; end;""")
    assert model.steady_state()["x"] == pytest.approx(1e-9)


def test_a_steady_state_that_is_not_unique_is_noted_where_that_matters():
    text = (CASES / "steady_state_not_unique.mod").read_text()
    assert "not unique" in " ".join(sv.parse_model(text).economy().notes)
    pinned = sv.parse_model(text.replace("home = 1;", "home = 4;")).economy()
    assert_allclose(pinned.irf(2, ["home"])["home", "e"], [0.4, 0.32, 0.256])
    linear = sv.parse_model(text.replace("abroad^2", "2*abroad")).economy()
    assert "not unique" not in " ".join(linear.notes)


@pytest.mark.parametrize(
    ("name", "missing"),
    [
        ("includes", "values.inc"),
        ("load_replaces_values", "estimates.mat"),
        ("script_replaces_value", "set_estimates.m"),
        ("load_saved_values", "saved.txt"),
        ("parameter_loop", "estimates.mat"),
        ("function_in_steady_state", "capital_stock.m"),
        ("function_in_equation", "squash.m"),
        ("steady_file_sets_parameter", "_steadystate.m"),
        ("steady_file_gives_levels", "_steadystate.m"),
    ],
)
def test_a_missing_companion_is_named_and_the_results_file_offered(name, missing, monkeypatch):
    monkeypatch.chdir(CASES)  # Text alone reaches no file, not even in the working folder.
    with pytest.raises(sv.ModelFileError, match=f"{missing}.* {name}_results.mat"):
        sv.parse_model((CASES / f"{name}.mod").read_text(), name).economy()


def test_a_steady_state_file_cannot_go_unnoticed():
    text = (CASES / "steady_file_replaces_value.mod").read_text()
    assert "mine_steadystate.m was not given" in " ".join(sv.parse_model(text, "mine").notes)
    with pytest.raises(sv.ModelError, match=r"must be called mine_steadystate\.m"):
        sv.parse_model(text, "mine", {"old_steadystate.m": ""})


def test_a_steady_state_file_may_lie_in_a_subfolder(tmp_path):
    name = "steady_file_replaces_value"
    files = {"m.mod": f"{name}.mod", "steadystate/m_steadystate.m": f"{name}_steadystate.m"}
    path = written(tmp_path, {new: (CASES / old).read_text() for new, old in files.items()})
    model = sv.open_model(path)
    again = sv.parse_model(path.read_text(), "m", model.companions)
    assert again.steady_state()["stock"] == pytest.approx(DYNARE[name]["steady_state"]["stock"])


def test_a_slider_reaches_through_a_steady_state_file():
    model = sv.open_model(CASES / "steady_file_replaces_value.mod")
    assert [one.name for one in model.options] == ["disc", "share", "stderr_e"]
    assert model.economy(share=0.4).parameters["wear"] == pytest.approx(0.05 - (1 / 0.98 - 1))
    assert model.steady_state(share=0.4)["stock"] == pytest.approx(8 ** (1 / 0.6))


def test_files_come_only_from_the_models_folder_unless_more_are_given(tmp_path):
    outside = written(tmp_path, {"secret.inc": "rho = 0.5;"})
    for number, name in enumerate(["../secret.inc", outside.as_posix(), "link.inc"]):
        path = written(tmp_path, {f"{number}/m.mod": INCLUDING.format(name)})
        (path.parent / "link.inc").symlink_to(outside)
        with pytest.raises(sv.ModelFileError, match="@#include needs the file"):
            sv.open_model(path)
        for more in (tmp_path, [outside]):
            assert sv.read_model(path, companions=more).parameters["rho"] == 0.5
    with pytest.raises(sv.ModelError, match="There is no"):
        sv.open_model(path, tmp_path / "absent")


def test_the_macro_model_databases_rule_comes_from_the_folder_above(tmp_path):
    habit = """thispath = cd; cd ..
    load estimates.mat;
    for i=1:2
        deep_parameter_name = M_.param_names(i,:);
        eval(['M_.params(i)  = ' deep_parameter_name ' ;'])
    end
    cd(thispath);
    set_estimates
    """
    text = (CASES / "load_replaces_values.mod").read_text()
    text = text[: text.index("load ")] + habit + text[text.index("model(") :]
    files = {"one/m.mod": text, "one/set_estimates.m": "set_param_value('keep', keep/2)"}
    path = written(tmp_path, files)
    shutil.copy(CASES / "estimates.mat", tmp_path)
    with pytest.raises(sv.ModelFileError, match=r"\.\./estimates.mat, outside the model's folder"):
        sv.open_model(path)
    values = sv.read_model(path, companions=tmp_path).parameters
    assert (values["disc"], values["keep"]) == (0.9, 0.35)


def test_names_as_windows_writes_them(tmp_path):
    files = {"m.mod": INCLUDING.format(r"Parts\Values.INC"), "parts/values.inc": "rho = 0.5;"}
    assert sv.read_model(written(tmp_path, files)).parameters["rho"] == 0.5


def test_a_fault_in_a_companion_has_its_file_and_line():
    with pytest.raises(sv.ModelFileError, match=r"Line 2 of a\.inc: syntax") as caught:
        sv.parse_model(INCLUDING.format("a.inc"), companions={"a.inc": "\nrho = );"})
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.line, error.file, str(error)) == (2, "a.inc", str(caught.value))


@pytest.mark.parametrize(
    ("companions", "words"),
    [
        ({"0": '@#include "0"'}, "deeper than the limit of 10"),
        (
            {"0": "@#for j in 1:60\n@#include j\n@#endfor"} | {str(j): "" for j in range(1, 61)},
            "limit of 50 files",
        ),
        ({"0": '@#include "1"\n%' + "." * 1_000_000, "1": "%" * 1_000_000}, "2 MB of text"),
    ],
)
def test_limits_of_a_folder(companions, words):
    with pytest.raises(sv.LimitError, match=words):
        sv.parse_model(INCLUDING.format("0"), companions=companions)


def test_a_zip_is_a_folder(tmp_path):
    files = {"paper/m.mod": INCLUDING.format("sub/part.mod"), "paper/sub/part.mod": "rho = 0.5;"}
    path = written(tmp_path, {"a.zip": zipped(files | {"__MACOSX/paper/._m.mod": "\0"})})
    assert sv.read_model(path).parameters["rho"] == 0.5
    for more, error, words in [
        ({"paper/n.mod": ""}, sv.ModelError, "several models: paper/m.mod and paper/n.mod"),
        ({"paper/sub/part.mod": bytes(27_000_000)}, sv.LimitError, "25 MB"),
    ]:
        with pytest.raises(error, match=words):
            sv.open_model(written(tmp_path, {"b.zip": zipped(files | more)}))


@pytest.mark.parametrize(
    "name",
    [
        "includes.mod",
        "parameter_loop.mod",
        "steady_file_replaces_value.mod",
        "function_in_equation.mod",
        "habits_results.mat",
    ],
)
def test_a_batch_file_and_a_worker_need_no_other_file(name, tmp_path):
    shutil.copytree(CASES, tmp_path / "gone")
    economy = sv.read_model(tmp_path / "gone" / name)
    shutil.rmtree(tmp_path / "gone")
    text = sv.batch_text(sv.plan_monte_carlo(economy, ["cholesky"], draws=5))
    assert tomllib.loads(text)["version"] == 2
    (entry,) = read_batch(written(tmp_path, {"study.toml": text})).economies
    assert entry.family.fingerprint == economy.family.fingerprint
    expected = economy.replace(stderr_e=0.3).responses(4)
    for family in (entry.family, pickle.loads(pickle.dumps(economy.family))):
        assert_allclose(family(stderr_e=0.3).responses(4), expected, atol=1e-14)
    with pytest.raises(sv.SvarError, match="need the line: version = 2"):
        read_batch(written(tmp_path, {"old.toml": text.replace("version = 2", "version = 1")}))


def test_a_batch_file_may_name_further_folders(tmp_path):
    study = """version = 2
    [[estimators]]
    name = "cholesky"
    [[economies]]
    file = "one/m.mod"
    companions = ["common"]"""
    files = {"study.toml": study, "one/m.mod": INCLUDING.format("a"), "common/a": "rho = 0.5;"}
    (entry,) = read_batch(written(tmp_path, files)).economies
    assert entry.family().parameters["rho"] == 0.5


def test_a_changed_companion_is_another_model(tmp_path):
    path = written(tmp_path, {"m.mod": INCLUDING.format("a"), "a": "rho = 0.5;"})
    first = sv.read_model(path)
    written(tmp_path, {"unused.inc": "rho = 0.1;"})
    assert sv.read_model(path).key == first.key
    written(tmp_path, {"a": "rho = 0.6;"})
    assert sv.read_model(path).key != first.key
