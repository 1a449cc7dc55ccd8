"""A user's own estimator and economy, against closed forms and the built-in ones."""

import pickle
import subprocess
import sys
import threading
from dataclasses import replace
from functools import cache, partial
from types import ModuleType

import numpy as np
import pytest
from numpy.testing import assert_allclose

import svar_core as sv

SMALL = {"draws": 20, "horizon": 2}
NAMES = {"variables": ["output", "prices"], "shocks": ["supply", "demand"]}


def blanchard_quah(var):
    total = np.linalg.inv(np.eye(var.ar.shape[-1]) - var.ar.sum(axis=1))
    lasting = np.linalg.cholesky(total @ var.covariance @ total.swapaxes(1, 2))
    return np.linalg.solve(total, lasting)


def surprise(var, of=0, size=1.0):
    return size * var.covariance[:, :, of]


def equations(rho=0.8, beta=0.5):
    return [
        {"output": -1, "output(-1)": rho, "supply": 1},
        {"prices": -1, "prices(+1)": beta, "output": -1, "demand": 1},
    ]


def matrices(rho=0.8, beta=0.5):
    slope = -1 / (1 - beta * rho)
    return [[rho]], [[1, 0]], [[rho], [slope * rho]], [[1, 0], [slope, 1]]


@pytest.fixture(autouse=True)
def forget_registrations():
    before = [(known, dict(known)) for known in (sv.ESTIMATORS, sv.ECONOMIES)]
    yield
    for known, content in before:
        dict.clear(known)
        dict.update(known, content)


@pytest.mark.parametrize("passed", ["estimator", "method", "name"])
def test_an_estimator_works_wherever_a_built_in_one_does(passed):
    mine = sv.define_estimator("mine", blanchard_quah)
    if passed == "name":
        sv.register(mine)
    mine = {"estimator": mine, "method": mine.method, "name": "mine"}[passed]
    data = sv.economy("rbc-cev").simulate(120)

    def results(one):
        fit = sv.estimate(data, one, lags=2)
        return [
            fit.irf(4).xs("technology", axis=1, level="shock"),
            fit.bands(draws=50, horizon=2).summary().query("shock == 'technology'")["upper"],
            sv.monte_carlo("rbc-cev", one, **SMALL).estimates(one),
            sv.sweep("rbc-cev", one, {"lags": [1, 2]}, **SMALL).summary()["population"],
            sv.coverage("rbc-cev", one, draws=3, bootstrap_draws=50, horizon=1).intervals()[
                "lower"
            ],
            sv.truncation_bias("rbc-cev", one, lags=[1, 3], horizon=1)["bias"],
        ]

    for ours, theirs in zip(results(mine), results("long-run"), strict=True):
        assert_allclose(ours, theirs, atol=1e-8)


@pytest.mark.parametrize(("of", "size"), [(0, 1), (0, -3), (2, 0.1)])
def test_a_single_column_is_one_standard_deviation_of_a_whole_model(of, size):
    data = sv.economy("rbc-cev-3").simulate(120)
    fit = sv.estimate(data, sv.define_estimator("mine", surprise), of=of, size=size)
    covariance, impact = fit.structural.form.covariance[0], fit.structural.impact[0]
    assert_allclose(impact[:, 0], np.sign(size) * covariance[of] / covariance[of, of] ** 0.5)
    assert_allclose(impact @ impact.T, covariance)


def test_a_function_meets_no_failed_draw_and_cannot_spoil_another_estimator():
    def careless(var):
        impact = blanchard_quah(var)
        var.covariance[:] = var.ar[:] = 7
        return impact

    economy, design = sv.economy("rbc-ckm", rho_l=0.999), {"draws": 100, "sample_size": 40}
    study = sv.monte_carlo(economy, [sv.define_estimator("mine", careless), "long-run"], **design)
    assert study.dropped["mine"] == study.dropped["long-run"] > 0
    assert_allclose(study.estimates("mine"), study.estimates("long-run"), atol=1e-6)


@pytest.mark.parametrize("model", [equations, matrices])
def test_an_economy_has_its_closed_form_and_works_everywhere(model):
    mine = sv.define_economy("mine", model, **NAMES, cumulate="output")
    truth = mine.replace(rho=0.5).irf(3)
    assert_allclose(truth["output", "supply"], [1, 1.5, 1.75, 1.875])
    assert_allclose(truth["prices", "supply"], -(0.5 ** np.arange(4)) / 0.75)
    assert_allclose(sv.estimate(mine, "long-run").irf(3), mine.irf(3), atol=1e-8)
    sv.register(mine)
    for one in (mine, pickle.loads(pickle.dumps(mine)), "mine"):
        assert sv.economy(one).key == mine.key
        swept = sv.sweep(one, "long-run", {"beta": [0, 0.5]}, **SMALL).summary()
        impact = swept.query("variable == 'prices' and horizon == 0")
        assert_allclose(impact[["truth", "population"]].T, [[-1, -1 / 0.6]] * 2)
        assert len(sv.coverage(one, draws=3, bootstrap_draws=50, horizon=0).intervals()) == 6


def defined(source, **outside):
    exec(source, outside)
    return outside["f"]


def module(source):
    made = ModuleType("helpers")
    exec(source, vars(made))
    return made


