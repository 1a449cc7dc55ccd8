"""Dynare's results file as an economy. habits_results.mat is from Dynare 5.3, as it wrote it."""

import io
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat, savemat

import svar_core as sv

CASES = Path(__file__).with_name("cases")
RESULTS = CASES / "habits_results.mat"


@pytest.mark.parametrize("name", ["habits_results.mat", "habits.mod"])
def test_responses_are_those_that_dynare_stored(name):
    stored = loadmat(RESULTS, simplify_cells=True)["oo_"]
    model = sv.open_model(CASES / name)
    assert (model.varobs, model.labels["total"]) == (("total", "y_north"), "Total output")
    responses = model.economy().irf(11, model.variables)
    assert responses.shape == (12, 6)
    for variable, shock in responses:
        assert_allclose(
            responses[variable, shock], stored["irfs"][f"{variable}_{shock}"], atol=1e-9
        )
    assert_allclose(model.steady_state(), stored["steady_state"][:3])


def test_the_sliders_are_the_sizes_of_the_shocks():
    assert [one.name for one in sv.open_model(RESULTS).options] == ["stderr_e", "stderr_u"]
    settings = {"stderr_e": 0.5, "shock": "u", "logs": True}
    ours, solved = (sv.read_model(one, **settings) for one in (RESULTS, CASES / "habits.mod"))
    assert_allclose(ours.responses(8), solved.responses(8), atol=1e-9)


def saved(model=(), rules=(), **options):
    """y = 2 x and x = 0.5 x(-1) + e, with names as Dynare 4 keeps them."""
    described = {"endo_names": np.array(["x ", "yy"]), "exo_names": "e", "Sigma_e": 4.0}
    described |= {"maximum_endo_lag": 1, "lead_lag_incidence": [[1, 0], [2, 3]]}
    solution = {"ghx": [[1], [0.5]], "ghu": [[2], [1]], "order_var": [2, 1], "ys": [0, 0]}
    content = {"M_": described | dict(model), "oo_": {"dr": solution | dict(rules)}}
    savemat(file := io.BytesIO(), content | {"options_": {"order": 1, **options}})
    return file.getvalue()


def test_the_layout_of_dynare_4():
    responses = sv.parse_model(saved()).economy().irf(2, ["x", "yy"])
    assert_allclose(responses, [[2, 4], [1, 2], [0.5, 1]])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (saved(rules={"ghx": [[1, 2], [3, 4]]}), "do not fit"),
        (saved(rules={"order_var": [1, 1]}), "do not fit"),
        (saved(rules={"ghu": [[np.nan], [1]]}), "do not fit"),
        (saved(rules={"order_var": [1e300, 1]}), "do not fit"),
        (saved({"Sigma_e": -1}), "do not fit"),
        (saved(block=1), "option block"),
        (saved().replace(b"ghx", b"abc"), "holds no decision rules"),
        ((CASES / "estimates.mat").read_bytes(), "not one of Dynare's results files"),
        (saved()[:400], "damaged"),
    ],
    ids=lambda one: one if isinstance(one, str) else "",
)
def test_what_is_not_a_solution_is_refused(content, words):
    with pytest.raises(sv.ModelError, match=words):
        sv.parse_model(content)
