"""Samples of a known VECM in four variables with two relations."""

import numpy as np
import pandas as pd

NAMES = ["a", "b", "c", "d"]
ALPHA = np.array([[-0.3, 0.1], [0.1, -0.25], [0.2, 0.1], [0.0, 0.2]])
BETA = np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.5], [0.3, -1.0]])
ROOT = np.array([[1.0, 0, 0, 0], [0.5, 1, 0, 0], [-0.3, 0.2, 1, 0], [0.2, 0.4, -0.3, 1]])
CASES = ["none", "restricted constant", "constant", "restricted trend", "trend"]


def sample(rows=160, seed=3):
    errors = np.random.default_rng(seed).normal(size=(rows, 4)) @ ROOT.T
    values = np.zeros((rows + 2, 4))
    for t, error in enumerate(errors, 2):
        last, change = values[t - 1], values[t - 1] - values[t - 2]
        values[t] = last + ALPHA @ BETA.T @ last + 0.2 * change + 0.05 + error
    return pd.DataFrame(values[2:] + 20, pd.period_range("1970Q1", periods=rows, freq="Q"), NAMES)
