"""The errors of S(0), against a case with a closed form."""

import pandas as pd
import pytest

from svar_core.experiments.spectrum_errors import JOINTLY, zero_spectrum_errors


def errors(truth, median):
    cells = {"estimator": "one", "variable": list("aabb"), "other": list("abab")}
    table = zero_spectrum_errors(pd.DataFrame({**cells, "truth": truth, "median": median}))
    return dict(zip(table["variable"] + table["other"], table["error"], strict=True))


def test_the_trace_measure_weighs_the_elements_by_the_inverse_of_the_truth():
    # The inverse is [[1, -1], [-1, 2]], so the trace is 3 - 2 * 0.5 + 2 * 2 = 6.
    found = errors([2.0, 1, 1, 1], [3.0, 0.5, 0.5, 2])
    assert found == pytest.approx({"aa": 50, "ab": -50, "bb": 100, 2 * JOINTLY: 200})


def test_a_singular_truth_has_no_trace_and_a_zero_no_percentage():
    assert errors([2.0, 0, 0, 0], [1.0, 0.1, 0.1, 0.1]) == {"aa": -50}
