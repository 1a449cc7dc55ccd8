"""A shock with the opposite sign, or of a chosen size."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import svar_core as sv
from svar_core.analysis.scaling import Size, read_sizes
from svar_core.analysis.study_file import study_bytes

SIGNS = {"restrictions": ["up: a > 0", "up: b > 0", "apart: a > 0", "apart: b < 0"], "draws": 60}
SCHEMES = {
    "cholesky": ({"variables": list("abc")}, "percentile"),
    "long-run": ({"variables": list("abc")}, "posterior"),
    "two-step": ({"variables": list("abc")}, "newey"),
    "sign": ({"variables": list("abc"), **SIGNS}, "posterior"),
    "ab": ({"variables": list("abc")}, "percentile"),
    "volatility": ({"variables": list("abc")}, "percentile"),
    "vecm": ({"variables": list("abc"), "rank": 1}, "percentile"),
    "proxy": ({"instrument": "z"}, "anderson-rubin"),
    "local-projection": ({"instrument": "z"}, "newey-west"),
}


@cache
def data():
    shocks = np.random.default_rng(3).normal(size=(120, 4))
    values = shocks[:, :3] @ np.array([[1, 0.5, 0.3], [0, 1, -0.4], [0, 0, 1]])
    for t in range(1, len(values)):
        values[t] += 0.5 * values[t - 1]
    return pd.DataFrame(values, columns=list("abc")).assign(z=shocks[:, 0] + shocks[:, 3])


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_flipped_shock_is_the_negative_of_the_other_everywhere(scheme):
    options, band = SCHEMES[scheme]
    plain = sv.estimate(data(), scheme, lags=1, **options)
    last = plain.shock_names[-1]
    flipped = sv.estimate(data(), scheme, lags=1, flip=last, **options)

    def turned(table):
        return table * np.where(table.columns.get_level_values("shock") == last, -1, 1)

    assert_allclose(flipped.irf(4), turned(plain.irf(4)), atol=1e-12)
    assert_allclose(flipped.shocks, turned(plain.shocks), atol=1e-12)
    assert_allclose(flipped.flip(last).irf(4), plain.irf(4), atol=1e-12)
    if scheme != "local-projection":
        assert_allclose(flipped.long_run, turned(plain.long_run), atol=1e-12)
        assert_allclose(flipped.historical_decomposition(), plain.historical_decomposition())
    plans = [fit.plan_bands(band, draws=60, horizon=4) for fit in (plain, flipped)]
    assert plans[0].key != plans[1].key
    own = "c" if scheme in ("cholesky", "ab") else "a"
    for unit in [None] + [{last: f"{own} = 0.25"}] * (band != "newey"):
        ends, found = (
            f.bands(band, draws=60, horizon=4).edges(unit=unit) for f in (plain, flipped)
        )
        assert_allclose(found, np.sort([turned(one) for one in ends], axis=0), atol=1e-9)


def test_the_identified_set_is_flipped_too():
    fit = sv.estimate(data()[["a", "b"]], "sign", lags=1, restrictions="up: a > 0", draws=50)
    plain, flipped = fit.identified_set(2), fit.flip().identified_set(2)
    assert_allclose(flipped[["lower", "upper"]], -plain[["upper", "lower"]])


def test_each_shock_may_have_a_size_of_its_own():
    fit = sv.estimate(data()[list("abc")], "cholesky", lags=1)
    plain, unit = fit.irf(3), {"a": "a", 2: ("b", -0.25)}
    sized = fit.irf(3, unit=unit)
    assert_allclose(sized["c", "a"], plain["c", "a"] / plain["a", "a"][0])
    assert_allclose(sized["c", "b"], -0.25 * plain["c", "b"] / plain["b", "b"][0])
    assert_allclose(sized["c", "c"], plain["c", "c"])
    assert sized.equals(fit.irf(3, unit="a: a; b: b = -0.25"))
    for edge in fit.bands(draws=50, horizon=1).edges(unit=unit):
        assert edge["b", "b"][0] == pytest.approx(-0.25)


def test_names_may_hold_the_separators():
    names = ["x=1", "a: b", "c;d", "b"]
    assert read_sizes("x=1", names) == [Size("x=1")]
    assert read_sizes("s: a: b = 2; c;d; 3: x=1", names) == [
        Size("a: b", 2, "s"),
        Size("c;d"),
        Size("x=1", 1, "3"),
    ]


@pytest.mark.parametrize(
    ("unit", "words"),
    [
        ("a = 0", "cannot move a by 0"),
        ("a = nan", "cannot move a by nan"),
        ("d = 2", "Unknown variable 'd'"),
        ({"e": "a"}, "Unknown shock 'e'"),
        ({"c": "a"}, "does not move a on impact"),
        (3, "unit must be"),
    ],
)
def test_an_impossible_size_is_refused(unit, words):
    with pytest.raises(sv.OptionError, match=words):
        sv.estimate(data()[list("abc")], "cholesky", lags=1).irf(unit=unit)


def test_an_analysis_stores_its_shocks_in_version_2_and_only_then():
    plain = sv.Analysis(data(), sv.Recipe(list("abc")), ["cholesky", "long-run"], draws=50)
    plain = plain.replace(horizon=2)
    changed = plain.replace(flip=["b", "typo"], unit={"b": "b = 0.25"}, simultaneous=True)
    stored = [json.loads(study_bytes(one)) for one in (plain, plain.replace(unit="b = 2"), changed)]
    assert [one["version"] for one in stored] == [1, 2, 2]
    assert "flip" not in stored[0]["settings"]
    results = sv.analyse(sv.read_analysis(study_bytes(changed)))
    rows = results.responses.set_index(["estimator", "variable", "shock", "horizon"])
    assert_allclose(rows.loc["cholesky", "b", "b", 0], -0.25)
    assert rows.loc["long-run"].notna().all(axis=None)
    assert sum("no estimate has a shock" in note.lower() for note in results.notes) == 1


def test_a_study_scales_the_truth_and_every_draw(tmp_path):
    design = {"draws": 20, "horizon": 2, "sample_size": 80}
    plain = sv.monte_carlo("rbc-cev", "long-run", **design)
    sized = sv.monte_carlo("rbc-cev", "long-run", unit="productivity = 2", **design)
    draws = plain.estimates("long-run")
    assert_allclose(sized.estimates("long-run"), 2 * draws.div(draws["productivity", 0], axis=0))
    for column in ("truth", "population"):
        values = plain.summary()[column]
        assert_allclose(sized.summary()[column], 2 * values / values[0])

    plan = sv.plan_coverage("rbc-cev", unit="productivity = 2", bootstrap_draws=50, **design)
    (tmp_path / "study.toml").write_text(sv.batch_text(plan), encoding="utf-8")
    table = sv.run_batch(tmp_path / "study.toml").summary()
    assert_allclose(table[["truth", "mean"]], sized.summary()[["truth", "mean"]])
    assert_allclose(table[["lower", "upper", "coverage"]].iloc[0], [2, 2, 1])
    names = ["inflation", "interest_rate"]
    with pytest.raises(sv.OptionError, match="true shock does not move inflation"):
        sv.monte_carlo(sv.economy("acel", shock="monetary"), unit="inflation", variables=names)
