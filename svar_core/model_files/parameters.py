"""Which values a model needs, which of them a user may set, and what they are at a setting."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from svar_core.model_files.calibration import (
    LATE,
    Assignment,
    Calibration,
    UndefinedError,
    no_value,
)
from svar_core.model_files.folder import STEADY_STATE_PLACES
from svar_core.model_files.limits import Deadline, Line, ModelFileError
from svar_core.model_files.matlab.files import Files
from svar_core.model_files.matlab.values import Unknown
from svar_core.model_files.reader import Reading
from svar_core.model_files.steady_state_file import follow_steady_state_file
from svar_core.options import Settings
from svar_core.text import listed


@dataclass(frozen=True)
class Values:
    point: dict[str, float]
    """Parameters, shock sizes and correlations, and the steady state or the start of its search."""
    parameters: dict[str, float]
    moments: dict[str, int]
    """The covariances and correlations in `point`, with their lines."""


class Parameters:
    """`used` has the parameters in the equations, each with the first line that uses it."""

    def __init__(self, reading: Reading, used: Mapping[str, int], files: Files) -> None:
        self._kinds, self._used, self._files = reading.kinds, used, files
        self._statements = reading.calibration
        self._file_name = f"{files.model_name}_steadystate.m"
        # As in Dynare, the file takes the place of a steady_state_model block.
        self._file = files.code(self._file_name.removesuffix(".m"), STEADY_STATE_PLACES)
        self._closed_form = [] if self._file else reading.steady_state_model
        self.steady_state_origin = self._file_name if self._file else ""
        if self._closed_form:
            self.steady_state_origin = "the steady_state_model block"
        self._counts: Mapping[str, int] = {}
        self._before: list[Assignment] = []
        self._after: list[Assignment] = []
        self.free: dict[str, float] = {}
        """The parameters that can be set, with the file's values."""
        deadline = Deadline("Reading the file")
        run = self._calibrated({}, deadline)
        if stand_ins := self._stand_ins(reading, run):
            self._before = [one for one in stand_ins if not one.inputs]
            self._after = [one for one in stand_ins if one.inputs]
            run = self._calibrated({}, deadline)
        if reading.solved_at and reading.late and not run.solved:
            raise ModelFileError(
                reading.solved_at,
                f"MATLAB code may pass over this command, and line {reading.late[0]} changes the "
                "model after it. Use @#if to choose between them.",
            )
        self._counts = dict(run.counts)
        self.following = {target for target, names in run.depends.items() if names - {target}}
        """The targets that follow other parameters."""
        self._survey(run)
        self.notices = reading.notices(run.skipped) + self._notices(run, stand_ins)

    def at(self, given: Settings, deadline: Deadline) -> Values:
        overrides = {name: float(given[name]) for name in self.free if name in given}
        run = self._calibrated(overrides, deadline)
        self._check_known(
            run, [name for name in self._needed if name not in self._calibrated_names]
        )
        self._settle(run)
        for name, value in overrides.items():
            if value != self.free[name] and not _same(run.values[name], value):
                raise ModelFileError(
                    Line(1, self._file_name),
                    f"this file sets {name} itself, so {name} cannot be given another value. "
                    "Leave it to the file.",
                )
        self._check_known(run, [name for name in run.values if " " in name])
        self._check_known(run, self._needed, "no steady state: ")
        return self._values(run)

    def _calibrated(self, overrides: Mapping[str, float], deadline: Deadline) -> Calibration:
        run = Calibration(self._kinds, self._files, deadline, overrides, self._counts)
        for statements in (self._before, self._statements, self._after):
            run.follow(statements)
        run.finish()
        return run

    def _settle(self, run: Calibration) -> None:
        if self._file:
            follow_steady_state_file(run, self._file, self._file_name)
        run.follow(self._closed_form)

    def _survey(self, run: Calibration) -> None:
        """Settles the run at the file's values, and refuses what the solution cannot do without."""
        before, depends, lines = dict(run.values), dict(run.depends), dict(run.lines)
        self._settle(run)
        calibrated = {name for one in self._closed_form for name in (one.target, *one.others)}
        calibrated |= {n for n in run.parameters if not _same(before.get(n), run.values.get(n))}
        roots = [*self._used, *(name for name in run.values if _is_variable_or_moment(name, run))]
        wanted = set(roots).union(*(run.depends.get(name, ()) for name in roots))
        if missing := sorted((at, n) for n, at in self._used.items() if not _is_set(run, n)):
            raise no_value(missing[0][0], [name for _, name in missing])
        self._needed = [name for name in run.values if name in wanted and name in roots]
        self._shown = [name for name in run.parameters if name in wanted]
        self._calibrated_names = calibrated | (
            self._kinds.keys() - run.parameters if self._file else set()
        )
        for name in self._needed:
            value = run.values[name]
            # A steady state that is undefined here may exist at other values of the parameters.
            if isinstance(value, Unknown) and not (
                isinstance(value.error, UndefinedError) and name in calibrated
            ):
                raise value.error
        for target in (name for name in depends if name in wanted):
            early = {name for name in calibrated if name + LATE in depends[target]}
            if early and self._kinds.get(target, "parameters") == "parameters":
                raise ModelFileError(
                    lines.get(target, 1),
                    f"this uses {min(early)} after {self.steady_state_origin} has changed it. Move "
                    "the formula there, or into the equations.",
                )
        self.as_written = self._values(run)
        self.free = {
            name: value
            for name, value in self.as_written.parameters.items()
            if name not in calibrated and math.isfinite(value)
        }
        if self._file:
            self._check_repeatable(run)

    def _check_repeatable(self, run: Calibration) -> None:
        """Dynare calls the file for every command, each time with the parameters that it left."""
        first = dict(run.values)
        self._settle(run)
        for name in self._used:
            if not math.isclose(first[name], run.values[name], rel_tol=1e-6, abs_tol=1e-9):
                raise ModelFileError(
                    Line(1, self._file_name),
                    f"this file changes {name} each time that it is called, so the model depends "
                    f"on how often that is. Compute {name} from parameters that it leaves alone.",
                )

    def _check_known(self, run: Calibration, names: list[str], preface: str = "") -> None:
        for name in names:
            if isinstance(value := run.values.get(name), Unknown):
                raise ModelFileError(value.error.line, preface + value.error.reason)

    def _values(self, run: Calibration) -> Values:
        point = {name: value for name, value in run.values.items() if isinstance(value, float)}
        moments = [name for name in point if name.startswith(("cov ", "corr "))]
        return Values(
            point,
            {
                name: point[name]
                for name in self._shown
                if not math.isnan(point.get(name, math.nan))
            },
            {name: run.lines[name] for name in moments},
        )

    def _stand_ins(self, reading: Reading, run: Calibration) -> list[Assignment]:
        """Starting values for estimation, where the file gives no other value."""
        assigned = {*run.counts, *(one.target for one in self._closed_form)}
        shocks = {name for name, kind in self._kinds.items() if kind == "varexo"}

        def possible(target: str) -> bool:
            kind, *names = target.split() or [""]
            count = {"stderr": 1, "corr": 2}.get(kind)
            return len(shocks & set(names)) == len(names) == count or target in run.parameters

        latest = {one.target: one for one in reading.estimated}
        return [one for name, one in latest.items() if name not in assigned and possible(name)]

    def _notices(self, run: Calibration, stand_ins: list[Assignment]) -> list[str]:
        notices = []
        if stand_ins:
            names = ", ".join(one.target for one in stand_ins[:12])
            more = ", ..." if len(stand_ins) > 12 else "."
            notices.append(f"Taken from the starting values in estimated_params: {names}{more}")
        if ignored := [name for name in run.ignored if name in self._shown]:
            notices.append(
                f"On line {run.ignored[ignored[0]]}, MATLAB code sets {listed(ignored, most=6)}. "
                "As in Dynare, that leaves the parameter as it was; set_param_value changes it."
            )
        if run.searches:
            notices.append(
                f"Line {run.searches[0]} looks for a root, which is found here by another routine "
                "than MATLAB's. If there are several near its start, they may differ."
            )
        return notices


def _is_variable_or_moment(name: str, run: Calibration) -> bool:
    return " " in name or run.kinds.get(name) in ("var", "varexo")


def _is_set(run: Calibration, name: str) -> bool:
    value = run.values.get(name, math.nan)
    return isinstance(value, Unknown) or not math.isnan(value)


def _same(first: object, second: object) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-13) or (
            math.isnan(first) and math.isnan(second)
        )
    return first is second
