"""A Dynare file, read once and solved again for each set of parameter values."""

import math
from collections.abc import Mapping

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.solver import solve
from svar_core.economies.state_space import StateSpace
from svar_core.errors import LimitError, ModelError
from svar_core.model_files import controls
from svar_core.model_files.equations import Equations
from svar_core.model_files.external import external_function
from svar_core.model_files.folder import Folder
from svar_core.model_files.limits import MAX_DEPTH, Deadline, ModelFileError
from svar_core.model_files.matlab.files import Files
from svar_core.model_files.parameters import Parameters, Values
from svar_core.model_files.reader import Reading
from svar_core.model_files.source import Outline, Solved, Source, correlation_root
from svar_core.model_files.steady_state import SteadyState
from svar_core.options import Number, Settings
from svar_core.text import listed


class DynareModel(Source):
    def __init__(self, text: str, name: str, folder: Folder) -> None:
        self._name = name
        try:
            self._read(text, folder)
        except ModelFileError as error:
            raise self._with_offer(error) from None
        except RecursionError:
            raise _too_deep() from None

    def _read(self, text: str, folder: Folder) -> None:
        reading, files = Reading(text, folder), Files(folder, self._name)
        external = {
            f"external {name}": external_function(files, name, *details)
            for name, details in reading.external.items()
        }
        model = Equations(reading.equations, reading.kinds, reading.predetermined, external)
        if not model.shocks:
            raise ModelError("The model has no shocks. Declare at least one in varexo.")
        if reading.linear and model.nonlinear:
            raise ModelFileError(
                model.nonlinear[0].line,
                f"{model.nonlinear[0]} is not linear, but the block says model(linear). "
                "Correct the equation, or write 'model;'.",
            )
        self._model = model
        self._checks_steady_state = reading.checks_steady_state
        self._needs_steady_state = model.needs_steady_state
        self._parameters = Parameters(reading, model.parameters, files)
        notices = self._parameters.notices
        if "_steadystate" in text and not self._parameters.steady_state_origin:
            notices.append(
                f"The text mentions a steady-state file, but {self._name}_steadystate.m was not "
                "given. If it exists, give it too: it may set parameters."
            )
        if external:  # Their files must be found while the folder is open.
            point = self._parameters.as_written.point
            model.tape.values(point, Deadline("Reading the file"), signed=False)
        self.outline = self._outline(reading, notices)

    def solve(self, parameters: Settings) -> Solved:
        try:
            return self._solve(parameters)
        except ModelFileError as error:
            if any(parameters[one.name] != one.default for one in self.outline.options):
                raise
            raise self._with_offer(error) from None
        except RecursionError:
            raise _too_deep() from None

    def _with_offer(self, error: ModelFileError) -> ModelFileError:
        offer = (
            f"If Dynare runs this model, its {self._name:.100}_results.mat can be opened instead."
        )
        return ModelFileError(error.line, f"{error.reason} {offer}")

    def _solve(self, parameters: Settings) -> Solved:
        deadline = Deadline("Solving the model", self._model.size)
        given = {name: value for name, value in parameters.items() if value != controls.AUTO}
        values = self._parameters.at(given, deadline)
        sizes = {
            option: given.get(option, abs(values.point.get(f"stderr {shock}", 0.0)))
            for shock, option in self.outline.sizes.items()
        }
        root = np.array(list(sizes.values()))[:, None] * self._correlation_root(values)
        if not np.isfinite(root).all():
            raise ModelError("These parameter values make the size of a shock infinite.")
        point, steady, notes = self._steady_state(values.point, deadline)
        linear = self._model.linearised(point, deadline)
        deadline.check()
        system = solve(linear).state_space(self.outline.variables)
        return Solved(
            StateSpace(system.A, system.B @ root, system.C, system.D @ root),
            {name: point[name] for name in self.outline.variables} if steady else {},
            values.parameters | sizes,
            notes,
        )

    def _steady_state(
        self, values: Mapping[str, float], deadline: Deadline
    ) -> tuple[Mapping[str, float], bool, tuple[str, ...]]:
        """The point to linearise around, whether it is a steady state, and what to say of it."""
        search = SteadyState(self._model, values, deadline)
        try:
            if origin := self._parameters.steady_state_origin:
                return search.confirm(origin), True, ()
            point = search.find()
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
        free = search.undetermined(point) if self._needs_steady_state else []
        if not (free := [name for name in free if name in self.outline.variables]):
            return point, True, ()
        levels = listed([f"{name} = {point[name]:.6g}" for name in free], most=4)
        note = (
            f"The steady state is not unique, and responses may depend on which is taken. This "
            f"one, found from initval, has {levels}. To choose one, give it in full in initval or "
            "in a steady_state_model block."
        )
        return point, True, (note,)

    def _correlation_root(self, values: Values) -> Floats:
        shocks = self._model.shocks
        correlation = np.eye(len(shocks))
        line = 1
        for moment, line in values.moments.items():
            kind, *pair = moment.split()
            value = values.point[moment]
            if kind == "cov" and value:
                scale = math.prod(abs(values.point.get(f"stderr {name}", 0.0)) for name in pair)
                value = value / scale if scale else math.inf
            if not abs(value) <= 1 + 1e-12:
                raise ModelFileError(
                    line,
                    f"{pair[0]} and {pair[1]} would have a correlation of {value:.3g}. "
                    "Keep it between -1 and 1.",
                )
            first, second = map(shocks.index, pair)
            correlation[first, second] = correlation[second, first] = value
        if (root := correlation_root(correlation)) is None:
            raise ModelFileError(
                line, "the shocks' correlations contradict each other. Lower them."
            )
        return root

    def _outline(self, reading: Reading, notices: list[str]) -> Outline:
        labels = {name: reading.labels.get(name, name) for name in reading.kinds}
        following, values = self._parameters.following, self._parameters.as_written
        parameters = [
            controls.parameter_option(
                name, labels[name], reading.tex_names.get(name, ""), value, name in following
            )
            for name, value in self._parameters.free.items()
        ]
        sizes: dict[str, Number] = {}
        taken = set(reading.kinds)
        for shock in self._model.shocks:
            name, target = f"stderr_{shock}", f"stderr {shock}"
            while name in taken:
                name += "_"
            taken.add(name)
            size = abs(values.point.get(target, 0.0))
            sizes[shock] = controls.size_option(
                name, shock, labels[shock], size, target in following
            )
        silent = [shock for shock in sizes if not values.point.get(f"stderr {shock}")]
        correlated = any(values.point[moment] for moment in values.moments)
        notices += controls.shock_notices(sizes, silent, correlated)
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
            size=self._model.size,
            labels=labels,
            varobs=tuple(dict.fromkeys(reading.varobs)),
            reported=tuple(reading.reported),
            logs=variables if reading.loglinear else (),
            notices=tuple(notices),
        )


def _too_deep() -> LimitError:
    return LimitError(
        f"Brackets, blocks and calls together are nested deeper than the limit of {MAX_DEPTH}. "
        "Give parts of the expressions names of their own."
    )
