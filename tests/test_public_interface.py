"""What users rely on from one release to the next. Add to these lists; never take away."""

import inspect
from urllib.parse import parse_qsl

import pandas as pd
import pytest
from typer.main import get_command

import svar_core as sv
from svar_lab import cli
from tests.lab.client import Client

NAMES = """
    BAND_METHODS DATA_EXAMPLES ECONOMIES ESTIMATORS MEASURES STATISTICS AmbiguityError Analysis
    AnalysisResults Bands BatchFileError BatchResults ClusterError Coverage DataError Economy
    EconomyFit EstimationError Estimator Fit Formula LimitError ModelError ModelFile
    ModelFileError OptionError Prepared Reading Recipe Replication Study SvarError Sweep Trust
    UnusedOptionWarning __version__ analyse batch_text combine coverage data_example
    decision_rules economy estimate estimator example_models fit_economy log_likelihood
    monte_carlo open_model papers parse_model plan_analysis plan_coverage plan_fit_economy
    plan_monte_carlo plan_sweep plan_trust prepare read_analysis read_file read_model read_series
    replicate run_batch state_space_model sweep truncation_bias trust unit_root_tests us_data
    us_estimates var_economy write_analysis
"""
MEMBERS = {
    "Analysis": "check_size of_example prepared replace variables",
    "AnalysisResults": """
        analysis bands checks conditional_correlations data diagnostics dropped fits
        historical_decomposition long_run notes problems responses shocks summary table
        variance_decomposition
    """,
    "Bands": "at draws dropped edges estimates level lower notes statistics summary upper",
    "BatchResults": "files notes pieces record resumed summary table",
    "Coverage": """
        bootstrap_draws draws dropped dropped_by_cause intervals level methods notes seed summary
    """,
    "Economy": """
        autocovariances fevd impact infinite_var invertibility irf name notes observables parameters
        replace shocks simulate simulate_shocks spectrum variables variance_shares
    """,
    "EconomyFit": "converged economy log_likelihood notes starts summary",
    "Estimator": "label name settings",
    "Fit": """
        bands bandwidth coefficients conditional_correlations diagnostics estimator fevd
        historical_decomposition impact implied_variance innovation_covariance irf lags long_run
        moving_average plan_bands residuals roots shock_names shocks true_moving_average
        true_moving_average_sum variables
    """,
    "ModelFile": "economy family labels name notes options shocks steady_state variables varobs",
    "Prepared": "cumulate frame incomplete notes recipe warnings",
    "Reading": "alternatives choices frame frequency name notes warnings",
    "Recipe": "end formulas frequency from_dict incomplete start to_dict to_python with_columns",
    "Replication": "comparisons findings quick seed summary",
    "Study": """
        draws dropped economy estimates estimators horizon notes ranking sample_size scores seed
        statistics summary verdict
    """,
    "Sweep": "draws dropped economy notes parameters points scores statistics summary winners",
    "Trust": """
        caveat comparisons coverage draws dropped economy economy_fit fits notes problems readings
        study summary
    """,
}
ECONOMIES = """
    rbc-cev rbc-cev-3 rbc-ckm rbc-ckm-3 rbc-km-kp rbc-km-ckm rbc-feve-guay rbc-feve-guay-3
    rbc-drifting-hours toy-unit-root toy-low-frequency toy-business-cycle nk-small nk-medium
"""
ESTIMATORS = """
    long-run cev-nw cev-am lsf cholesky max-share nams spectral limited-spectral two-step varma
    subspace
"""
FLAGS = {
    "": "host port browser no-browser version",
    "simulate": """
        economy model observables differenced shock logs percent cumulate parameter estimator
        sample-size draws horizon seed statistic sweep out threads options
    """,
    "estimate": """
        example read variable start end frequency incomplete estimator table out threads columns
        options
    """,
    "replicate": "out quick seed threads lab-url",
    "run": "out threads scheduler check",
    "compile": "",
}
LINKS = {
    "?v=1&economy=rbc-ckm&rho_l=0.9&lags=8&draws=250&view=shares": {"rho_l": 0.9, "lags": 8},
    "compare?v=1&estimators=long-run,long-run.2&long-run.2.lags=12": {"long-run.2.lags": 12},
    "bands?v=1&timing=recursive&estimator=cholesky": {"estimator": "cholesky"},
    "papers?v=1&paper=cev&experiment=cev-long-run&samples=quick": {"paper": "cev"},
}


def test_the_librarys_names_stay():
    assert sorted(sv.__all__) == sorted(NAMES.split())
    assert set(ECONOMIES.split()) <= sv.ECONOMIES.keys()
    assert set(ESTIMATORS.split()) <= sv.ESTIMATORS.keys()


@pytest.mark.parametrize("name", MEMBERS)
def test_classes_keep_their_members(name):
    kind = getattr(sv, name)
    assert set(MEMBERS[name].split()) <= {*dir(kind), *kind.__dataclass_fields__}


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
        assert len(bands.notes) == (lost[label] > 0)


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


@pytest.mark.parametrize("name", FLAGS)
def test_commands_keep_their_flags(name):
    program = get_command(cli.app)
    command = program.commands[name] if name else program
    flags = {flag for one in command.params for flag in (*one.opts, *one.secondary_opts)}
    assert {f"--{flag}" for flag in FLAGS[name].split()} <= flags


@pytest.mark.parametrize("link", LINKS)
def test_links_of_version_1_open_as_they_were_meant(link, tmp_path):
    path, _, query = link.partition("?")
    given = dict(parse_qsl(query))
    result = Client(tmp_path, path, slice_seconds=0.001).ask_once(given, opening=True)
    assert result.error is None
    assert result.view.name == given.get("view", result.view.name)
    assert {key: result.state.fields[key].value for key in LINKS[link]} == LINKS[link]
    assert given.keys() - {"v"} <= result.state.link.keys()
