import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.filters.hp_filter import hpfilter

from svar_core.economies.registry import ECONOMIES, economy
from svar_core.errors import OptionError


@pytest.mark.parametrize("name", ECONOMIES)
def test_shares_match_filtered_responses(name):
    """A shock's variance is the sum of its squared responses, filtered or not."""
    eco = economy(name)
    shares = eco.variance_shares(eco.observables)
    stationary = eco.state_space(eco.dynamics.observables).responses(30_000)
    levels = np.pad(eco.responses(1000, eco.observables), [(300, 0), (0, 0), (0, 0)])
    cycles = np.apply_along_axis(lambda path: hpfilter(path, 1600)[0][:-300], 0, levels)
    for measure, paths in zip(shares, [stationary, cycles, stationary[:1]], strict=True):
        variances = (paths**2).sum(axis=0)
        assert_allclose(shares[measure], variances[:, 0] / variances.sum(axis=1), atol=1e-7)


@pytest.mark.parametrize("smoothing", [0.01, 6.25, 129_600, 1e7])
def test_any_smoothing_matches_an_integral_over_frequencies(smoothing):
    eco = economy("rbc-cev-3")
    frequencies = (np.arange(20_000) + 0.5) * np.pi / 20_000
    difference = 2 - 2 * np.cos(frequencies)
    gain = smoothing * difference**2 / (1 + smoothing * difference**2)
    power = abs(eco.state_space().transfer(frequencies)) ** 2
    power[:, 0] /= difference[:, None]
    variances = np.einsum("f,fik->ik", gain**2, power)
    shares = eco.variance_shares(smoothing=smoothing)["hp_filtered"]
    assert_allclose(shares, variances[:, 0] / variances.sum(axis=1), atol=1e-5)


def test_all_shocks_add_up_to_one():
    eco = economy("nk-medium")
    assert_allclose(sum(eco.variance_shares(shock=shock) for shock in eco.shocks), 1)


def test_unknown_shock_and_impossible_smoothing_are_refused():
    with pytest.raises(OptionError, match="Choose from: technology, labour_tax"):
        economy("rbc-cev").variance_shares(shock="demand")
    with pytest.raises(OptionError, match="smoothing must be"):
        economy("rbc-cev").variance_shares(smoothing=0)
