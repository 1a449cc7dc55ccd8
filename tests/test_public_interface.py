"""What users rely on from one release to the next. Add to these lists; never take away."""

import inspect
from urllib.parse import parse_qsl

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
    plan_monte_carlo plan_sweep plan_trust prepare read_file read_model read_series read_study
    replicate run_batch state_space_model sweep truncation_bias trust unit_root_tests us_data
    us_estimates var_economy write_study
"""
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
