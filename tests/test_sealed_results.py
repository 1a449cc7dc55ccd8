"""Nothing that a result hands out, or was made from, can change it afterwards."""

import copy
import dataclasses
import inspect
import json
import pickle
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.runtime.jobs import run

ENGINE = {"structural", "source", "dynamics", "pairing", "pairings"}
"""The kernels' working arrays. The manual says that they are no part of a result."""
TEXT = "date,x,y\n2020Q1,1,5\n2020Q2,2,\n2020Q3,6,7\n"


def economy():
    return sv.economy("rbc-cev", variance_ratio=0.8)


def data():
    return economy().simulate(80).set_axis(pd.period_range("1990Q1", periods=80, freq="Q"))


def analysis(frame=None):
    frame = data() if frame is None else frame
    formulas = [sv.Formula("productivity", "productivity", cumulate="yes"), "hours"]
    return sv.Analysis(frame, sv.Recipe(formulas), draws=50, horizon=2)


def batch(folder):
    plan = sv.plan_monte_carlo("rbc-cev", ["long-run"], draws=5, horizon=1)
    (folder / "study.toml").write_text(sv.batch_text(plan), encoding="utf-8")
    return sv.run_batch(folder / "study.toml")


def replication():
    experiments = sv.papers()["mertens"].experiments
    plan = min((one.plan(quick=True) for one in experiments), key=lambda plan: plan.cost)
    return sv.Replication({"mertens": (run(plan),)}, quick=True, seed=1)


MAKERS = {
    sv.Analysis: lambda _: analysis(),
    sv.AnalysisResults: lambda _: sv.analyse(analysis()),
    sv.Bands: lambda _: sv.estimate(data()).bands(draws=50, horizon=2),
    sv.BatchResults: batch,
    sv.Coverage: lambda _: sv.coverage(economy(), draws=3, bootstrap_draws=50, horizon=1),
    sv.Economy: lambda _: economy(),
    sv.EconomyFit: lambda _: sv.fit_economy(data(), parameters=["rho_l"], starts=1),
    sv.Estimator: lambda _: sv.estimator("long-run", lags=2),
    sv.Fit: lambda _: sv.estimate(data()),
    sv.Formula: lambda _: sv.Formula("x", ["a", "b"], breaks=["2000Q1"]),
    sv.Johansen: lambda _: sv.johansen(data()),
    sv.ModelFile: lambda _: sv.open_model(sv.example_models()["rbc"]),
    sv.Prepared: lambda _: analysis().prepared,
    sv.Reading: lambda _: sv.read_file(TEXT, values=["x", "y"]),
    sv.Recipe: lambda _: sv.Recipe(["x", "y"]),
    sv.Replication: lambda _: replication(),
    sv.Study: lambda _: sv.monte_carlo(economy(), ["long-run", "cholesky"], draws=9, horizon=1),
    sv.Sweep: lambda _: sv.sweep("rbc-cev", ["long-run"], {"lags": [1, 2]}, draws=9, horizon=0),
    sv.Fragility: lambda _: sv.fragility(analysis()),
    sv.Ranking: lambda _: sv.rank_schemes(economy(), schemes=["long-run"], draws=9, horizon=1),
    sv.Trust: lambda _: sv.trust(analysis(), economy(), draws=20, bootstrap_draws=50),
}


def is_record(value):
    return dataclasses.is_dataclass(value) and not isinstance(value, type)


def members(owner):
    """Every public attribute, and what every method returns that needs no argument."""
    for name in dir(owner):
        # A plan is no result, and `run` and `plot` make a new one from scratch.
        if name.startswith(("_", "plan", "plot")) or name in (*ENGINE, "run"):
            continue
        with suppress(sv.SvarError):
            value = getattr(owner, name)
            if inspect.ismethod(value):
                try:
                    inspect.signature(value).bind()
                except TypeError:
                    continue
                value = value()
            yield name, value


def reachable(value, path="", within=()):
    """Every value on offer. The public kinds of result inside another have their own turn."""
    if isinstance(value, Mapping):
        parts = list(value.items())
    elif isinstance(value, list | tuple):
        parts = list(enumerate(value))
    elif is_record(value) and not (within and type(value) in (*within, *MAKERS)):
        if type(value).__name__.endswith("Plan"):
            return
        parts, within = members(value), (*within, type(value))
    else:
        parts = []
    for name, part in parts:
        yield from reachable(part, f"{path}.{name}", within)
    yield path, value


def state(found):
    def plain(value):
        if isinstance(value, pd.DataFrame | pd.Series):
            return value.to_csv(), [list(axis.names) for axis in value.axes], dict(value.attrs)
        if isinstance(value, np.ndarray):
            return value.shape, value.tobytes()
        if isinstance(value, Mapping | list | tuple | set):
            return len(value)
        return repr(value) if isinstance(value, str | int | float | pd.Index) else type(value)

    return {path: plain(value) for path, value in found}


