import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import svar_core as sv
from tests.core.identification.instrumented import IMPACT, LAG, sample

BOTH = ["proxy", "local-projection"]


def exact_var():
    return sv.state_space_model(LAG, IMPACT, LAG, IMPACT, variables=["a", "b", "c"])


@pytest.mark.parametrize("economy", sv.ECONOMIES)
def test_in_population_projections_find_every_shock_and_the_proxy_its_impact(economy):
    for shock in list(sv.ECONOMIES[economy].designs)[-2:] or [None]:
        study = sv.monte_carlo(sv.economy(economy, shock=shock), BOTH, draws=2, horizon=8)
        rows = study.summary().query("estimator == 'local-projection' or horizon == 0")
        assert_allclose(rows["population"], rows["truth"], atol=1e-4 * rows["truth"].abs().max())


def test_contamination_mixes_in_the_other_shock_and_the_estimates_follow():
    economy = exact_var()
    options = {"contamination": 0.5, "contaminant": economy.shocks[2], "lags": 1}
    study = sv.monte_carlo(economy, BOTH, sample_size=3000, draws=40, horizon=3, **options)
    mixed = economy.responses(3) @ [1, 0, 0.5]
    table = study.summary()
    assert_allclose(table["population"], np.tile((mixed / mixed[0, 0]).T.ravel(), 2), atol=1e-9)
    assert_allclose(table["median"], table["population"], atol=0.04)
    assert any("not valid" in note for note in study.notes)


def test_the_instrument_has_its_strength_and_its_own_random_numbers():
    design = {"draws": 300, "horizon": 1, "keep": ["shock_correlation"], "sample_size": 300}
    alone = sv.monte_carlo("rbc-cev", "long-run", **design)
    noisy = sv.estimator("local-projection", "noisy", strength=0.3, lags=1)
    together = sv.monte_carlo("rbc-cev", [noisy, "long-run"], **design)
    pd.testing.assert_frame_equal(together.estimates("long-run"), alone.estimates("long-run"))
    assert together.scores["correlation"][0] == pytest.approx(0.3, abs=0.015)

    fewer = sv.monte_carlo("rbc-cev", noisy, **design | {"draws": 260})
    assert_allclose(fewer.estimates(noisy), together.estimates(noisy)[:260])
    one = sv.estimated_shocks("rbc-cev", noisy, draw=270, sample_size=300).corr().iloc[0, 1]
    assert one == pytest.approx(together.estimates(noisy, "shock_correlation").iloc[270, 0])


def test_a_perfect_instrument_survives_lags_that_repeat_the_variables():
    study = sv.monte_carlo(exact_var(), BOTH, strength=1, draws=30, horizon=2)
    assert not study.dropped.any()
    assert_allclose(study.summary()["population"], study.summary()["truth"], atol=1e-8)


def test_the_exact_case_of_li_plagborg_moller_and_wolf():
    """y(t) = y(t-1) + e(t) + τ e(t-1) + (α / √T) e(t-2) + v(t), with τ = 1 and α = 3."""
    size, A = 2000, [[0, 0], [1, 0]]
    matrices = A, [[1, 0], [0, 0]], [[0, 0], [1, 3 / size**0.5]], [[1, 0], [1, 1]]
    model = sv.define_economy(
        "exact", lambda: matrices, variables=["e", "y"], shocks=["s", "v"], cumulate=["y"]
    )
    design = {"lags": 1, "shock": "e", "forms": "y:level", "sample_size": size, "horizon": 4}
    design |= {"deterministic": "none", "draws": 1000}
    study = sv.monte_carlo(model, ["local-projection", "cholesky"], **design)
    for name, mean, variance in (("local-projection", 0, 18), ("cholesky", -3, 6)):
        draws = study.estimates(name)
        errors = size**0.5 * (draws["y", 4] / draws["e", 0] - (2 + 3 / size**0.5))
        assert errors.mean() == pytest.approx(mean, abs=0.6)
        assert errors.var() == pytest.approx(variance, rel=0.15)


