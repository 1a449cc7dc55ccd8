"""What the tests of `varma` and `subspace` have in common."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import svar_core as sv
from svar_core.reduced_form.sources import Sample
from svar_core.series import Series

# Kascha and Mertens's Table 2: mean and sd of the impact on productivity, then on hours.
TABLE_2 = [
    ("rbc-km-kp", 1, (0.55, 0.19, 0.32, 0.43), (0.58, 0.17, 0.29, 0.41), (0.55, 0.19, 0.33, 0.43)),
    ("rbc-km-kp", 6, (0.61, 0.15, 0.10, 0.19), (0.64, 0.13, 0.10, 0.17), (0.61, 0.15, 0.11, 0.19)),
    ("rbc-km-ckm", 1, (0.11, 0.16, 0.65, 0.38), (0.11, 0.18, 0.62, 0.40), (0.09, 0.16, 0.69, 0.36)),
    ("rbc-km-ckm", 6, (0.30, 0.08, 0.12, 0.17), (0.31, 0.08, 0.10, 0.17), (0.30, 0.08, 0.13, 0.17)),
]
ESTIMATORS = ("long-run", "subspace", "varma")


@cache
def impacts(name, curvature):
    economy = sv.economy(name, curvature=curvature)
    study = sv.monte_carlo(economy, ESTIMATORS, lags=4, draws=2000, horizon=0)
    return study.summary().set_index("estimator")


def check_table_2(estimator):
    for name, curvature, *published in TABLE_2:
        found = impacts(name, curvature).loc[estimator, ["mean", "sd"]].to_numpy().ravel()
        assert found == pytest.approx(published[ESTIMATORS.index(estimator)], abs=0.05)


def regression(targets, regressors):
    """Slopes (targets, regressors) and residuals of least squares with a constant."""
    design = np.column_stack([np.ones(len(targets)), regressors])
    slopes = np.linalg.lstsq(design, targets)[0]
    return slopes[1:].T, targets - design @ slopes


def lagged(values, lags, rows):
    return np.hstack([values[rows - lag] for lag in lags])


def long_run_responses(wold, total, covariance):
    """Responses to the first long-run shock, from the Wold coefficients and their sum."""
    impact = np.linalg.solve(total, np.linalg.cholesky(total @ covariance @ total.T))
    return np.array(wold) @ impact[:, 0]


def first_responses(fit, horizon):
    return fit.irf(horizon).xs("technology", axis=1, level=1)


def check_regenerates(data, estimator, **options):
    model = sv.estimate(data, estimator, **options).structural
    np.testing.assert_allclose(model.generate(model.innovations())[0], data, atol=1e-7)


def check_units(data, estimator):
    units = np.array([1e-5, 1e4])
    plain, scaled = (sv.estimate(one, estimator) for one in (data, (data + 1000) * units))
    np.testing.assert_allclose(
        first_responses(scaled, 20) / units, first_responses(plain, 20), atol=1e-7
    )
    np.testing.assert_allclose(scaled.shocks, plain.shocks, atol=1e-6)
    periods = np.arange(len(data))[:, None]
    plain, shifted = (
        sv.estimate(one, estimator, deterministic="trend", breaks=["90"])
        for one in (data, data + 0.3 * periods + 4 * (periods >= 90))
    )
    np.testing.assert_allclose(shifted.shocks, plain.shocks, atol=1e-6)


def long_sample_errors(economy, periods, estimators):
    """Each estimator's largest error in technology's impact, on one sample filtered by SciPy."""
    system = economy.state_space()
    data = np.zeros((periods, len(system.C)))
    for number, shock in enumerate(np.random.default_rng(1).standard_normal((2, periods))):
        numerators, denominator = signal.ss2tf(system.A, system.B, system.C, system.D, number)
        data += np.transpose([signal.lfilter(row, denominator, shock) for row in numerators])
    impacts = [sv.estimate(data, one).impact.to_numpy()[:, 0] for one in estimators]
    return np.abs(impacts - system.D[:, 0]).max(axis=1)


def awkward_samples(periods):
    """Short samples that are differenced twice too often, or summed twice too often."""
    noise = np.random.default_rng(1).standard_normal((200, periods + 2, 2))
    values = np.concatenate([np.diff(noise, 2, axis=1), noise[:40, 2:].cumsum(1).cumsum(1)])
    return Sample(series=(Series("a"), Series("b")), periods=pd.RangeIndex(periods), values=values)
