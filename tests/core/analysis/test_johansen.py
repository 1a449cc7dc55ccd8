import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.coint_tables import c_sja, c_sjt
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import svar_core as sv
from svar_core.reduced_form import rank_tests
from tests.core.identification.cointegrated import CASES, sample
from tests.core.identification.instrumented import classic, reference

# MacKinnon, Haug and Michelis (1999) at 5%, for one unit root and more. statsmodels lacks these.
RESTRICTED = {
    ("trace", "restricted constant"): "9.16 20.26 35.19 54.08 76.97 103.85 134.68 169.6 208.44 "
    "251.27 298.16 348.98",
    ("trace", "restricted trend"): "12.52 25.87 42.92 63.88 88.8 117.71 150.56 187.47 228.3 "
    "273.19 322.07 374.91",
    ("max-eigen", "restricted constant"): "9.16 15.89 22.3 28.59 34.81",
    ("max-eigen", "restricted trend"): "12.52 19.39 25.82 32.12 38.33",
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("test", rank_tests.TESTS)
def test_the_distributions_match_the_published_tables(test, case):
    if (test, case) in RESTRICTED:
        tables = {0.05: np.array(RESTRICTED[test, case].split(), float)[::-1]}
    else:
        table, order = c_sjt if test == "trace" else c_sja, CASES.index(case) // 2 - 1
        columns = np.array([table(roots, order) for roots in range(12, 0, -1)]).T
        tables = dict(zip((0.1, 0.05, 0.01), columns, strict=True))
    for level, published in tables.items():
        ours = rank_tests.critical_values(test, case, len(published), level)
        assert_allclose(ours, published, rtol=0.025 if level == 0.01 else 0.015)
        assert_allclose(rank_tests.p_values(test, case, published), level, atol=0.006)


def test_the_statistics_equal_those_of_statsmodels():
    tests, theirs = sv.johansen(sample(), lags=3), coint_johansen(sample(), 0, 2)
    table = tests.summary()
    assert_allclose(table[["eigenvalue", "trace"]].T, [theirs.eig, theirs.lr1])
    assert_allclose(table["max_eigenvalue"], theirs.lr2)
    assert (tests.rank, tests.observations) == (2, 157)
    assert "2 stationary relations among the levels, and 2 common trends" in repr(tests)


def test_the_reading_tells_walks_from_noise_and_doubts_a_short_sample():
    noise = np.random.default_rng(1).normal(size=(300, 3))
    assert "look stationary" in sv.johansen(noise, lags=1).reading
    assert "no cointegration" in sv.johansen(noise.cumsum(axis=0), lags=1).reading
    assert "reject too often" in sv.johansen(noise[:50].cumsum(axis=0), lags=9).reading
    assert "only a guide" in sv.johansen(sample(), breaks="1990Q1").reading
    assert sv.johansen(sample(), significance=1e-40).rank == 0


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda frame: frame.assign(d=np.arange(160.0)), {}, "singular"),
        (lambda frame: frame[:20], {}, "too few"),
        (lambda frame: frame, {"rank": 1}, "rank"),
        (lambda frame: frame, {"deterministic": "drift"}, "restricted trend"),
        (lambda _: sv.economy("rbc-cev"), {}, "needs a sample"),
    ],
)
def test_bad_input_is_refused(change, options, words):
    with pytest.raises(sv.SvarError, match=words):
        sv.johansen(change(sample()), **options)


@pytest.mark.parametrize(
    "name",
    [*(f"johansen_canada_{one.replace(' ', '_')}" for one in [*CASES, "p2"]), "vecm_canada_table5"],
)
def test_the_canada_tables(name):
    case = reference(name)
    frame, design = classic("canada.csv")[case["variables"]], (case["lags"], case["deterministic"])
    table = sv.johansen(frame, *design).summary()
    for column in ("eigenvalues", "trace", "max_eigenvalue"):
        assert_allclose(table[column.removesuffix("s")], case[column], rtol=1e-7)
    fit = sv.estimate(frame, "vecm", rank=1, lags=design[0], deterministic=design[1])
    assert_allclose(fit.vecm.beta, case["beta"], rtol=1e-6)
    assert_allclose(fit.vecm.alpha, case["alpha"], rtol=1e-6)
    assert fit.log_likelihood == pytest.approx(case["log_likelihood"])
