"""Every input changes a job's key, or a cache or checkpoint would answer for another job.

The inputs are read from signatures and option descriptions, so a new one fails here until it is
given another value in `OTHER` or in its case, or a reason in `Case.idle`.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache

import pytest
import tomli_w

import svar_core as sv
from svar_core.analysis.description import ANALYSIS_OPTIONS
from svar_core.batch.batch_file import EXPERIMENTS, read_batch
from svar_core.batch.grid import plan_grid
from svar_core.data import FORMULA_OPTIONS
from svar_core.options import Choice, Flag, Integer, Number
from svar_core.replication.runs import BandTrial, Call, Simulation

DESCRIBED = {
    one.name: one
    for options in (*EXPERIMENTS.values(), FORMULA_OPTIONS, ANALYSIS_OPTIONS)
    for one in options
}
OTHER = {
    "a": ["1 0; * 1", "1 0.1; * 1"],
    "b": ["* 0; * *", "* *; 0 *"],
    "bootstrap_draws": [201, 202],
    "breaks": [["1980Q1"], ["1990Q1"]],
    "change": ["60", "61"],
    "contaminant": ["labour_tax"],
    "contemporaneous": [["hours"]],
    "controls": [["hours"]],
    "exclude": [["60"], ["60..62"]],
    "exogenous": [["oil"], ["gas"]],
    "explained": ["hours"],
    "flip": [["1"], ["2"]],
    "instrument": ["simulated"],
    "restrictions": ["s: hours > 0", "s: hours < 0"],
    "forms": ["hours:difference", "hours:0.9"],
    "white_noise": [["hours"]],
    "keep": [["variance_share"], ["spectrum"]],
    "long_run": ["* 0; * 0", "* 0; * *"],
    "methods": [["sd"], ["hall"], ["sd", "hall"]],
    "ordering": [["hours", "productivity"]],
    "shock": ["hours"],
    "shock_names": [["supply"], ["demand"]],
    "short_run": ["* 0; * *", "* *; 0 *"],
    "target": ["hours"],
    "unit": ["hours", "productivity"],
    "variables": [["productivity", "hours"], ["hours", "productivity"]],
}
"""Values for the inputs whose descriptions suggest none."""


def other_values(option, value):
    if isinstance(option, Flag):
        candidates = [True, False]
    elif isinstance(option, Choice):
        candidates = option.words
    elif isinstance(option, Number | Integer):
        number = option.slider.low + 2 if isinstance(value, str) and option.slider else value
        number = 50 if isinstance(number, str) else number
        # The steps are small, so that a key which rounds its numbers is found out.
        step = 1 if isinstance(option, Integer) else 1e-9
        candidates = [number + step, number - step, *option.keywords]
    else:
        assert option.name in OTHER, f"Give {option.name} other values in OTHER."
        candidates = OTHER[option.name]
    allowed = []
    for candidate in candidates:
        with suppress(sv.OptionError):
            allowed += [candidate] * (option.check(candidate) != value)
    assert allowed, option.name
    return allowed


def assert_distinct(keys):
    """`keys` pairs each change with the key that it gives."""
    seen, clashes = {}, []
    for change, key in keys:
        if seen.setdefault(key, change) is not change:
            clashes.append(f"{change!r:.100} has the key of {seen[key]!r:.100}")
    assert not clashes, "; ".join(clashes)


@dataclass
class Case:
    make: Callable
    usual: dict
    others: dict
    """Other values by argument. For `**options`, each is a dictionary."""
    idle: dict = field(default_factory=dict)
    """Arguments that rightly leave the key alone, each with the reason."""
    key: Callable = lambda job: job.key

    def key_with(self, change):
        given, arguments = self.usual | change, inspect.signature(self.make).parameters.values()
        first = [given.pop(one.name) for one in arguments if one.kind is one.POSITIONAL_ONLY]
        return self.key(self.make(*first, **given))

    def changes(self):
        for name, argument in inspect.signature(self.make).parameters.items():
            if name in self.idle:
                continue
            if name in self.others:
                values = self.others[name]
            elif name in OTHER:
                values = OTHER[name]
            else:
                assert name in DESCRIBED, f"Give {name} other values, or a reason to be idle."
                values = other_values(DESCRIBED[name], self.usual.get(name, argument.default))
            for value in values:
                yield value if argument.kind is argument.VAR_KEYWORD else {name: value}


def nudged(frame, column):
    changed = frame.copy()
    changed.iloc[len(frame) // 2, frame.columns.get_loc(column)] *= 1 + 1e-12
    return changed


@cache
def cases():
    # With one label for all, since the usual label spells out the options.
    usual = sv.estimator("long-run", "mine")
    estimators = [
        sv.estimator("long-run", "yours"),
        sv.estimator("long-run", "mine", lags=2),
        sv.estimator("cholesky", "mine"),
    ]
    several = [*([one] for one in estimators), [usual, estimators[0]], [estimators[0], usual]]
    economies = ["rbc-ckm", sv.economy("rbc-cev", rho_l=0.9)]
    study = {"economy": economies, "estimators": several, "options": [{"lags": 3}, {"lags": 5}]}

    us = sv.us_data()[["OPHNFB", "HOANBS", "CNP16OV", "UNRATE"]].loc["1960Q1":"2000Q4"]
    productivity = sv.Formula("productivity", "OPHNFB", log=True, difference=1)
    hours = sv.Formula("hours", "HOANBS", over="CNP16OV", log=True)
    recipe = sv.Recipe([productivity, hours])
    analysis = sv.Analysis(us, recipe, [usual])
    tables = [
        nudged(us, "HOANBS"),
        us.iloc[1:],
        us.set_axis(us.index + 1),
        us.rename(columns={"HOANBS": "CNP16OV", "CNP16OV": "HOANBS"}),
    ]
    analyses = [analysis.replace(tables=tables[0]), analysis.replace(level=0.9)]
    frame = analysis.prepared.frame
    frames = [nudged(frame, "hours"), frame.iloc[1:]]
    fit = sv.estimate(frame, usual, cumulate=["productivity"])
    mappings = [{"productivity": "productivity", "hours": "consumption_share"}]

    def analysed(**changes):
        return sv.plan_analysis(analysis.replace(**changes)).key

    def plan_of(run):
        return run.plan(False, 1).key

    rerun = {"economy": "rbc-cev", "parameters": {}, "samples": 200, "horizon": 1}
    reruns = {"economy": ["rbc-ckm"], "parameters": [{"rho_l": 0.9}], "samples": [201]}
    experiment, another = sv.papers()["cev"].experiments[1:3]
    model = sv.open_model(sv.example_models()["rbc"])
    text = "var y; varexo e; model(linear); y = 0.5*y(-1) + e; end; shocks; var e = 1; end;"

    return {
        "plan_monte_carlo": Case(
            sv.plan_monte_carlo, {"economy": "rbc-cev", "estimators": [usual]}, study
        ),
        "plan_sweep": Case(
            sv.plan_sweep,
            {"economy": "rbc-cev", "estimators": [usual], "over": {"theta": [0.3, 0.4]}},
            study | {"over": [{"theta": [0.3]}, {"theta": [0.4, 0.3]}, {"rho_l": [0.3, 0.4]}]},
        ),
        "plan_coverage": Case(
            sv.plan_coverage,
            {"economy": "rbc-cev", "estimator": usual},
            study | {"estimator": estimators},
        ),
        "plan_bands": Case(
            sv.Fit.plan_bands,
            {"self": fit},
            {
                "self": [],
                "method": [
                    name
                    for name, one in sv.BAND_METHODS.items()
                    if name != "percentile" and not one.obstacle(usual)
                ],
            },
        ),
        "the estimate behind bands": Case(
            sv.estimate,
            {"data": frame, "estimator": usual},
            {
                "data": [*frames, frame.set_axis(frame.index + 1), frame.add_prefix("my ")],
                "estimator": estimators,
                "cumulate": [["productivity"], {"productivity": 0.9}],
                "options": study["options"],
            },
            idle={"sample_size": "It is for estimates on an economy, which have no bands."},
            key=lambda fit: fit.plan_bands().key,
        ),
        "plan_analysis": Case(sv.plan_analysis, {"analysis": analysis}, {"analysis": analyses}),
        "an analysis": Case(
            sv.Analysis,
            {"tables": us, "recipe": recipe, "estimators": [usual]},
            {"tables": tables, "recipe": [replace(recipe, end="1999Q4")], "estimators": several},
            key=lambda analysis: sv.plan_analysis(analysis).key,
        ),
        "a recipe": Case(
            sv.Recipe,
            {"formulas": recipe.formulas},
            {
                "formulas": [[hours, productivity]],
                "start": ["1970Q1"],
                "end": ["1999Q4"],
                "frequency": ["annual"],
                "incomplete": ["drop"],
            },
            key=lambda recipe: analysed(recipe=recipe),
        ),
        "a formula": Case(
            sv.Formula,
            {"name": "third", "add": "UNRATE"},
            {"name": ["other"], "keep": [False], "change": ["difference", "percent"]}
            | {term: ["CNP16OV"] for term in ("add", "subtract", "times", "over")},
            key=lambda third: analysed(recipe=sv.Recipe([productivity, hours, third])),
        ),
        "plan_trust": Case(
            sv.plan_trust,
            {"analysis": analysis, "economy": "rbc-cev", "true_shock": "technology"},
            {
                "analysis": analyses,
                "economy": [*economies, "fitted-rbc", "long-var"],
                "shock": ["non-technology"],
                "true_shock": [sv.economy("rbc-cev").shocks[1]],
                "mapping": mappings,
                "scale": [{"hours": 2}],
            },
            idle=dict.fromkeys(["long_lags", "drift"], "It is for the long VAR, the next case."),
        ),
        "trust in a long VAR": Case(
            lambda long_lags=12, drift=False: sv.plan_trust(
                analysis, "long-var", long_lags=long_lags, drift=drift
            ),
            {},
            {"long_lags": [8], "drift": [True]},
        ),
        "plan_fragility": Case(
            sv.plan_fragility,
            {"analysis": analysis.replace(estimators=[usual, estimators[0]])},
            {"analysis": analyses[:1], "shock": ["non-technology"], "estimator": ["yours"]},
        ),
        "plan_rank_schemes": Case(
            sv.plan_rank_schemes,
            {"economy": "rbc-cev", "schemes": ["cholesky"]},
            {
                "economy": economies,
                "shock": ["labour_tax"],
                "variables": [["output", "hours"]],
                "ordering": [["hours"]],
                "schemes": [["sign"]],
                "lags": [2],
            },
        ),
        "plan_fit_economy": Case(
            sv.plan_fit_economy,
            {"data": frame},
            {
                "data": frames,
                "economy": economies,
                "parameters": [["rho_l"], ["sigma_z"]],
                "mapping": mappings,
                "starts": [2],
                "measurement_error": [0.1, 0.2, {"hours": 0.1}, "estimate"],
            },
        ),
        "a paper's experiment": Case(
            type(experiment).plan, {"self": experiment}, {"self": [another], "quick": [True]}
        ),
        "a paper's simulation": Case(
            Simulation,
            rerun | {"estimators": [usual]},
            reruns | {"estimators": several, "posterior": [10, 20]},
            key=plan_of,
        ),
        "a paper's bands": Case(
            BandTrial,
            rerun | {"estimator": "long-run", "bootstrap_draws": 200},
            reruns | {"estimator": ["cholesky"]},
            key=plan_of,
        ),
        "a paper's call": Case(
            Call,
            {"function": min, "arguments": (1,)},
            {"function": [max], "arguments": [(2,)]},
            idle={"cost": "It decides only whether a page takes the work on."},
        ),
        "a model file's choices": Case(
            model.family,
            {},
            {
                "observables": [["productivity"]],
                "differenced": [["productivity", "hours"]],
                "shock": ["labour_tax"],
                "cumulate": [["hours"]],
                "logs": [["hours"]],
                "percent": [["hours"]],
            },
            key=lambda family: family.fingerprint,
        ),
        "a model's text": Case(
            sv.parse_model,
            {"content": f'{text}\n@#include "more"', "companions": {"more": ""}},
            {
                "content": [text.replace("0.5", "0.6")],
                "name": ["mine"],
                "companions": [{"more": "shocks; var e = 4; end;"}],
            },
            key=lambda model: model.economy().key,
        ),
        "a model's matrices": Case(
            sv.state_space_model,
            {name: [[0.5]] for name in "ABCD"} | {"shocks": ["e"]},
            {name: [[[0.4]]] for name in "ABCD"}
            | {"variables": [["y"]], "shocks": [["u"]], "name": ["mine"]}
            | {"settings": [{"stderr_e": 2}]},
        ),
    }


def test_every_kind_of_job_has_a_case():
    assert {name for name in (*sv.__all__, *dir(sv.Fit)) if name.startswith("plan_")} <= set(
        cases()
    )


def test_every_argument_changes_the_key():
    for name, case in cases().items():
        changes = [{}, *case.changes()]
        keys = list(map(case.key_with, changes))
        assert case.key_with({}) == keys[0], name
        assert_distinct(((name, change), key) for change, key in zip(changes, keys, strict=True))


def changes_of(options):
    yield {}
    for option in options:
        yield from ({option.name: value} for value in other_values(option, option.default))


@pytest.mark.parametrize("name", sv.ESTIMATORS)
def test_every_option_changes_an_estimators_key(name):
    changes = changes_of(sv.ESTIMATORS[name].options)
    assert_distinct((change, sv.estimator(name, "mine", **change).key) for change in changes)


@pytest.mark.parametrize("name", sv.ECONOMIES)
def test_every_parameter_changes_an_economys_key(name):
    changes = changes_of(sv.ECONOMIES[name].options)
    assert_distinct((change, sv.economy(name, **change).key) for change in changes)


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_every_entry_of_a_batch_file_changes_its_checkpoints_name(experiment, tmp_path):
    economy, estimator = {"name": "rbc-cev"}, {"name": "long-run", "label": "mine"}
    usual = {"version": 1, "experiment": experiment, "economies": [economy]}

    def name_with(change):
        text = tomli_w.dumps(usual | {"estimators": [estimator]} | change)
        (tmp_path / "study.toml").write_text(text, "utf-8")
        return plan_grid(read_batch(tmp_path / "study.toml")).keys

    changes = [
        *({"settings": change} for change in changes_of(EXPERIMENTS[experiment])),
        {"settings": {"lags": 3}},
        {"economies": [{"name": "rbc-ckm"}]},
        {"economies": [economy | {"parameters": {"rho_l": 0.9}}]},
        {"estimators": [estimator | {"name": "cholesky"}]},
        {"estimators": [estimator | {"label": "yours"}]},
        {"estimators": [estimator | {"options": {"lags": 2}}]},
    ]
    assert_distinct((change, name_with(change)) for change in changes)
