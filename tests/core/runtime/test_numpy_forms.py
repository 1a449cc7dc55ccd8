"""A kernel and its NumPy form give the same, and a first estimate needs only the second."""

import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.analysis.partition import partition
from svar_core.economies.simulation import draw_shocks
from svar_core.identification.band_power import band_power
from svar_core.reduced_form.factorization import factorize
from svar_core.reduced_form.filters import add_lags, feed_back
from svar_core.reduced_form.least_squares import fit_var, log_determinants
from svar_core.reduced_form.small_linalg import cholesky, inverse
from svar_core.runtime.blocks import Block
from svar_core.runtime.compile_notice import MESSAGE
from svar_core.runtime.numpy_forms import until_compiled
from tests import textbook


@contextmanager
def in_numpy():
    until_compiled.set()
    try:
        yield
    finally:
        until_compiled.clear()


def assert_forms_agree(function, *arguments, tolerance=1e-9):
    compiled = function(*arguments)
    with in_numpy():
        plain = function(*arguments)
    pairs = zip(plain, compiled, strict=True) if isinstance(plain, tuple) else [(plain, compiled)]
    for one, other in pairs:
        np.testing.assert_allclose(one, other, rtol=tolerance, atol=tolerance)
    return compiled


@pytest.mark.parametrize("n", [1, 2, 3, 6])
@pytest.mark.parametrize("terms", [0, 1, 2])
def test_least_squares_with_each_draws_own_lags_and_a_singular_draw(n, terms):
    values = np.stack([textbook.random_var_sample(n, 211, seed) for seed in range(7)])
    values[2, :, -1] = 0.0
    regressors = np.vander(np.arange(211.0), terms, increasing=True)
    ar, _, _ = assert_forms_agree(fit_var, values, regressors, np.array([3, 0, 2, 3, 12, 1, 3]))
    assert np.isnan(ar).any(axis=(1, 2, 3)).tolist() == [draw == 2 for draw in range(7)]
    assert_forms_agree(log_determinants, values, regressors, 5)


@pytest.mark.parametrize(("n", "p", "periods"), [(1, 1, 1), (2, 4, 41), (3, 3, 20), (5, 12, 7)])
def test_filters_with_several_paths_to_a_draw(n, p, periods):
    generator = np.random.default_rng(n)
    ar = generator.normal(size=(3, p, n, n)) / (n * p)
    for paths in generator.normal(size=(9, periods, n)), generator.normal(size=(3, periods, n, 2)):
        assert_forms_agree(add_lags, ar, paths)
        assert_forms_agree(feed_back, ar, paths)
        assert_forms_agree(feed_back, ar, paths, np.array([p, 0, 1]))


def test_factors_and_inverses_fail_draw_by_draw():
    matrices = np.array(
        [[[2.0, 1], [1, 3]], [[1, 2], [2, 4]], [[1, 2], [2, 1]], [[np.nan] * 2] * 2]
    )
    assert np.isnan(assert_forms_agree(cholesky, matrices)[:, 0, 0]).tolist() == [0, 1, 1, 1]
    assert np.isnan(assert_forms_agree(inverse, matrices)[:, 0, 0]).tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(("n", "order"), [(1, 0), (2, 5), (2, 150), (4, 30)])
def test_spectral_factors(n, order):
    noise = np.random.default_rng(order).normal(size=(3, 176, n))
    gamma = np.stack([textbook.bartlett_autocovariances(one, order) for one in noise])
    assert_forms_agree(factorize, gamma, tolerance=1e-8)


def test_the_power_in_a_band_with_a_sharp_peak():
    ar = np.array([[[[0.9, 0.1], [0, 0.5]]], [[[0.999 * 0.8, -0.599], [0.599, 0.999 * 0.8]]]])
    assert_forms_agree(band_power, ar, 0, (0.1, 1.0), 1.0)


