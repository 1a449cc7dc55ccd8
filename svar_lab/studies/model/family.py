"""A model file as a page runs it: solved once for each set of values, and written out as code."""

import posixpath
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from inspect import signature
from itertools import product
from time import thread_time
from typing import Any

import svar_core as sv
from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.options import Settings
from svar_core.runtime.jobs import digest
from svar_lab.exports.python import Code, call
from svar_lab.kit import Visit
from svar_lab.studies.model.texts import IN_PERCENT, OWN, ModelText

SOLUTIONS_KEPT = 256
_COLUMNS = {"estimator", "variable", "horizon", "truth", "population", "median", "mean", "bias"}
"""A sweep's table could not hold a parameter of such a name."""


@dataclass(frozen=True)
class _Solver:
    fingerprint: str
    __wrapped__: Callable[[Settings], Dynamics] = field(compare=False)
    """The family's own `build`. A batch file finds the model's text through this name."""
    in_percent: frozenset[str] | None = None
    """Of a quarterly example, whose units are known: the variables that come out in percent."""

    def __call__(self, values: Settings) -> Dynamics:
        solution, _ = _solve(self, tuple(sorted(values.items())))
        if isinstance(solution, sv.ModelError):
            raise solution.with_traceback(None)
        return solution


@lru_cache(maxsize=SOLUTIONS_KEPT)
def _solve(
    solver: _Solver, values: tuple[tuple[str, Any], ...]
) -> tuple[Dynamics | sv.ModelError, float]:
    """With the seconds it took. Kept, because each request of a long job plans it afresh."""
    start = thread_time()
    try:
        dynamics = solver.__wrapped__(dict(values))
    except sv.ModelError as error:
        return error, thread_time() - start
    # Notes become notices above every chart. A study says itself what is not invertible, and
    # the rest is in the controls and the verdict.
    notes = tuple(note for topic, note in dynamics.findings.items() if topic != "invertibility")
    if solver.in_percent is not None:
        own = tuple(
            one.variable for one in dynamics.observables if one.variable not in solver.in_percent
        )
        dynamics = replace(dynamics, own_units=own, period="quarter")
    return replace(dynamics, notes=notes), thread_time() - start


@dataclass(frozen=True, eq=False, kw_only=True)
class FileFamily(EconomyFamily):
    """It remembers the file and the choices that it came from."""

    file: ModelText
    choices: Settings

    @property
    def path_code(self) -> Code:
        """The arguments of `sv.open_model`."""
        if self.file.source != OWN:
            return Code(f"sv.example_models()[{self.file.source!r}]")
        more = f", companions={self._above!r}" if self._above else ""
        return Code(f"{self.file.file_name!r}{more}")

    @property
    def _above(self) -> list[str]:
        """The folders outside its own from which the model takes files."""
        names = [name for name in self.file.parse().companions if name.startswith("../")]
        return sorted({posixpath.dirname(name) for name in names})

    def code(self, parameters: Settings) -> Code:
        """Python that solves it, in the folder that holds the file and its companions."""
        if parameters.keys() & signature(sv.read_model).parameters.keys():
            family = call(f"sv.open_model({self.path_code}).family", **self.choices)
            return call(family, **parameters)
        return call("sv.read_model", self.path_code, **self.choices, **parameters)

    def arguments(self, parameters: Settings) -> list[str]:
        """The same for `svar-lab simulate`."""
        words = ["--model", self.file.file_name if self.file.source == OWN else self.file.source]
        for folder in self._above:
            words += ["--companions", folder]
        for name, value in self.choices.items():
            words += [f"--{name}", value if isinstance(value, str) else ",".join(value)]
        for name, value in parameters.items():
            words += ["--parameter", f"{name}={value}"]
        return words


def family_of(file: ModelText, **choices: Any) -> FileFamily:
    """`choices` are those of `sv.read_model`. A sweep may run over any plain parameter."""
    plain = file.parse().family(**choices)
    options = tuple(
        replace(one, advanced=isinstance(one.default, str) or one.name in _COLUMNS)
        for one in plain.options
    )
    build = _Solver(plain.fingerprint, plain.build, _in_percent(file, choices))
    changed: dict[str, Any] = {"label": file.label, "options": options, "build": build}
    return FileFamily(**vars(plain) | changed, file=file, choices=choices)


def _in_percent(file: ModelText, choices: Settings) -> frozenset[str] | None:
    if file.source not in IN_PERCENT:
        return None
    written, multiplied = frozenset(IN_PERCENT[file.source]), set(choices.get("percent", ()))
    return (written - multiplied - set(choices.get("logs", ()))) | (multiplied - written)


def economy_code(economy: sv.Economy) -> Code:
    if isinstance(economy.family, FileFamily):
        return economy.family.code(economy.given)
    return call("sv.economy", economy.name, **economy.given)


@dataclass(frozen=True)
class _Solving:
    """A job that solves the model at each point of a sweep."""

    economy: sv.Economy
    points: Sequence[Settings]
    cost: float

    @property
    def key(self) -> str:
        return digest("solving", self.economy.key, self.points)

    @property
    def pieces(self) -> int:
        return len(self.points)

    def compute(self, index: int) -> bool:
        with suppress(sv.ModelError):  # The sweep will say where there is no solution.
            self.economy.replace(**self.points[index])
        return True

    def assemble(self, pieces: Sequence[bool]) -> Sequence[bool]:
        return pieces


def solve_ahead(
    visit: Visit, economy: sv.Economy, over: Mapping[str, Sequence[Any]], command: str = ""
) -> None:
    """Call it before planning a sweep, which solves all its points at once.

    A model file is then solved in slices, with progress, and within the page's budget.
    """
    if not isinstance(solver := economy.family.build, _Solver):
        return
    values = {one.name: economy.given.get(one.name, one.default) for one in economy.family.options}
    _, seconds = _solve(solver, tuple(sorted(values.items())))
    grid = {name: over[name] for name in over if name in values}
    points = [dict(zip(grid, point, strict=True)) for point in product(*grid.values())]
    visit.run(_Solving(economy, points, seconds * len(points)), len, command=command)
