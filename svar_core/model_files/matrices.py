"""A model given as the matrices of s_t = A s_{t-1} + B ε_t and x_t = C s_{t-1} + D ε_t."""

import math
import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from svar_core.arrays import Floats
from svar_core.economies.state_space import StateSpace
from svar_core.errors import ModelError
from svar_core.model_files.controls import first_in_sight, size_option
from svar_core.model_files.limits import ModelFileError, check_count
from svar_core.model_files.source import Outline, Solved, Source
from svar_core.options import Names, Settings

VERSION = 1
HEADER = f"svar-lab state space {VERSION}"

_HEADER = re.compile(r"svar-lab state space\b(.*)", re.IGNORECASE)
_KEY = re.compile(r"([A-Za-z]\w*)\s*[:=](.*)")
_LISTS = ("variables", "shocks", "cumulate")


class MatrixModel(Source):
    def __init__(
        self,
        matrices: Sequence[ArrayLike],
        variables: Sequence[str] = (),
        shocks: Sequence[str] = (),
        cumulate: Sequence[str] = (),
    ) -> None:
        self.system = _checked(*map(_matrix, "ABCD", matrices))
        n, k = self.system.D.shape
        variables = _names("variables", variables, "x", n, "rows")
        sizes = {shock: f"stderr_{shock}" for shock in _names("shocks", shocks, "e", k, "columns")}
        options = [size_option(name, shock, shock, 1.0, False) for shock, name in sizes.items()]
        self.outline = Outline(
            kind="state-space model",
            variables=variables,
            sizes=sizes,
            options=tuple(first_in_sight(options)),
            size=max(len(self.system.A), n, k),
            labels={name: name for name in (*variables, *sizes)},
            cumulate=tuple(cumulate),
        )

    def solve(self, parameters: Settings) -> Solved:
        sizes = np.array([parameters[option] for option in self.outline.sizes.values()])
        system = self.system
        return Solved(StateSpace(system.A, system.B * sizes, system.C, system.D * sizes))


def holds_matrices(text: str) -> bool:
    """Whether the text is meant as matrices, even if its first line is missing."""
    lines = [line for _, line in _lines(text)]
    if lines and _HEADER.fullmatch(lines[0]):
        return True
    keys = {found[1] for line in lines if (found := _KEY.match(line))}
    return keys >= set("ABCD") and not re.search(r"\bvarexo\b", text, re.IGNORECASE)


def read_matrices(text: str) -> MatrixModel:
    (number, first), *lines = _lines(text)
    header = _HEADER.fullmatch(first)
    if not header:
        raise ModelFileError(number, f"matrices must start with the line {HEADER!r}.")
    if (version := header[1].strip(" \t,;")) != str(VERSION):
        raise ModelFileError(
            number,
            f"this is version {version!r:.20} of the state-space format, and only version "
            f"{VERSION} can be read. Correct the line, or update SVAR Lab.",
        )
    names: dict[str, list[str]] = {}
    rows: dict[str, list[list[float]]] = {}
    current: list[list[float]] | None = None
    for number, line in lines:
        if found := _KEY.match(line):
            key, line = found[1].upper() if len(found[1]) == 1 else found[1].lower(), found[2]
            if key in names or key in rows or key not in (*_LISTS, *"ABCD"):
                reason = f"give each of {', '.join(_LISTS)}, A, B, C and D at most once"
                raise ModelFileError(number, f"{key!r:.40} is not expected here: {reason}.")
            if key in _LISTS:
                parts = re.split(r"[,;\t]", line) if re.search("[,;]", line) else line.split()
                names[key], current = [part.strip() for part in parts if part.strip()], None
                continue
            current = rows[key] = []
        if current is None:
            raise ModelFileError(number, "numbers must follow one of A:, B:, C: and D:.")
        _add_rows(current, line, number)
    if missing := [key for key in "ABCD" if key not in rows]:
        raise ModelError(f"The matrix {missing[0]} is missing. Give all of A, B, C and D.")
    return MatrixModel([rows[key] for key in "ABCD"], **names)


def _lines(text: str) -> list[tuple[int, str]]:
    lines = (re.sub(r"(?:#|%|//).*", "", line).strip() for line in text.split("\n"))
    joined: list[tuple[int, str]] = []
    for number, line in enumerate(lines, start=1):
        if joined and joined[-1][1].endswith("..."):
            joined[-1] = joined[-1][0], f"{joined[-1][1][:-3]} {line}"
        elif line.strip(",;"):
            joined.append((number, line))
    return joined


def _add_rows(matrix: list[list[float]], line: str, number: int) -> None:
    """A row ends with its line, a semicolon or a closing bracket."""
    for row in re.split(r"[;\]]", line.replace("[", " ")):
        row = row.strip(", \t")
        if re.search(r"\d,\d", row) and re.search(r"\d\s+[-+\d]", row):
            raise ModelFileError(number, "this row seems to have decimal commas. Write 0.5.")
        cells = re.split(r"\s*,\s*|\s+", row) if row else []
        values = [_number(cell, number) for cell in cells]
        if values and matrix and len(values) != len(matrix[0]):
            raise ModelFileError(
                number, f"this row has {len(values)} numbers, but the first has {len(matrix[0])}."
            )
        matrix += [values] if values else []


def _number(cell: str, line: int) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        found = f"{cell!r:.40} is not a finite number" if cell else "a cell is empty"
        raise ModelFileError(line, f"{found}. Write numbers such as 0, -0.5 or 1e-3.")
    return value


def _matrix(name: str, values: ArrayLike) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError(name)
        matrix = np.atleast_2d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        raise ModelError(
            f"{name} must be a table of real numbers with rows of one length."
        ) from None
    if matrix.ndim > 2 or not np.isfinite(matrix).all():
        raise ModelError(f"{name} must be a two-dimensional table of finite numbers.")
    return matrix


def _checked(A: Floats, B: Floats, C: Floats, D: Floats) -> StateSpace:
    m, (n, k) = len(A) if A.size else 0, D.shape
    if D.size == 0:
        raise ModelError(
            "D is empty. It needs a row for each variable and a column for each shock."
        )
    for count, what in ((m, "states"), (n, "variables"), (k, "shocks")):
        check_count(count, what)
    shapes = {"A": (m, m), "B": (m, k), "C": (n, m)}
    for (name, shape), matrix in zip(shapes.items(), (A, B, C), strict=True):
        if matrix.shape != shape and (m or matrix.size):
            raise ModelError(
                f"{name} is {matrix.shape[0]} by {matrix.shape[1]}, but must be {shape[0]} by "
                f"{shape[1]}: A has {m} rows (states), and D has {n} rows (variables) and {k} "
                "columns (shocks)."
            )
    return StateSpace(A.reshape(m, m), B.reshape(m, k), C.reshape(n, m), D)


def _names(what: str, given: Sequence[str], stem: str, count: int, side: str) -> tuple[str, ...]:
    names = Names(name=what, label=what, explanation="").check(given)
    if names and len(names) != count:
        raise ModelError(f"{len(names)} {what} are named, but D has {count} {side}.")
    return names or tuple(f"{stem}{number}" for number in range(1, count + 1))