def test_every_estimator_of_one_model_in_a_study():
    names = [name for name, method in sv.ESTIMATORS.items() if method.gives == "model"]

    def means():
        study = sv.monte_carlo("rbc-cev", names, draws=5, horizon=4, lags="aic", max_lags=3)
        return study.summary()[["mean", "median", "lower_68", "population"]].to_numpy()

    assert_forms_agree(means, tolerance=1e-6)


def test_the_kernel_draws_numpys_own_normals():
    shocks = assert_forms_agree(draw_shocks, Block(3, 1, 600), 130, 3, tolerance=0)
    assert (np.abs(shocks) > 3.66).sum() > 30  # These come from the ziggurat's tail.


def test_a_draw_that_is_left_over_has_the_digits_that_it_has_among_many():
    economy = sv.economy("rbc-cev")
    assert_forms_agree(economy.history, Block(1, 0, 3), 50, tolerance=0)
    few, many = (sv.monte_carlo(economy, "lsf", draws=draws, horizon=4) for draws in (251, 260))
    pd.testing.assert_frame_equal(
        few.estimates("lsf").loc[[250]], many.estimates("lsf").loc[[250]], check_exact=True
    )
    sample = economy.simulate(100)
    fresh, used = sv.estimate(sample, dof_adjust=True), sv.estimate(sample, dof_adjust=True)
    used.historical_decomposition()
    few, many = fresh.bands(draws=251).estimates(), used.bands(draws=260).estimates()
    pd.testing.assert_frame_equal(few, many.loc[:250], check_exact=True)


@pytest.mark.parametrize("count", [1, 2, 9, 1000])
def test_a_partition_puts_the_quantiles_where_sorting_would(count):
    normal, cauchy = np.random.default_rng(count).normal(size=(2, count))
    rows = np.stack([normal, normal / cauchy**3, normal.round(), 0 * normal, 1e-320 * normal])
    rows = np.vstack([rows, np.sign(normal) * 1e308])
    ordered, chances = np.sort(rows), np.array([0.5, 0, 0.025, 0.026, 0.84, 1])
    partition(rows, chances)
    for places in np.floor(chances * (count - 1)), np.ceil(chances * (count - 1)):
        np.testing.assert_array_equal(rows[:, places.astype(int)], ordered[:, places.astype(int)])
    np.testing.assert_array_equal(np.sort(rows), ordered)


FIRST_USE = """
import sys
import svar_core as sv

def loaded(*names):
    return [name for name in names if name in sys.modules]

unneeded = loaded("numba", "scipy.linalg", "scipy.special", "pydantic", "lark", "matplotlib")
unneeded += loaded("svar_core.data.files", "svar_core.model_files", "svar_core.experiments")
assert not unneeded, unneeded
assert set(sv.__all__) <= set(dir(sv))
data = sv.data_example("hours-1955").prepare()
for name in "long-run cev-nw cev-am lsf cholesky max-share spectral nams varma subspace".split():
    fit = sv.estimate(data, name, lags="aic" if name == "cholesky" else 4)
    fit.irf(), fit.fevd(), fit.historical_decomposition(), fit.diagnostics(), repr(fit)
    assert not loaded("numba"), name
sv.estimate(data, "sign", restrictions=["demand: hours > 0 at 0..2"], draws=50).fevd()
sv.estimate(sv.economy("rbc-cev").simulate()).irf()
assert not loaded("numba")
print("estimated", file=sys.stderr)

import numpy as np
from svar_core.reduced_form import filters, small_linalg

filters.value_at_one(np.ones((2, 1, 2, 2)), 1.0), small_linalg.inverse(np.ones((2, 2, 2)))
"""


def test_a_first_estimate_compiles_nothing_and_what_does_compile_says_so_once(
    tmp_path, monkeypatch
):
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    command = [sys.executable, "-W", "ignore", "-c", FIRST_USE]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stderr.splitlines() == ["estimated", MESSAGE]
