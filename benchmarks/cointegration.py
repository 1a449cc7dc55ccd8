"""The VECM: the speed of its bootstrap, the size of Johansen's tests, and its bands' coverage.

Set CANADA_CSV to the Canada data of R's vars to time that file in place of a simulated one.
"""

import numpy as np

import svar_core as sv
from benchmarks.report import Figure
from benchmarks.schemes import bootstrap, data
from svar_core.identification.vecm_options import DETERMINISTIC
from svar_core.reduced_form import rank_tests
from svar_core.reduced_form.vecm import VecmSpec, fit_vecm

CANADA = {
    "rank": 1,
    "lags": 3,
    "deterministic": "restricted trend",
    "short_run": "* * * *; * * * *; * * * *; * 0 * *",
    "long_run": "* 0 0 0; * * * 0; * * * 0; * * * 0",
}
OVERIDENTIFIED = CANADA | {"long_run": "* 0 0 0; * * * 0; * * 0 0; * * * 0"}
KINDS = ("percentile", "sd", "hall", "wild", "block")
HORIZONS = (0, 8, 40)
MOMENTUM = 0.3


def known_vecm(variables, rank, speed):
    """Δy_t = α β' y_{t-1} + 0.3 Δy_{t-1} + B ε_t, in which α closes `speed` of a gap a period.

    The first variables have a trend each, and each of the others follows one of them. The
    restrictions of both Canada models hold at four variables and rank one.
    """
    trends = variables - rank
    follows = np.eye(trends)[(np.arange(rank) - 1) % trends]
    beta, across = np.vstack([-follows.T, np.eye(rank)]), np.vstack([np.eye(trends), follows])
    B = np.hstack([across, beta])
    B[:, :trends] += 0.4 * beta @ follows + 0.3 * beta[:, :1] * (np.arange(trends) == 0)
    if (variables, rank) == (4, 1):
        B[:, 1], B[:, 2] = B[:, 1] + across[:, 2] - beta[:, 0], across[:, 1] + 0.7 * beta[:, 0]
        B[:, 2] *= np.sign(B[2, 2])
    C = np.hstack([MOMENTUM * np.eye(variables), -speed * np.linalg.pinv(beta).T])
    into_states = np.vstack([np.eye(variables), beta.T])
    A = into_states @ C + np.diag(np.arange(variables + rank) >= variables)
    names = [f"y{number}" for number in range(variables)]
    return sv.state_space_model(A, into_states @ B, C, B, names, cumulate=names)


def canada_bootstraps() -> list[Figure]:
    frame, kind = data("CANADA_CSV", ["prod", "e", "U", "rw"], 84, "1980Q1")
    if kind:  # That stand-in is stationary.
        frame = known_vecm(4, 1, 0.2).simulate(len(frame)).cumsum()
    return [
        bootstrap(f"Canada{kind}, {name}", sv.estimate(frame, "vecm", **model))
        for name, model in (("VECM", CANADA), ("over-identified VECM", OVERIDENTIFIED))
    ]


def _rejected(case, variables, lags, rows, draws):
    """How often each test rejects rank 0 at 5%, in random walks with the drift of their case."""
    steps = np.random.default_rng(1).normal(size=(draws, rows, variables))
    steps += {"constant": 1, "restricted trend": 1, "trend": np.arange(rows)[:, None] / 50}.get(
        case, 0
    )
    walks = steps.cumsum(axis=1)
    fit = sv.estimate(walks[0], "vecm", rank=0, lags=lags, deterministic=case)
    form = fit_vecm(fit.source.with_values(walks), VecmSpec.of(fit.estimator.settings), 0)
    for test in rank_tests.TESTS:
        found = rank_tests.statistics(test, form.eigenvalues, form.observations)
        yield test, 100 * np.mean(rank_tests.p_values(test, case, found)[:, 0] < 0.05)
    if lags > 1:
        found = rank_tests.statistics(
            "trace", form.eigenvalues, form.observations - variables * lags
        )
        yield (
            "corrected trace",
            100 * np.mean(rank_tests.p_values("trace", case, found)[:, 0] < 0.05),
        )


def sizes_of_the_tests() -> list[Figure]:
    designs = [(case, n, 1, 1000, 2000) for case in DETERMINISTIC.words for n in (1, 3, 12)]
    designs += [("constant", *size, 1000) for size in ((4, 3, 84), (6, 12, 396), (6, 12, 150))]
    return [
        Figure(f"{test} rejects: {one[0]}, (variables, lags, rows) = {one[1:4]}", share, "%")
        for one in designs
        for test, share in _rejected(*one)
    ]


def _coverage(name, economy, samples, **design):
    found = sv.coverage(economy, "vecm", methods=KINDS, draws=samples, bootstrap_draws=99, **design)
    table = found.summary().query("horizon in @HORIZONS")
    shares = table.groupby(["method", "horizon"], sort=False)["coverage"].mean()
    return [
        Figure(f"{kind}, {name}, horizon {h}", 100 * one, "%") for (kind, h), one in shares.items()
    ]


def coverage_in_small_models() -> list[Figure]:
    canada = CANADA | {"sample_size": 84}
    return [
        *_coverage("2 variables, 4 lags, 180 rows", known_vecm(2, 1, 0.2), 400),
        *_coverage("Canada's size and patterns", known_vecm(4, 1, 0.2), 200, **canada),
        *_coverage("rbc-cev", "rbc-cev", 400, variables=["output", "consumption"]),
    ]


def coverage_in_monthly_data() -> list[Figure]:
    economy = known_vecm(6, 3, 0.05)
    return _coverage("6 variables, 12 lags, 396 rows", economy, 100, lags=12, sample_size=396)


def coverage_in_a_short_sample() -> list[Figure]:
    economy = known_vecm(6, 3, 0.05)
    return _coverage("6 variables, 12 lags, 150 rows", economy, 100, lags=12, sample_size=150)


def measure() -> list[Figure]:
    return [
        *canada_bootstraps(),
        *sizes_of_the_tests(),
        *coverage_in_small_models(),
        *coverage_in_monthly_data(),
        *coverage_in_a_short_sample(),
    ]
