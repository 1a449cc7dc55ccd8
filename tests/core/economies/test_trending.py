"""Trend growth in simulated levels."""

import pytest
from numpy.testing import assert_allclose

import svar_core as sv


@pytest.mark.parametrize("name", ["rbc-ckm", "rbc-feve-guay-3"])
def test_only_the_growing_variables_gain_the_trend(name):
    plain = sv.economy(name, mu_z=0.005)
    plain_sample, trending = (
        one.simulate(50, variables=one.observables) for one in (plain, plain.replace(trending=True))
    )
    for variable, added in (trending - plain_sample).items():
        assert_allclose(
            added, 0.5 * (variable in ("productivity", "output", "consumption")), atol=1e-12
        )


def test_it_matters_only_to_a_var_in_levels():
    plain, trending = (
        sv.monte_carlo(sv.economy("rbc-ckm", trending=flag), ["long-run", "nams"], draws=20)
        for flag in (False, True)
    )
    assert_allclose(trending.estimates("long-run"), plain.estimates("long-run"), atol=1e-6)
    assert (trending.estimates("nams") - plain.estimates("nams")).abs().max(axis=None) > 0.1
    assert trending.economy.key != plain.economy.key == sv.economy("rbc-ckm").key
