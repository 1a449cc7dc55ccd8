"""Writes the Python that pages show and exports hold. Users' text stays in string literals."""

import math
from collections.abc import Iterable, Mapping
from keyword import iskeyword
from typing import Any

import numpy as np

import svar_core as sv

_LONGEST_CALL = 80


class Code(str):
    """An expression, which is written as it stands. Any other value is written as a literal."""

    def __repr__(self) -> str:
        return str(self)


def script(*lines: str, pandas: bool = False) -> str:
    """These lines, after the imports. A script uses only the names in `svar_core` itself."""
    imports = "import pandas as pd\n\n" * pandas + "import svar_core as sv\n"
    return "\n".join([imports, *lines, ""])


def call(function: str, /, *arguments: Any, **keywords: Any) -> Code:
    """On one line if it fits. A keyword may have any name, also one such as lambda."""
    odd = {
        name: one for name, one in keywords.items() if not name.isidentifier() or iskeyword(name)
    }
    words = [*map(repr, arguments)]
    words += [f"{name}={value!r}" for name, value in keywords.items() if name not in odd]
    words += [f"**{odd!r}"] if odd else []
    if len(line := f"{function}({', '.join(words)})") <= _LONGEST_CALL:
        return Code(line)
    return Code(f"{function}(\n" + "".join(f"    {word},\n" for word in words) + ")")


def literal(value: Any) -> str:
    """Plain Python for a number, a text, or any collection of them, NumPy's and pandas's too.

    Numbers in a collection keep seven digits, which is plenty for a chart.
    """
    if isinstance(value, Mapping):
        return (
            "{" + ", ".join(f"{literal(key)}: {literal(one)}" for key, one in value.items()) + "}"
        )
    if isinstance(value, Iterable) and not isinstance(value, str):
        items = [literal(float(f"{one:.7g}") if isinstance(one, float) else one) for one in value]
        if len(items) > 3 and len(set(items)) == 1:
            return f"[{items[0]}] * {len(items)}"
        return (
            f"({', '.join(items)})"
            if isinstance(value, tuple) and len(items) != 1
            else f"[{', '.join(items)}]"
        )
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return f"float({str(value)!r})"
    return repr(value if value is None or isinstance(value, int | float) else str(value))


def pick_rows(**wanted: Any) -> str:
    """Lines that keep the rows of `table` with these values."""
    return "\n".join(f"table = table[table[{name!r}] == {one!r}]" for name, one in wanted.items())


def estimator_code(one: sv.Estimator) -> Code:
    """Its name, if that says everything; otherwise the call that makes it."""
    if not one.given and one.label == one.name:
        return Code(repr(one.name))
    return call("sv.estimator", one.name, label=one.label, **one.given)
