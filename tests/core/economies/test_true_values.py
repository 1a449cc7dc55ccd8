"""Exact properties of the economies beside the figures that the papers print."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from svar_core.economies.rbc import decision_rules
from svar_core.economies.registry import economy


def assert_rounds_to(computed, printed, digits):
    assert_allclose(computed, printed, rtol=0, atol=0.5 * 10.0**-digits)


def test_mertens_benchmark():
    """The figures come from a separate NumPy implementation; the paper only draws them."""
    eco = economy("rbc-cev", variance_ratio=0.345)
    assert_rounds_to(eco.impact, [[0.562, 0.270], [0.232, -0.818]], 3)
    assert_rounds_to(eco.autocovariances().loc[0, ("hours", "hours")], 17.05, 2)
    assert_rounds_to(eco.variance_shares().loc["hours", "one_step"], 0.074, 3)


def test_ckm_impact_and_eigenvalue():
    eco = economy("rbc-ckm")
    assert_rounds_to(eco.impact.loc["hours", "technology"], 0.319, 3)
    assert_rounds_to(eco.invertibility().largest_eigenvalue, 0.9573, 4)


def test_cev_variance_shares_in_their_worst_case():
    shares = 100 * economy("rbc-ckm", curvature=0, sigma_l=2 * 0.0136).variance_shares()
    # The paper prints 0.66 for the total; a separate implementation also gives 0.67.
    assert_rounds_to(shares.loc["hours"], [0.67, 0.46, 0.46], 2)


@pytest.mark.parametrize("timing", ["standard", "recursive"])
@pytest.mark.parametrize("name", ["rbc-cev", "rbc-cev-3", "rbc-ckm", "rbc-ckm-3"])
def test_cev_bounds_on_technologys_share_of_hours(name, timing):
    shares = economy(name, timing=timing).variance_shares().loc["hours"]
    assert shares["total"] < 0.04
    assert shares[["hp_filtered", "one_step"]].max() < (0.02 if "ckm" in name else 0.08)


@pytest.mark.parametrize(
    ("name", "parameters", "impact", "long_run"),
    [
        ("rbc-km-kp", {}, [0.69, 0.28], [1.17, 6.66]),
        ("rbc-km-kp", {"curvature": 0}, [0.65, 0.43], [1.17, 8.71]),
        ("rbc-km-kp", {"curvature": 6}, [0.75, 0.11], [1.17, 3.10]),
        ("rbc-km-ckm", {}, [0.34, 0.14], [0.57, 3.23]),
        ("rbc-km-ckm", {"curvature": 0}, [0.31, 0.21], [0.57, 4.22]),
        ("rbc-km-ckm", {"curvature": 6}, [0.36, 0.05], [0.57, 1.50]),
        ("rbc-km-ckm", {"sigma_l": 0.008 / 2}, [0.34, 0.14], [0.57, 3.23]),
        ("rbc-km-ckm", {"sigma_l": 0.008 / 3}, [0.34, 0.14], [0.57, 3.23]),
    ],
)
def test_kascha_mertens_tables_2_and_3(name, parameters, impact, long_run):
    system = economy(name, **parameters).state_space()
    assert_rounds_to(system.D[:, 0], impact, 2)
    assert_rounds_to(system.long_run()[:, 0], long_run, 2)


@pytest.mark.parametrize(
    ("name", "autoregressive", "moving_average"),
    [("rbc-km-ckm", [0.94, 0.9573], 0.9557), ("rbc-km-kp", [0.9573, 0.993], 0.9505)],
)
def test_kascha_mertens_table_1(name, autoregressive, moving_average):
    system = economy(name).state_space()
    assert_rounds_to(np.sort(abs(np.linalg.eigvals(system.A)))[-2:], autoregressive, 4)
    assert_rounds_to(system.inverse_radius, moving_average, 4)


@pytest.mark.parametrize(
    ("rho", "impacts", "ma_roots"),
    [
        (0.95, [0.3536, -1.5240, -0.4220, 0.8180], [0, 0.9759, 0, 0.9928]),
        (0.99, [0.3536, -1.2710, -0.4220, 0.5167], [0, 0.9737, 0, 0.9960]),
    ],
)
def test_feve_guay_decision_rules(rho, impacts, ma_roots):
    """The paper's calibration is inferred from these rules, so agreement is close, not exact."""
    rules = decision_rules(economy("rbc-feve-guay", rho_chi=rho))
    rules = rules.loc[["hours", "consumption_share"]]
    assert_allclose(rules["impact"], impacts, atol=0.003)
    assert_allclose(rules["ma_root"], ma_roots, atol=0.0003)
    assert_allclose(rules["capital_root"], 0.9622, atol=0.0001)


@pytest.mark.parametrize(("size", "printed"), [(0.01, [0.91, 0.63]), (0.005, [0.73, 0.30])])
def test_feve_guay_variance_shares(size, printed):
    eco = economy("rbc-feve-guay", sigma_chi=size)
    shares = eco.variance_shares(["hours", "consumption_share"], shock="preference")
    assert_allclose(shares["total"], printed, atol=0.01)


def test_small_new_keynesian_shares():
    """The paper says about three quarters each; these are a separate implementation's."""
    eco = economy("nk-small")
    assert_rounds_to(eco.variance_shares(shock="demand").loc["output", "total"], 0.71, 2)
    assert_rounds_to(eco.variance_shares().loc["inflation", "total"], 0.56, 2)


@pytest.mark.parametrize("name", ["toy-low-frequency", "toy-business-cycle"])
def test_technology_explains_just_over_half_of_the_toy_processes(name):
    assert 0.5 < economy(name).fevd(39).loc[39, ("productivity", "technology")] < 0.55