def versions(k):
    """Functions of one name, which differ with k in one place each."""
    closed = defined("def f(k): return lambda var=0: k")
    return [
        defined(f"def f(var=0): return {k}"),
        defined(f"def f(var=0): return [var {'+-'[k]} 1 for _ in 'a']"),
        defined("def f(var=0): return K", K=k),
        defined("def f(var=0): return K", K=np.r_[np.zeros(900), k, np.zeros(900)]),
        defined("def f(var=0): return g()", g=cache(defined(f"def f(): return {k} or f()"))),
        defined("def f(var=0): return helpers.g()", helpers=module(f"def g(): return {k}")),
        defined(f"class C:\n def __call__(self, var=0): return {k}\nf = C()"),
        defined(f"class C:\n def g(self, var=0): return self.k\nc = C(); c.k = {k}; f = c.g"),
        partial(defined("def f(k, var=0): return k"), k),
        closed(k),
    ]


def test_two_functions_of_one_name_never_share_a_key():
    def keys(k):
        return [
            (
                sv.plan_monte_carlo("rbc-cev", sv.define_estimator("long-run", one)).key,
                replace(built_in, family=replace(built_in.family, build=one)).key,
            )
            for one in versions(k)
        ]

    built_in = sv.economy("rbc-cev")
    assert keys(0) == keys(0)
    every = [key for pair in keys(0) + keys(1) for key in pair]
    assert len({*every, built_in.key}) == len(every) + 1

    copied = replace(sv.ESTIMATORS["lsf"], identify=sv.ESTIMATORS["cev-nw"].identify)
    assert sv.estimator(copied).key != sv.estimator("lsf").key
    levels, summed = (
        sv.define_economy("mine", equations, **NAMES, cumulate=one) for one in ([], ["output"])
    )
    assert levels.key != summed.key
    unreadable = [defined("def f(var): return K", K=threading.Lock()) for _ in range(2)]
    assert len({sv.define_estimator("mine", one).key for one in unreadable}) == 2


def test_a_key_is_the_same_in_another_process():
    code = "key = sv.define_estimator('a', lambda var: np.sum(var in {'x', 'y', 'z', 'w'})).key"
    script = f"import numpy as np, svar_core as sv; {code}; print(key)"
    exec(script, names := {})
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == str(names["key"])


def test_a_registration_replaces_only_the_users_own():
    for own in (
        sv.define_estimator("long-run", surprise),
        sv.define_estimator("blanchard-quah", surprise),
        sv.define_economy("rbc-cev", equations, **NAMES),
    ):
        with pytest.raises(sv.OptionError, match="is built in"):
            sv.register(own)
    first, second = (sv.define_estimator("mine", one) for one in (surprise, blanchard_quah))
    sv.register(first)
    sv.register(second)
    assert sv.estimator("mine").method is second.method
    assert sv.estimator(first, of=1).method is first.method
    with pytest.raises(sv.OptionError, match="has other values"):
        sv.register(sv.estimator(first, of=1))


def test_a_file_names_only_what_the_name_would_give_back(tmp_path):
    mine, data = sv.define_estimator("long-run", surprise), sv.economy("rbc-cev").simulate()
    namesake = sv.define_economy("rbc-cev", equations, **NAMES)
    for write in (
        lambda: sv.batch_text(sv.plan_monte_carlo("rbc-cev", mine)),
        lambda: sv.batch_text(sv.plan_monte_carlo(namesake, "long-run")),
        lambda: sv.write_analysis(sv.Analysis(data, sv.Recipe(list(data)), mine), tmp_path / "a"),
    ):
        with pytest.raises(sv.OptionError, match="is defined in Python"):
            write()


@pytest.mark.parametrize(
    ("impact", "found"),
    [
        (lambda var: var.covariance[0], r"shape \(2, 2\)"),
        (lambda var: var.ar, r"shape \(\d+, 4, 2, 2\)"),
        (lambda var: None, "None"),
        (lambda var: var.covariance * 1j, "array"),
    ],
)
def test_an_impact_of_the_wrong_shape_is_refused(impact, found):
    mine = sv.define_estimator("mine", impact)
    for use in (sv.estimate, partial(sv.monte_carlo, **SMALL), partial(sv.coverage, draws=3)):
        with pytest.raises(sv.EstimationError, match=rf"mine must return .* not {found}"):
            use(sv.economy("rbc-cev"), mine)


def test_a_method_that_returns_no_model_is_refused():
    method = replace(sv.ESTIMATORS["cholesky"], name="mine", identify=lambda *_: np.eye(2))
    with pytest.raises(sv.EstimationError, match="mine must return a Structural"):
        sv.estimate(sv.economy("rbc-cev"), method)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda: None, "list of equations or the four matrices"),
        (lambda: (*matrices()[:3], [[1, 0]]), r"D of mine .* \(2, 2\), not shape \(1, 2\)"),
        (lambda: ([[np.nan]], *matrices()[1:]), "A of mine is infinite"),
        (lambda: equations()[1:], "'supply' appears in no equation"),
        (lambda: [equations()[0] | {"output(-2)": 1}, equations()[1]], r"term 'output\(-2\)'"),
        (lambda: [equations()[0] | {"outptu": 1}, equations()[1]], "2 equations for 3 variables"),
        (lambda: equations(rho="high"), "must be a real number"),
        (lambda rho: equations(rho), "rho needs a number"),
        (lambda seed=1: equations(), "seed has a meaning already"),
    ],
)
def test_a_faulty_model_is_refused(model, message):
    with pytest.raises(sv.SvarError, match=message):
        sv.define_economy("mine", model, **NAMES)