def test_each_estimators_usual_band_holds_where_the_model_is_right():
    design = {"lags": 1, "sample_size": 400, "draws": 150, "horizon": 3, "level": 0.9}
    for name, kinds, options in (
        ("proxy", None, {"bootstrap_draws": 100, "scaling": "estimated"}),
        ("local-projection", None, {}),
        ("local-projection", "lag-augmented", {"shock": "simulated", "strength": 1}),
    ):
        result = sv.coverage(exact_var(), name, methods=kinds, **design, **options)
        assert result.methods == (kinds or sv.estimator(name).usual_band,)
        assert 0.82 < result.summary().query("width > 0")["coverage"].mean() < 0.95


def test_anderson_rubin_sets_hold_however_weak_the_instrument():
    design = {"lags": 1, "sample_size": 300, "draws": 400, "horizon": 2, "level": 0.8}
    result = sv.coverage(exact_var(), "proxy", methods="anderson-rubin", strength=0.03, **design)
    table = result.summary().iloc[1:]
    assert (table["coverage"] > 0.73).all()
    # For the own variable's later responses they err on the safe side.
    assert (table.query("variable != 'a'")["coverage"] < 0.87).all()
    assert result.unbounded.item() > 250
    assert np.isfinite(table["width"]).all()
    assert "unbounded" in result.notes[-1]


def analysis(estimators, **settings):
    frame = sample(missing=(80, 0))
    tables = {"macro": frame[["a", "b", "c"]], "surprises": frame[["z"]].dropna()}
    return sv.Analysis(tables, sv.Recipe(["a", "b", "c"]), estimators, draws=50, **settings)


def test_an_analysis_keeps_the_sample_and_gives_each_its_band(tmp_path):
    estimators = ["cholesky", *(sv.estimator(name, name, instrument="z") for name in BOTH)]
    sv.write_analysis(analysis(estimators, horizon=4), tmp_path / "study.json")
    results = sv.analyse(sv.read_analysis(tmp_path / "study.json"))
    kinds = [bands.method.name for bands in results.bands.values()]
    assert kinds == ["percentile", "block", "newey-west"]
    assert len(results.data) == 240
    assert results.fits["cholesky"].variables == ("a", "b", "c")
    direct = sv.estimate(sample(missing=(80, 0)), "proxy", instrument="z")
    assert_allclose(results.fits["proxy"].irf(4), direct.irf(4))
    assert list(results.first_stage["observations"]) == [160, 156]
    assert set(results.multipliers["estimator"]) == {"local-projection"}
    for name in ("variance_decomposition", "historical_decomposition", "long_run", "diagnostics"):
        assert set(results.table(name)["estimator"]) == {"cholesky", "proxy"}

    named = sv.analyse(analysis(estimators, horizon=4, bands="anderson-rubin")).bands
    assert [one.method.name for one in named.values()] == [kinds[0], "anderson-rubin", kinds[2]]
    plain = analysis(["cholesky"])
    assert plain.bands == "percentile"
    assert plain.replace(estimators=estimators).band_of(estimators[1]) == "block"


def test_a_recipe_transforms_an_instrument_on_its_own_periods():
    frame = sample(missing=(80, 5))
    instrument = sv.Formula("change", "z", difference=1, detrend="mean", keep=False)
    prepared = sv.prepare(frame, sv.Recipe(["a", "b", instrument]))
    assert list(prepared.frame.count()) == [240, 240]
    assert_allclose(prepared.beside["change"], frame["z"].diff() - frame["z"].diff().mean())
    assert sv.estimate(prepared, "proxy", instrument="change").first_stage.observations == 154


@pytest.mark.parametrize(
    "options", [{"instrument": "z"}, {"shock": "z"}, {"shock": "b"}, {"name": "proxy"}], ids=str
)
def test_trust_repeats_an_estimate_with_a_simulated_instrument(options):
    one = sv.estimator("proxy", instrument="z") if "name" in options else None
    recipe = sv.Recipe(["a", "b", "c", sv.Formula("z", keep=False)])
    chosen = [one or sv.estimator("local-projection", **options)]
    mine = sv.Analysis(sample(missing=(80, 0)), recipe, chosen, horizon=2, draws=50)
    result = sv.trust(mine, "long-var", draws=25, long_lags=4)
    assert not result.problems
    table = result.study.summary()
    assert_allclose(table["population"], table["truth"], atol=1e-6)
