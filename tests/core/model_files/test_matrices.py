import numpy as np
import pytest

import svar_core as sv

A, B, C, D = [[0.5, 0], [0.1, 0.2]], [[1, 0], [0, 2]], [[1, 1], [0, 1]], [[1, 0], [0.5, 1]]
TEXT = """svar-lab state space 1
variables: real output, hours
shocks: supply demand
A = [0.5 0; 0.1 0.2];  % as in MATLAB
B: [[1, 0], [0, 2]]
C:
1\t1
0\t1
D:
1,0
0.5,1
"""


def test_text_and_arrays_give_the_textbook_responses():
    expected = [D, *(C @ np.linalg.matrix_power(A, h) @ np.array(B) for h in range(5))]
    from_text = sv.parse_model(TEXT).economy()
    assert (from_text.variables, from_text.shocks) == (
        ("real output", "hours"),
        ("supply", "demand"),
    )
    for economy in (from_text, sv.state_space_model(A, B, C, D)):
        np.testing.assert_allclose(economy.responses(5), expected)


def test_choices_and_sizes_work_as_for_a_dynare_file():
    economy = sv.state_space_model(A, B, C, D, shock="e2", observables=["x2"], stderr_e1=4)
    assert economy.impact.to_dict("list") == {"e2": [1], "e1": [2]}
    assert economy.key != sv.state_space_model(A, B, C, np.eye(2), shock="e2").key


def test_the_text_can_mark_growth_rates():
    economy = sv.parse_model(TEXT + "cumulate: hours").economy()
    assert economy.irf(1)["hours", "demand"].tolist() == [1, 3]


def test_white_noise_needs_no_states():
    assert sv.state_space_model([], [], [], 2).irf(1).to_numpy().tolist() == [[2], [0]]


@pytest.mark.parametrize("seed", range(10))
def test_unit_roots_are_found_in_any_basis(seed):
    rng = np.random.default_rng(seed)
    basis = rng.normal(size=(5, 5))
    inverse = np.linalg.inv(basis)
    a = basis @ np.diag([1, 1, *rng.uniform(-0.99, 0.99, 3)]) @ inverse
    b, d = rng.normal(size=(5, 2)), rng.normal(size=(2, 2))
    c = (rng.normal(size=(2, 5)) * [[1, 1, 1, 1, 1], [0, 0, 1, 1, 1]]) @ inverse
    economy = sv.state_space_model(a, b, c, d)
    assert [str(one) for one in economy.series()] == ["Δ x1", "x2"]
    expected = [d, *(c @ np.linalg.matrix_power(a, h) @ b for h in range(60))]
    np.testing.assert_allclose(economy.responses(60), expected, atol=1e-8)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("space 1", "space 2", "Line 1: this is version '2'"),
        ("svar-lab state space 1", "", "must start with the line"),
        ("0\t1", "0\t1\t2", "Line 8: this row has 3 numbers"),
        ("0\t1", "0,5\t1", "Line 8: this row seems to have decimal commas"),
        ("0\t1", "0\tnan", "Line 8: 'nan' is not a finite number"),
        ("0\t1\n", "", "C is 1 by 2, but must be 2 by 2"),
        ("C:", "E:", "Line 6: 'E' is not expected"),
        ("supply demand", "supply", "1 shocks are named, but D has 2 columns"),
        ("[0.5 0", "[1.5 0", "no stable solution"),
    ],
)
def test_faulty_text_is_refused(old, new, words):
    with pytest.raises(sv.ModelError, match=words):
        sv.parse_model(TEXT.replace(old, new)).economy()


@pytest.mark.parametrize("bad", [[[1, 2], [3]], "a", [[np.nan]], np.eye(2) * 1j, np.eye(301)])
def test_faulty_arrays_are_refused(bad):
    with pytest.raises(sv.SvarError):
        sv.state_space_model(bad, B, C, D)
