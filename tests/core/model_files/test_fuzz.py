"""Whatever the text, the result is an economy with finite responses or a refusal in words."""

import ast
import contextlib
import math
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import svar_core as sv
from svar_core import model_files

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FILES = [*sv.example_models().values(), *sorted(Path(__file__).parent.glob("dynare/[!m]*.mod"))]
SAMPLES = [re.findall(r"[\w.]+\s*|\W\s*", path.read_text()) for path in FILES]
PIECES = st.sampled_from(
    [
        *"; , ( ) [ ] = # ' \" $ % - ^ * / : @{ } /* */ ... 0 1e308 1e-320 inf nan (-1)".split(),  # noqa: SIM905
        *(f"\n@#{word} " for word in ("if", "for", "else", "endif", "endfor", "define")),
        *(f" {word} " for word in ("var", "end", "model", "shocks", "stderr", "corr", "if", "in")),
        "\n",
    ]
)
quick = settings(max_examples=200, deadline=None, derandomize=True, database=None)


def survives(content):
    with contextlib.suppress(sv.SvarError):
        assert np.isfinite(sv.parse_model(content).economy().responses(4)).all()


@quick
@given(st.binary(max_size=100) | st.text(max_size=100) | st.lists(PIECES).map("".join))
def test_noise(content):
    survives(content)


@quick
@given(st.sampled_from(SAMPLES), st.data())
def test_damaged_files(sample, data):
    tokens = list(sample)
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(tokens) - 1))
        new = data.draw(st.lists(PIECES | st.sampled_from(sample), max_size=2))
        tokens[at : at + data.draw(st.integers(0, 2))] = new
    survives("".join(tokens))


def combined(parts):
    left, operator, right = parts
    value = {
        "+": lambda a, b: a + b,
        "-": lambda a, b: a - b,
        "*": lambda a, b: a * b,
        "/": lambda a, b: a / (2 + np.sin(b)),
    }[operator]
    text = f"(2 + sin({right[0]}))" if operator == "/" else f"({right[0]})"
    return f"({left[0]}) {operator} {text}", lambda e: value(left[1](e), right[1](e))


FORMULAS = st.recursive(
    st.sampled_from([("e", lambda e: e), ("exp(e)", np.exp), ("1.5", lambda e: 1.5)]),
    lambda inner: st.tuples(inner, st.sampled_from("+-*/"), inner).map(combined),
    max_leaves=10,
)


@settings(quick, max_examples=60)
@given(FORMULAS)
def test_slopes_equal_complex_step_derivatives(formula):
    text, function = formula
    model = sv.parse_model(f"var x; varexo e; model; x = {text}; end; shocks; var e = 1; end;")
    slope = np.imag(function(1e-30j)) / 1e-30
    assert math.isclose(model.economy().impact.iloc[0, 0], slope, abs_tol=1e-10)


def test_the_reader_has_no_way_to_run_text():
    forbidden = {"eval", "exec", "compile", "__import__", "sympy", "pickle", "subprocess"}
    for path in Path(model_files.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = {getattr(node, field, None) for field in ("id", "name", "module")}
            assert not names & forbidden, path.name
