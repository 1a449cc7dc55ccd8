"""The exact Gaussian likelihood of a state space, by the Kalman filter."""

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.state_space import StateSpace
from svar_core.errors import ModelError
from svar_core.runtime.compiled import kernel

# A forecast variance this far below the series' own has been lost to rounding.
_SINGULAR = 1e-11


def kalman_likelihood(system: StateSpace, values: Floats) -> float:
    """log p(x_1, ..., x_T) for mean-zero `values` (T, n), with s_0 from its stationary law."""
    step = np.vstack([system.C, system.A])
    loading = np.vstack([system.D, system.B])
    data = np.ascontiguousarray(values, dtype=float)
    result = _filter(step, loading @ loading.T, np.array(system.state_covariance, order="C"), data)
    if np.isnan(result):
        raise ModelError(
            f"These {len(system.C)} series have no likelihood: the economy forecasts some mix of "
            "them without error. Use at most as many series as there are shocks of some size."
        )
    return result


@kernel
def _filter(step: Floats, noise: Floats, P: Floats, values: Floats) -> float:
    """Forecast (x_t, s_t) jointly, then condition on one series at a time: nothing is inverted."""
    size, m = step.shape
    n = size - m
    state, mean, variance = np.zeros(m), np.empty(size), np.empty((size, size))
    half, scale = np.empty((size, m)), np.zeros(n)
    total = 0.0
    for t in range(len(values)):
        for i in range(size):
            mean[i] = 0.0
            half[i] = 0.0
            for k in range(m):
                if step[i, k] != 0.0:
                    mean[i] += step[i, k] * state[k]
                    for j in range(m):
                        half[i, j] += step[i, k] * P[k, j]
            for j in range(i + 1):
                entry = noise[i, j]
                for k in range(m):
                    entry += half[i, k] * step[j, k]
                variance[i, j] = entry
        for k in range(n):
            scale[k] = max(scale[k], variance[k, k])
        for k in range(n):
            spread, error = variance[k, k], values[t, k] - mean[k]
            if not spread > _SINGULAR * scale[k]:
                return np.nan
            total -= 0.5 * (np.log(2 * np.pi * spread) + error * error / spread)
            for i in range(k + 1, size):
                gain = variance[i, k] / spread
                mean[i] += gain * error
                for j in range(k + 1, i + 1):
                    variance[i, j] -= gain * variance[j, k]
        for i in range(m):
            state[i] = mean[n + i]
            for j in range(i + 1):
                P[i, j] = P[j, i] = variance[n + i, n + j]
    return total
