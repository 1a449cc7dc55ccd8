"""Compares today's tables with rows that the release gave."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parent
FILES = FOLDER / "files"


@cache
def stored(name):
    return json.loads((FOLDER / name).read_text("utf-8"))


def assert_holds(table, excerpt, what):
    """Every stored row is in the table, which may have gained rows and columns, or been sorted."""
    assert set(excerpt["columns"]) <= set(table.columns), what
    for row in excerpt["rows"]:
        found = np.ones(len(table), bool)
        for column, value in zip(excerpt["columns"], row, strict=True):
            if isinstance(value, str):
                found &= table[column].to_numpy() == value
            elif value is not None:
                numbers = pd.to_numeric(table[column], errors="coerce").to_numpy(float)
                found &= np.isclose(numbers, value, rtol=2e-5, atol=1e-9)
            assert found.any(), f"{what}: no row has the {column} of {row}"


def assert_pinned(name, table):
    assert_holds(table, stored("numbers.json")[name], name)
