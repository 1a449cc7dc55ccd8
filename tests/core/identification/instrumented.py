"""Samples with an instrument, and the published cases where their files are at hand."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

CLASSICS = Path(__file__).resolve().parents[4] / "shared" / "classics"
IMPACT = np.array([[1.0, 0.5, 0.2], [-0.6, 1.0, 0.3], [0.4, -0.2, 0.8]])
LAG = np.array([[0.7, 0.1, 0.0], [-0.2, 0.5, 0.1], [0.1, 0.2, 0.6]])


def sample(rows=240, strength=0.8, missing=(0, 0), seed=4):
    """A VAR(1) in a, b and c, and an instrument z for its first shock, empty at its ends."""
    shocks = np.random.default_rng(seed).normal(size=(rows, 4))
    values = shocks[:, :3] @ IMPACT.T
    for row in range(1, rows):
        values[row] += LAG @ values[row - 1]
    z = strength * shocks[:, 0] + np.sqrt(1 - strength**2) * shocks[:, 3]
    z[: missing[0]] = z[rows - missing[1] :] = np.nan
    periods = pd.period_range("1960Q1", periods=rows, freq="Q")
    return pd.DataFrame(values + 5, periods, ["a", "b", "c"]).assign(z=z)


def _file(name):
    if not (CLASSICS / name).exists():
        pytest.skip("The classic data sets are not beside this checkout.")
    return CLASSICS / name


def classic(name):
    frame = pd.read_csv(_file(name), index_col="date")
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q" if "Q" in frame.index[0] else "M"))


def published(case):
    cases = json.loads(_file("references.json").read_text("utf-8"))["cases"]
    return next(one for one in cases if one["id"] == case)


def reference(case):
    found = published(case)
    return found["values"] | found["spec"]
