import json
from pathlib import Path

import numpy as np
import pytest

import svar_core as sv

FOLDER = Path(__file__).with_name("dynare")
EXAMPLES = sv.example_models()
MODELS = sorted([*FOLDER.glob("*.mod"), *(p for p in EXAMPLES.values() if p.suffix == ".mod")])


def fixture_of(path):
    return json.loads((FOLDER / f"{path.stem}.json").read_text())


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_every_response_agrees_with_dynare(path):
    model = sv.open_model(path)
    ours = model.economy().irf(20, model.variables)
    theirs = {
        (variable, shock): values for variable, shock, values in fixture_of(path)["responses"]
    }
    assert set(theirs) == set(ours.columns)
    for column, values in theirs.items():
        np.testing.assert_allclose(ours[column], values, rtol=0, atol=1e-9, err_msg=str(column))


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_steady_state_agrees_with_dynare(path):
    expected = fixture_of(path)["steady_state"]
    assert sv.open_model(path).steady_state().to_dict() == pytest.approx(expected, abs=1e-8)


def test_the_largest_model_has_the_size_of_smets_and_wouters():
    model = sv.open_model(FOLDER / "medium_scale.mod")
    assert (len(model.variables), len(model.shocks)) == (40, 7)


@pytest.mark.parametrize(
    "changes", [{}, {"rho_l": 0.9, "curvature": 4, "theta": 0.4, "tau_x": 0.1, "mu_z": 0.01}]
)
def test_nonlinear_rbc_file_is_the_built_in_economy(changes):
    ours = sv.read_model(EXAMPLES["rbc"], stderr_labour_tax=0.01, **changes)
    built_in = sv.economy("rbc-cev", sigma_l=0.01, **changes)
    assert ours.series() == built_in.series()
    assert list(ours.irf(200).columns) == list(built_in.irf(200).columns)
    np.testing.assert_allclose(ours.irf(200), built_in.irf(200), rtol=0, atol=1e-8)
    np.testing.assert_allclose(ours.autocovariances(8), built_in.autocovariances(8), atol=1e-8)
    assert ours.invertibility().largest_eigenvalue == pytest.approx(
        built_in.invertibility().largest_eigenvalue
    )
