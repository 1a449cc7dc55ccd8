"""An analysis as a Python script. Users' text enters it only inside string literals."""

import math
import textwrap
from collections.abc import Iterable

import numpy as np
import pandas as pd

import svar_core as sv
from svar_core.analysis.description import ANALYSIS_OPTIONS
from svar_lab.exports.python import Code, call, estimator_code

_INDENT = " " * 4
_TEMPLATE = '''\
"""Reproduces an analysis made with SVAR Lab {version}. Its series are in tables()."""

import pandas as pd

import svar_core as sv


def analysis():
    recipe = {recipe}
    estimators = [
{estimators}
    ]
    return sv.Analysis(
        tables(),
        recipe,
        estimators,
{settings}
    )


def tables():
    nan, inf = float("nan"), float("inf")
    return {{
{tables}
    }}


'''
_MAIN = """\
if __name__ == "__main__":
    results = sv.analyse(analysis())
    print(*results.notes, sep="\\n")
    # Also: variance_decomposition, long_run, shocks, conditional_correlations,
    # historical_decomposition and diagnostics.
    print(results.responses.to_string(index=False))
"""


def to_script(analysis: sv.Analysis) -> str:
    """A script that needs no other file: it carries the columns that the recipe uses."""
    return definitions(analysis) + _MAIN


def definitions(analysis: sv.Analysis) -> str:
    """The start of a script, after which `analysis()` gives this analysis."""
    stated = [
        f"{one.name}={value!r},"
        for one in ANALYSIS_OPTIONS
        if (value := analysis.settings[one.name]) != one.default or not one.advanced
    ]
    tables = (_table(name, frame) for name, frame in analysis.trimmed().tables.items())
    return _TEMPLATE.format(
        version=sv.__version__,
        recipe=_indented([analysis.recipe.to_python()], 1).lstrip(),
        estimators=_indented((f"{estimator_code(one)}," for one in analysis.estimators), 2),
        settings=_indented(stated, 2),
        tables=_indented(tables, 2),
    )


def _indented(parts: Iterable[str], depth: int) -> str:
    return textwrap.indent("\n".join(parts), _INDENT * depth)


def _table(name: str, frame: pd.DataFrame) -> str:
    columns = (f"{column!r}: {_numbers(values.tolist())}," for column, values in frame.items())
    parts = ["{", _indented(columns, 1), "},"]
    if isinstance(frame.index, pd.PeriodIndex):
        parts.append(f"index={_periods(frame.index)},")
    return f"{name!r}: pd.DataFrame(\n{_indented(parts, 1)}\n),"


def _periods(index: pd.PeriodIndex) -> str:
    regular = (np.diff(index.asi8) == 1).all() and 1700 < index[0].year < 2200
    if regular and not index.freqstr.startswith("W"):
        return call("pd.period_range", str(index[0]), periods=len(index), freq=index.freqstr)
    ordinals = Code(_numbers(index.asi8.tolist()))
    return call("pd.PeriodIndex.from_ordinals", ordinals, freq=index.freqstr)


def _numbers(values: list[float]) -> str:
    text = ", ".join("nan" if math.isnan(value) else repr(value) for value in values)
    return f"[\n{_indented(textwrap.wrap(text, 78, break_on_hyphens=False), 1)}\n]"
