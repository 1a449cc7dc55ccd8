"""A Dynare file, read once and solved again for each set of parameter values."""

import math
from collections.abc import Mapping

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.solver import solve
from svar_core.economies.state_space import StateSpace
from svar_core.errors import ModelError
from svar_core.model_files import controls
from svar_core.model_files.calibration import Assignment, followers, needed_for, replay
from svar_core.model_files.equations import Equations
from svar_core.model_files.functions import CONSTANTS
from svar_core.model_files.limits import Deadline, ModelFileError
from svar_core.model_files.reader import Reading
from svar_core.model_files.source import Outline, Solved, Source
from svar_core.model_files.steady_state import SteadyState
from svar_core.options import Number, Settings


class DynareModel(Source):
    def __init__(self, text: str) -> None:
        reading = Reading(text)
        self._model = model = Equations(reading.equations, reading.kinds, reading.predetermined)
        if not model.shocks:
            raise ModelError("The model has no shocks. Declare at least one in varexo.")
        if reading.linear and model.nonlinear:
            raise ModelFileError(
                model.nonlinear[0].line,
                f"{model.nonlinear[0]} is not linear, but the block says model(linear). "
                "Correct the equation, or write 'model;'.",
            )
        self._checks_steady_state = reading.checks_steady_state
        self._needs_steady_state = model.needs_steady_state
        self._has_closed_form = bool(reading.steady_state_model)
        self._parameters = [name for name, kind in reading.kinds.items() if kind == "parameters"]
        self._start = {name: at for name, at in CONSTANTS.items() if name not in reading.kinds}
        self._start |= dict.fromkeys([*model.variables, *model.shocks], 0.0)
        notices = reading.notices
        self._assignments, self._closed_form = self._what_matters(reading, notices)
        self._moments = [
            one for one in self._assignments if one.target.startswith(("cov ", "corr "))
        ]
        self._values = replay(self._assignments, self._start, {})
        self.outline = self._outline(reading, notices)

    def solve(self, parameters: Settings) -> Solved:
        deadline = Deadline("Solving the model")
        given = {name: value for name, value in parameters.items() if value != controls.AUTO}
        overrides = {name: given[name] for name in self._parameters if name in given}
        values = replay(self._assignments, self._start, overrides)
        sizes = {
            option: given.get(option, abs(values.get(f"stderr {shock}", 0.0)))
            for shock, option in self.outline.sizes.items()
        }
        root = np.array(list(sizes.values()))[:, None] * self._correlation_root(values)
        if not np.isfinite(root).all():
            raise ModelError("These parameter values make the size of a shock infinite.")
        try:
            values = replay(self._closed_form, values, {})
        except ModelFileError as error:
            raise ModelFileError(error.line, f"no steady state: {error.reason}") from None
        point, steady, notes = self._steady_state(values, deadline)
        linear = self._model.linearised(point, deadline)
        deadline.check()
        system = solve(linear).state_space(self.outline.variables)
        return Solved(
            StateSpace(system.A, system.B @ root, system.C, system.D @ root),
            {name: point[name] for name in self.outline.variables} if steady else {},
            {name: values[name] for name in self._parameters if name in values} | sizes,
            notes,
        )

    def _steady_state(
        self, values: Mapping[str, float], deadline: Deadline
    ) -> tuple[Mapping[str, float], bool, tuple[str, ...]]:
        """The point to linearise around, whether it is a steady state, and what to say if not."""
        search = SteadyState(self._model, values, deadline)
        try:
            if not self._has_closed_form:
                return search.find(), True, ()
            return search.confirm(), True, ()
        except ModelFileError as error:
            if not self._needs_steady_state:
                note = (
                    f"The model has no steady state, or not the one given (see line {error.line}), "
                    "as when a variable drifts. It is linear, so its responses do not need one."
                )
                return search.start, False, (note,)
            if self._checks_steady_state:
                raise
            note = (
                f"The file says nocheck, so the model is linearised around its given values, "
                f"although line {error.line} does not hold there."
            )
            return search.start, True, (note,)

    def _correlation_root(self, values: Mapping[str, float]) -> Floats:
        """Lower triangular in the order of varexo, as in Dynare."""
        shocks = self._model.shocks
        correlation = np.eye(len(shocks))
        for moment in self._moments:
            kind, *pair = moment.target.split()
            value = values[moment.target]
            if kind == "cov" and value:
                scale = math.prod(abs(values.get(f"stderr {name}", 0.0)) for name in pair)
                value = value / scale if scale else math.inf
            if not abs(value) <= 1 + 1e-12:
                raise ModelFileError(
                    moment.line,
                    f"{pair[0]} and {pair[1]} would have a correlation of {value:.3g}. "
                    "Keep it between -1 and 1.",
                )
            first, second = map(shocks.index, pair)
            correlation[first, second] = correlation[second, first] = value
        for slack in (0.0, 1e-14, 1e-11):
            try:
                return np.linalg.cholesky(correlation + slack * np.eye(len(shocks))).astype(float)
            except np.linalg.LinAlgError:
                continue
        raise ModelFileError(
            self._moments[-1].line, "the shocks' correlations contradict each other. Lower them."
        )

    def _what_matters(
        self, reading: Reading, notices: list[str]
    ) -> tuple[list[Assignment], list[Assignment]]:
        """The assignments before and within steady_state_model that the solution depends on."""
        self._check_order(reading)
        assigned = {one.target for one in reading.assignments + reading.steady_state_model}
        possible = {*self._parameters, *(f"stderr {shock}" for shock in self._model.shocks)}
        stand_ins = [
            one
            for one in {one.target: one for one in reading.estimated}.values()
            if one.target not in assigned and (one.target in possible or _is_pair(one, reading))
        ]
        if stand_ins:
            names = ", ".join(one.target for one in stand_ins[:12])
            more = ", ..." if len(stand_ins) > 12 else "."
            notices.append(f"Taken from the starting values in estimated_params: {names}{more}")
        numbers = [one for one in stand_ins if not one.inputs]
        assignments = numbers + reading.assignments + [one for one in stand_ins if one.inputs]
        wanted = self._model.parameters | dict.fromkeys(self._model.variables, 1)
        closed_form, wanted = needed_for(reading.steady_state_model, wanted)
        wanted |= dict.fromkeys(self._model.shocks, 1)
        wanted |= {one.target: one.line for one in assignments if " " in one.target}
        assignments, unset = needed_for(assignments, wanted)
        if missing := sorted(
            (line, name) for name, line in unset.items() if name not in self._start
        ):
            line, name = missing[0]
            others = ", ".join(name for _, name in missing[1:9])
            raise ModelFileError(
                line,
                f"{name:.60} has no value here. Set it on an earlier line, as in {name:.60} = 0.5;"
                + (f" The same goes for {others}." if others else ""),
            )
        return assignments, closed_form

    def _check_order(self, reading: Reading) -> None:
        if reading.after_steady is None:
            return
        calibrated = {one.target for one in reading.steady_state_model} & set(self._parameters)
        for one in reading.assignments[reading.after_steady :]:
            if one.target not in self._start and (used := one.inputs & calibrated):
                raise ModelFileError(
                    one.line,
                    f"this uses {min(used)} after steady_state_model has changed it. Move the "
                    "formula into that block, or into the equations.",
                )

    def _outline(self, reading: Reading, notices: list[str]) -> Outline:
        labels = {name: reading.labels.get(name, name) for name in reading.kinds}
        following = followers(self._assignments, set(self._parameters))
        calibrated = {one.target for one in self._closed_form}
        parameters = [
            controls.parameter_option(
                name, labels[name], reading.tex_names.get(name, ""), value, name in following
            )
            for name in self._parameters
            if name not in calibrated and math.isfinite(value := self._values.get(name, math.nan))
        ]
        sizes: dict[str, Number] = {}
        taken = set(reading.kinds)
        for shock in self._model.shocks:
            name, target = f"stderr_{shock}", f"stderr {shock}"
            while name in taken:
                name += "_"
            taken.add(name)
            size = abs(self._values.get(target, 0.0))
            sizes[shock] = controls.size_option(
                name, shock, labels[shock], size, target in following
            )
        if silent := [shock for shock in sizes if not self._values.get(f"stderr {shock}")]:
            notices.append(
                f"Shocks without a size are left out: {', '.join(silent)}. To bring one in, set "
                f"its size, such as {sizes[silent[0]].name}."
            )
        if any(self._values[one.target] for one in self._moments):
            notices.append(
                "Correlated shocks are made independent in the order of varexo, as in Dynare: "
                "what two have in common counts as the earlier one."
            )
        if self._model.kinked:
            notices.append(
                "The equations have kinks (max, min, abs, sign or a comparison). A first-order "
                "solution sees only the side on which the steady state lies."
            )
        variables = tuple(name for name, kind in reading.kinds.items() if kind == "var")
        return Outline(
            kind="Dynare model",
            variables=variables,
            sizes={shock: option.name for shock, option in sizes.items()},
            options=(
                *controls.first_in_sight(parameters),
                *controls.first_in_sight([*sizes.values()]),
            ),
            labels=labels,
            varobs=tuple(dict.fromkeys(reading.varobs)),
            reported=tuple(reading.reported),
            logs=variables if reading.loglinear else (),
            notices=tuple(notices),
        )


def _is_pair(moment: Assignment, reading: Reading) -> bool:
    """Whether it is the correlation of two different shocks."""
    kind, *names = moment.target.split() or [""]
    shocks = {name for name in names if reading.kinds.get(name) == "varexo"}
    return kind == "corr" and len(names) == len(shocks) == 2
