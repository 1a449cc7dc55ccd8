"""Uhlig (2005), the optimism shock and the Volcker episode, against separately written programs."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.identification import sign_draws

CLASSICS = Path(__file__).resolve().parents[4] / "shared" / "classics"
pytestmark = pytest.mark.skipif(not CLASSICS.exists(), reason="The papers' data are not here.")


def reference(name):
    cases = json.loads((CLASSICS / "references.json").read_text())["cases"]
    case = next(one for one in cases if one["id"] == name)
    return case["spec"], case["values"], pd.read_csv(CLASSICS / case["data"])


def estimate(spec, frame, *more, draws=2000):
    when = f"at 0..{spec['sign_horizons'][-1]}"
    signs = spec["signs"].items()
    lines = [f"s: {name} {'>' if sign == '+' else '<'} 0 {when}" for name, sign in signs]
    terms = "constant" if spec["constant"] else "none"
    options = {"lags": spec["lags"], "deterministic": terms, "draws": draws}
    return sv.estimate(frame, "sign", restrictions=[*lines, *more], **options)


@pytest.fixture
def authors_degrees(monkeypatch):
    """These references keep T degrees of freedom, as their authors did."""

    def factor_of(var, index, usual=sign_draws.factor_of):
        triangle, degrees = usual(var, index)
        return triangle, degrees + len(triangle) - var.covariance.shape[1]

    monkeypatch.setattr(sign_draws, "factor_of", factor_of)


def assert_quantiles(fit, values):
    """Within four standard errors of 1,000 independent draws, for which these 2,000 stand."""
    table = fit.bands(level=0.68, horizon=48).summary().set_index(["variable", "horizon"])
    for variable, by_horizon in values["quantiles_16_50_84"].items():
        for horizon, expected in by_horizon.items():
            found = table.loc[(variable, int(horizon)), ["lower", "estimate", "upper"]]
            allowed = 4 * np.array(values["monte_carlo_sd_at_1000_draws"][variable][horizon])
            assert (abs(found - expected) <= allowed).all(), (variable, horizon)


@pytest.mark.parametrize("name", ["sign_uhlig_t_minus_k", "sign_uhlig_constant_t_minus_k"])
def test_uhlig(name):
    spec, values, frame = reference(name)
    fit = estimate(spec, frame)
    assert_quantiles(fit, values)
    assert fit.accepted == pytest.approx(values["acceptance_rate_with_flip"], rel=0.1)


def test_uhlig_with_his_own_degrees_of_freedom(authors_degrees):
    spec, values, frame = reference("sign_uhlig")
    assert_quantiles(estimate(spec, frame), values)


def test_uhligs_identified_set():
    spec, values, frame = reference("sign_uhlig_at_ols")
    table = estimate(spec, frame, draws=10).identified_set(48).set_index(["variable", "horizon"])
    for variable, by_horizon in values["identified_set"].items():
        for horizon, edges in by_horizon.items():
            found = table.loc[(variable, int(horizon)), ["lower", "upper"]]
            assert list(found) == pytest.approx(edges, abs=1e-6)


def test_optimism(authors_degrees):
    spec, values, frame = reference("zero_sign_optimism")
    frame[spec["variables"]] *= 100
    fit = estimate(spec, frame, "s: productivity = 0")
    assert_quantiles(fit, values)
    assert fit.effective_draws / 2000 == pytest.approx(values["effective_share"], abs=0.03)
    shares = fit.bands().summary("variance_share").query("horizon == 40")["estimate"]
    medians = [values["variance_share_quantiles"][name][1] for name in fit.variables]
    assert list(shares) == pytest.approx(medians, abs=0.03)


@pytest.mark.parametrize("name", ["narrative_volcker", "narrative_volcker_constant"])
def test_volcker(name, authors_degrees):
    spec, values, frame = reference(name)
    frame[spec["variables"][:-1]] *= 100
    fit = estimate(spec, frame, "s: positive in 1979-10", "s: dominates fedfunds in October 1979")
    assert_quantiles(fit, values)
    assert fit.effective_draws / 2000 == pytest.approx(values["effective_share"], abs=0.03)
    signs_alone = estimate(spec, frame).accepted
    assert fit.accepted / signs_alone == pytest.approx(values["share_kept"], rel=0.15)
