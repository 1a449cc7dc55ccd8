"""Habits of published model files, on a model whose responses are known."""

import pytest
from numpy.testing import assert_allclose

import svar_core as sv
from svar_core.series import Series


def autoregression(values):
    return sv.parse_model(f"""var y; varexo e; parameters rho;
{values}
model; y = rho*y(-1) + e; end; shocks; var e = 1; end;""")


@pytest.mark.parametrize(
    "values",
    [
        "estimated_params; rho, beta_pdf, 0.9, 0.1; end; estimated_params_init; rho, 0.5; end;",
        "estimated_params; rho, uniform_pdf, , , 0.2, 0.8; end;",
        "a = 0.25 + ... the rest\n 0.25;\nclc\nrho = a;",
    ],
)
def test_where_a_value_comes_from(values):
    assert_allclose(autoregression(values).economy().irf(2)["y", "e"], [1, 0.5, 0.25])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ("a = 0.9;\nmy_calibration;\nrho = a;", "Line 3: .* my_calibration.m"),
        ("a = 0;\na++;\nrho = a/2;", "Line 3: this MATLAB"),
        ("load policy_param.mat;", "Macro Model Database"),
    ],
)
def test_values_that_matlab_may_have_changed_are_refused(values, message):
    with pytest.raises(sv.ModelFileError, match=message):
        autoregression(values)


def test_a_row_of_a_matrix_may_be_continued():
    text = "svar-lab state space 1\nA = [0.5 0; 0 0]\nB = [1; 0]\nC = [0.5 ...\n 0]\nD = [1]"
    assert_allclose(sv.parse_model(text).economy().irf(2).iloc[:, 0], [1, 0.5, 0.25])


def test_a_differenced_stationary_variable_still_has_moments_in_levels():
    economy = autoregression("rho = 0.5;").economy(differenced=["y"])
    level = economy.state_space([Series("y")])
    assert_allclose(level.autocovariances(2).ravel(), [4 / 3, 2 / 3, 1 / 3])
    assert economy.invertibility([Series("y")]).invertible
    with pytest.raises(sv.ModelError, match="unit root"):
        autoregression("rho = 1;").economy().state_space([Series("y")])
