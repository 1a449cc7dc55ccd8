"""Every way of deciding whether a VAR is stable agrees with its eigenvalues."""

import numpy as np
import pytest

from svar_core.reduced_form import companion


def with_radius(ar, radii):
    """The same VARs with their roots scaled, so that the largest have these moduli."""
    largest = np.array([np.abs(companion.roots(one)[0]) for one in ar])
    return ar * ((radii / largest)[:, None] ** np.arange(1, ar.shape[1] + 1))[:, :, None, None]


@pytest.mark.parametrize(("n", "p"), [(1, 1), (2, 4), (3, 5), (4, 12), (6, 12), (50, 1), (1, 60)])
@pytest.mark.parametrize("persistence", [0.0, 0.95])
def test_roots_on_either_side_of_the_circle_in_any_units(n, p, persistence):
    generator = np.random.default_rng(n * p)
    radii = 1 + np.outer([-1, 1], [0.3, 0.03, 0.01, 3e-3, 1e-3, 1e-5, 1e-8]).ravel()
    ar = generator.normal(size=(len(radii), p, n, n)) * 0.1 / np.sqrt(n * p)
    ar[:, 0] += persistence * np.eye(n)
    units = 10 ** generator.uniform(-3, 3, n)
    ar = with_radius(ar, radii) * units[:, None] / units
    assert companion.is_stable(ar).tolist() == (radii < 1).tolist()
    assert [companion.is_stable(one[None])[0] for one in ar] == (radii < 1).tolist()
    ar[0, 0, 0, 0] = np.nan
    assert companion.is_stable(ar)[:2].tolist() == [False, True]


def test_a_large_var_without_dynamics_or_with_unit_roots():
    ar = np.zeros((2, 12, 6, 6))
    ar[1, 0] = np.eye(6)
    assert companion.is_stable(ar).tolist() == [True, False]
