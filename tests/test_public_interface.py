"""The conventions that the whole library keeps. tests/release/ pins what has been released."""

import inspect

import pandas as pd
import pytest

import svar_core as sv

NAMES = """
    BAND_METHODS DATA_EXAMPLES ECONOMIES ESTIMATORS MEASURES STATISTICS AmbiguityError Analysis
    AnalysisResults Bands BatchFileError BatchResults ClusterError Coverage DataError Economy
    EconomyFit EstimationError Estimator Fit Formula LimitError ModelError ModelFile
    ModelFileError OptionError Prepared Reading Recipe Replication Study SvarError Sweep Trust
    Counterfactual Forecast
    RowOrderWarning
    UnusedOptionWarning __version__ analyse batch_text combine coverage data_example
    decision_rules economy estimate estimator example_models fit_economy log_likelihood
    monte_carlo open_model papers parse_model plan_analysis plan_coverage plan_fit_economy
    plan_monte_carlo plan_sweep plan_trust prepare read_analysis read_file read_model read_series
    replicate run_batch state_space_model sweep truncation_bias trust unit_root_tests us_data
    us_estimates var_economy write_analysis define_economy define_estimator register
    Johansen johansen
    discriminate estimated_shocks rotated_responses zero_spectrum_errors
    plot to_latex DESIGNS
    Fragility fragility plan_fragility Ranking rank_schemes plan_rank_schemes
"""


def test_the_library_exports_just_these_names():
    assert sorted(sv.__all__) == sorted(NAMES.split())


def test_dropped_is_always_a_series_that_counts_what_the_tables_leave_out():
    # Hours are so persistent, and the samples so short, that some VARs are explosive.
    economy = sv.economy("rbc-ckm", rho_l=0.999)
    design = {"draws": 100, "sample_size": 40, "horizon": 0}
    study = sv.monte_carlo(economy, "long-run", **design)
    sweep = sv.sweep(economy, "long-run", {"lags": [2, 4]}, **design)
    coverage = sv.coverage(economy, bootstrap_draws=50, **design)
    for result, by in [
        (study, ["estimator"]),
        (sweep, ["lags", "estimator"]),
        (coverage, ["method"]),
    ]:
        kept = result.summary().groupby(by)["draws"].first()
        pd.testing.assert_series_equal(result.dropped, (result.draws - kept).rename("dropped"))
        assert result.dropped.min() > 0

    sample = economy.simulate(40)
    results = sv.analyse(sv.Analysis(sample, sv.Recipe(list(sample)), ["long-run"], draws=200))
    lost = {label: 200 - len(bands.estimates()) for label, bands in results.bands.items()}
    assert results.dropped.to_dict() == lost
    assert max(lost.values()) > 0
    for label, bands in results.bands.items():
        assert bands.dropped.to_dict() == {"percentile": lost[label]}
        assert sum("left out" in note for note in bands.notes) == (lost[label] > 0)


def test_data_may_be_a_reading_or_prepared():
    prepared = sv.data_example("hours-1955").prepare()
    frame = prepared.frame
    reading = sv.read_file(frame.to_csv())
    for data, cumulate in [(prepared, list(frame)), (reading, []), (sv.combine(frame), [])]:
        expected = sv.estimate(frame, cumulate=cumulate).irf(4)
        pd.testing.assert_frame_equal(sv.estimate(data).irf(4), expected)
        pd.testing.assert_frame_equal(sv.unit_root_tests(data), sv.unit_root_tests(frame))
    assert sv.estimate(prepared, cumulate=[]).irf(4).equals(sv.estimate(frame).irf(4))
    assert list(sv.unit_root_tests(frame["hours"]).index) == ["hours"]
    with pytest.raises(sv.DataError, match="'name' holds"):
        sv.unit_root_tests(frame.assign(name="a"))


@pytest.mark.parametrize(
    ("call", "needed"),
    [
        (lambda wrong: sv.prepare(sv.us_data(), wrong), "Recipe"),
        (lambda wrong: sv.write_analysis(wrong, "unwritten.json"), "Analysis"),
        (sv.analyse, "Analysis"),
        (sv.trust, "Analysis"),
        (sv.fragility, "Analysis"),
        (sv.var_economy, "Fit"),
        (sv.decision_rules, "Economy"),
    ],
)
def test_an_argument_of_the_wrong_class_is_refused_in_words(call, needed):
    with pytest.raises(sv.OptionError, match=f"must be an sv.{needed}, not list"):
        call(["hours"])


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_a_study_file_may_be_open_already(tmp_path, mode):
    analysis = sv.Analysis.of_example("hours-1955")
    sv.write_analysis(analysis, tmp_path / "hours.json")
    with (tmp_path / "hours.json").open(mode) as file:
        assert sv.read_analysis(file).key == analysis.key


def test_every_public_function_and_class_explains_itself():
    public = {name: getattr(sv, name) for name in sv.__all__ if callable(getattr(sv, name))}
    # A dataclass without a docstring is given its signature as one.
    bare = [
        name for name, one in public.items() if (one.__doc__ or f"{name}(").startswith(f"{name}(")
    ]
    assert bare == []


@pytest.mark.parametrize(
    ("call", "plan"),
    [
        (sv.monte_carlo, sv.plan_monte_carlo),
        (sv.sweep, sv.plan_sweep),
        (sv.coverage, sv.plan_coverage),
        (sv.trust, sv.plan_trust),
        (sv.fragility, sv.plan_fragility),
        (sv.rank_schemes, sv.plan_rank_schemes),
        (sv.fit_economy, sv.plan_fit_economy),
        (sv.analyse, sv.plan_analysis),
        (sv.Fit.bands, sv.Fit.plan_bands),
    ],
)
def test_a_call_shows_the_keywords_and_defaults_of_its_plan(call, plan):
    shown = dict(inspect.signature(call).parameters)
    for name in ("threads", "scheduler", "progress"):
        shown.pop(name, None)
    assert shown == dict(inspect.signature(plan).parameters)
