import json

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.identification.patterns import Pattern

A = Pattern(name="a", label="A", explanation="", columns="variables")
B = Pattern(name="b", label="B", explanation="")


@pytest.mark.parametrize(
    "given",
    [
        [[None, 0], [-2.08, np.nan]],
        np.array([[np.nan, -0.0], [-2.08, np.nan]]),
        [np.array([np.nan, 0]), (-2.08, "free")],
        pd.DataFrame([[pd.NA, 0], [-2.08, None]]),
        "NA, 0\n\N{MINUS SIGN}2.08, ?;",
        "[[nan, 0.0], [-2.08, None]]",
    ],
)
def test_every_spelling_has_one_text(given):
    assert B.check(given) == "* 0; -2.08 *"


@pytest.mark.parametrize("name", ["gdp", "a; b", 'say "x"', "(log) y, real", "t:1", " y", "[y]"])
def test_names_and_digits_survive_the_text(name):
    frame = pd.DataFrame([[1 / 3, None], [0, 1e-12]], [name, "rate"], [name + "!", "policy"])
    text = json.loads(json.dumps(B.check(frame)))
    assert B.check(B.to_text(text)) == text
    matrix = B.matrix(text, ["rate", name])
    np.testing.assert_array_equal(matrix.entries, [[1e-12, 0], [np.nan, 1 / 3]])
    assert matrix.columns == ("policy", name + "!")


def test_columns_that_bear_the_variables_names_go_by_name():
    frame = pd.DataFrame([[2, 1], [4, 3]], index=["x", "y"], columns=["y", "x"])
    matrix = A.matrix(A.check(frame), ["x", "y"])
    assert (matrix.entries.tolist(), matrix.columns) == ([[1, 2], [3, 4]], ())


def test_nothing_is_no_pattern():
    assert B.check(None) == B.check(" ") == ""
    assert B.matrix("", ["x"]) is None


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("* 0; *", "row 2 has 1 entry"),
        ("* 0 0; * * 0", "must be square"),
        ("* x; * *", "the entry 'x'"),
        ([[np.inf, 0], [0, 1]], "the entry 'inf'"),
        ([[True, False], [True, True]], "the entry 'True'"),
        ("x: * 0; * *", "each of its rows"),
        ("x: * 0; x: * *", "each of its rows"),
        ("(s); * 0; * *", "each of its columns"),
        ([1, 2], "square matrix"),
        (3, "square matrix"),
        (";", "square matrix"),
        (np.eye(51), "at most 50"),
        ("* 0 0; * * 0; * * *", "is 3 by 3, but the VAR has 2"),
        ("x: * 0; z: * *", "names z, but the VAR has x and y"),
        ("(x, z); * 0; * *", "names z"),
    ],
)
def test_a_bad_pattern_is_refused_with_its_fault(given, words):
    with pytest.raises(sv.OptionError, match=words) as refusal:
        A.matrix(A.check(given), ["x", "y"])
    assert refusal.value.option == "a"