def vandalise(value):
    changes = []
    if isinstance(value, np.ndarray):
        changes = [lambda: value.__imul__(3), lambda: value.fill(7)]
    elif isinstance(value, pd.Index):
        levels = value.levels if isinstance(value, pd.MultiIndex) else ()
        changes = [
            lambda: value.set_names(["changed"] * value.nlevels, inplace=True),
            lambda: [vandalise(level) for level in levels],
            lambda: isinstance(value, pd.RangeIndex) or value.array.__setitem__(0, value[-1]),
            lambda: vandalise(value.asi8),
        ]
    elif isinstance(value, pd.DataFrame | pd.Series):
        first = (0,) * value.ndim
        changes = [
            lambda: vandalise(value.to_numpy()),
            lambda: [vandalise(np.asarray(column.array)) for _, column in value.items()],
            lambda: value.iloc.__setitem__(first, value.iloc[(-1,) * value.ndim]),
            lambda: value.loc.__setitem__(value.index[-1], np.nan),
            lambda: value.__imul__(100),
            lambda: value.attrs.update(changed=True),
            lambda: [vandalise(axis) for axis in value.axes],
            lambda: setattr(value, "index", range(5, 5 + len(value))),
            lambda: value.drop(value.index[0], inplace=True),
        ]
    elif isinstance(value, dict):
        changes = [value.clear, lambda: value.update(changed=1), lambda: value.__setitem__(0, 1)]
    elif isinstance(value, list | set):
        changes = [value.clear, lambda: value.append(1)]
    elif is_record(value):
        changes = [lambda: setattr(value, dataclasses.fields(value)[0].name, None)]
    for change in changes:
        with suppress(TypeError, ValueError, AttributeError, LookupError):
            change()


def vandalised(result):
    """Tries to change all that it offers, and gives the state from before."""
    found = list(reachable(result))
    before = state(found)
    for _, value in found:
        vandalise(value)
    return before


def changed(before, result):
    after = state(reachable(result))
    return [path for path in before | after if before.get(path) != after.get(path)]


@pytest.mark.filterwarnings("ignore")
def test_a_set_of_models_and_its_bands_cannot_be_changed():
    fit = sv.estimate(data(), "sign", draws=50)
    for result in (fit, fit.bands(horizon=2)):
        assert changed(vandalised(result), result) == []


def test_every_public_class_is_tried():
    public = [getattr(sv, name) for name in sv.__all__]
    assert {one for one in public if dataclasses.is_dataclass(one)} == set(MAKERS)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", MAKERS, ids=lambda kind: kind.__name__)
def test_nothing_that_a_result_hands_out_changes_it(kind, tmp_path):
    result = MAKERS[kind](tmp_path)
    before = vandalised(result)
    assert changed(before, result) == []

    restored = pickle.loads(pickle.dumps(result))
    for _, value in list(reachable(restored)):
        vandalise(value)
    assert changed(before, restored) == []
    if kind not in (sv.Analysis, sv.Estimator, sv.Formula, sv.Recipe):  # These are requests.
        assert isinstance(result.summary(), pd.DataFrame)


@pytest.mark.filterwarnings("ignore")
def test_what_the_package_shares_cannot_be_changed():
    def shared():
        registries = {name: getattr(sv, name) for name in sv.__all__ if name.isupper()}
        return registries, sv.us_data(), sv.papers(), sv.example_models()

    before = vandalised(shared())
    assert changed(before, shared()) == []
    assert json.loads(json.dumps(sv.MEASURES)) == copy.deepcopy(sv.MEASURES) == sv.MEASURES


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("given", "make"),
    [
        (data, sv.estimate),
        (lambda: data().to_numpy(copy=True), sv.estimate),
        (data, analysis),
        (data, lambda frame: sv.prepare(frame, sv.Recipe(list(frame)))),
        (lambda: ["x", "y"], sv.Recipe),
        (
            lambda: [np.eye(2) * size for size in (0.5, 1, 0.2, 1)],
            lambda m: sv.state_space_model(*m),
        ),
        (lambda: {"lags": [1, 2]}, lambda over: sv.sweep("rbc-cev", ["long-run"], over, draws=9)),
    ],
)
def test_changing_the_input_afterwards_changes_nothing(given, make):
    result = make(source := given())
    for _, value in list(reachable(source)):
        vandalise(value)
    assert changed(state(reachable(make(given()))), result) == []


def test_a_returned_table_or_array_is_the_callers_to_change():
    fit = sv.estimate(data())
    table, roots = fit.impact, fit.roots
    table *= 100
    roots *= 2
    np.testing.assert_allclose(table, 100 * fit.impact)
    np.testing.assert_allclose(roots, 2 * fit.roots)
    assert fit.impact.iloc[0, 0] == fit.irf(0).iloc[0, 0]


def test_summaries():
    fit = sv.estimate(data())
    banded = fit.bands(draws=50).summary()
    pd.testing.assert_frame_equal(fit.summary(), banded.drop(columns=["lower", "upper"]))
    truth = economy().summary(3).set_index(["variable", "shock", "horizon"])["truth"]
    assert truth["hours", "technology", 2] == economy().irf(3)["hours", "technology"][2]
    series = sv.read_file(TEXT).summary().astype({"first": str, "last": str})
    assert series.iloc[1].tolist() == ["y", "2020Q1", "2020Q3", 2, 6, pytest.approx(2**0.5)]
