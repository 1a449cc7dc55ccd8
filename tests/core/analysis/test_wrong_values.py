"""A wrong name or value is refused in the terms of the option that it was meant for."""

import json
from pathlib import Path

import pytest

import svar_core as sv
from svar_core.analysis.description import ANALYSIS_OPTIONS
from svar_core.batch.batch_file import read_batch

NULL_LEVEL = Path(__file__).with_name("study_with_null_level.json")
WRONG = [None, {"a": 1}, [None], [[1]]]


def refusal(change):
    study = json.loads(NULL_LEVEL.read_text())
    study["settings"]["level"] = 0.95
    change(study)
    with pytest.raises(sv.SvarError) as caught:
        sv.read_analysis(json.dumps(study).encode())
    return str(caught.value)


def test_a_null_level():
    with pytest.raises(sv.OptionError, match="level must be a number above 0 and below 1"):
        sv.read_analysis(NULL_LEVEL)


@pytest.mark.parametrize("value", WRONG, ids=repr)
def test_settings_and_options_say_what_they_allow(value):
    for one in ANALYSIS_OPTIONS:
        message = refusal(lambda study, one=one: study["settings"].update({one.name: value}))
        assert message.startswith(f"{one.name} must be {one.allowed}")
    for one in sv.ESTIMATORS["lsf"].options:
        entry = {"name": "lsf", "label": "it", "options": {one.name: value}}
        message = refusal(lambda study, entry=entry: study.update(estimators=[entry]))
        assert message.startswith(f"{one.name} must be {one.allowed}")


@pytest.mark.parametrize("value", [*WRONG, 1.5], ids=repr)
def test_the_layout_says_what_each_field_holds(value):
    for part, fields in (("estimators", "name label"), ("tables", "name periods columns")):
        for field in fields.split():
            message = refusal(lambda study, p=part, f=field: study[p][0].update({f: value}))
            assert f"at {part} > 1 > {field}" in message
            assert f": {field} must be" in message
    assert "recipe is missing" in refusal(lambda study: study.pop("recipe"))


@pytest.mark.parametrize("value", [*WRONG[1:], True], ids=repr)
def test_recipes_take_no_structure_for_a_name_or_period(value):
    for field in ("add", "over", "breaks", "scale", "detrend"):
        with pytest.raises(sv.OptionError, match=f"^{field} must be"):
            sv.Recipe.from_dict({"formulas": [{"name": "a", field: value}]})
    for field in ("start", "end", "formulas"):
        with pytest.raises(sv.OptionError, match=f"^{field} must be"):
            sv.Recipe.from_dict({"formulas": ["a"], field: value})


@pytest.mark.parametrize(
    ("estimator", "typed", "hint"),
    [
        ("long-run", "dummies", None),
        ("long-run", "colour", None),
        ("long-run", "bandwith", None),
        ("lsf", "bandwith", "bandwidth"),
        ("long-run", "LAGS", "lags"),
        ("long-run", "lasg", "lags"),
        ("long-run", "break", "breaks"),
    ],
)
def test_a_hint_is_a_near_miss_that_the_estimator_has(estimator, typed, hint):
    with pytest.raises(sv.OptionError, match=f"option of {estimator}") as caught:
        sv.estimate(sv.economy("rbc-cev"), estimator, **{typed: 1})
    message = str(caught.value)
    assert f"Did you mean {hint!r}" in message if hint else "Did you mean" not in message


def test_letters_in_common_make_no_hint():
    assert "Did you mean" not in str(sv.errors.unknown_name("option", "dummies", ["summed"]))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("logs = 3", "logs: This must be true, false or a list of names"),
        ("observables = [true]", "observables must be a list of distinct names"),
    ],
)
def test_a_batch_file_says_what_a_key_holds(tmp_path, line, words):
    model = "var x; varexo e; model(linear); x = e; end; shocks; var e = 1; end;"
    path = tmp_path / "grid.toml"
    path.write_text(f'version = 1\n[[economies]]\ntext = "{model}"\n{line}\n')
    with pytest.raises(sv.BatchFileError, match=words):
        read_batch(path)
