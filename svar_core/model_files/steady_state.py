"""The point at which every variable stays put while no shock arrives."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from svar_core.arrays import Floats
from svar_core.model_files.equations import Equation, Equations
from svar_core.model_files.functions import real_or_nan
from svar_core.model_files.limits import Deadline, ModelFileError
from svar_core.text import listed

# Dynare accepts a given steady state up to about this residual, and files rely on it.
_GIVEN_TOLERANCE = 1e-5
_TOLERANCE = 1e-9
_NEWTON_STEPS = 100
_HALVINGS = 30
_VANISHING = 1e-6


class SteadyState:
    """The static equations as a function of the variables, with everything else as in `known`."""

    def __init__(self, model: Equations, known: Mapping[str, float], deadline: Deadline) -> None:
        self._model = model
        self._deadline = deadline
        self._slots = [equation.slot for equation in model.static]
        self._columns = {name: column for column, name in enumerate(model.variables)}
        self.start = dict(known)
        for name, slot in model.expectations.items():
            deadline.check()
            self.start[name] = real_or_nan(model.tape.values(self.start, deadline, True)[slot])
        # A search must not wander into negative logarithms that the file does not start with.
        self._signed = model.tape.has_negative_logs(model.tape.values(self.start, deadline, False))
        self._x = np.array([self.start[name] for name in model.variables])

    def confirm(self, origin: str) -> dict[str, float]:
        """The starting values, if they are a steady state. `origin` says what gave them."""
        if miss := self._worst(self._x, _GIVEN_TOLERANCE):
            equation, residual = miss
            how = f"is off by {residual:.3g}" if np.isfinite(residual) else "is undefined"
            raise ModelFileError(
                equation.line,
                f"{origin} gives no steady state: {equation} {how} there. Correct one of the two.",
            )
        return self.start

    def find(self) -> dict[str, float]:
        """By Newton's method from the starting values, and failing that by a trust region."""
        residuals = self._residuals(self._x)
        if not np.isfinite(residuals).all():
            equation = self._model.static[int(np.argmin(np.isfinite(residuals)))]
            raise ModelFileError(
                equation.line,
                f"no steady state was found: {equation} is undefined at the starting values. "
                "Give better ones in an initval block; a variable left out starts at zero. "
                "If the model has a _steadystate.m file, give that file too.",
            )
        with np.errstate(all="ignore"):
            x, settled = self._newton(self._x)
            if not settled or self._worst(x, _TOLERANCE) or self._false_zero(x):
                x, settled = self._newton(self._trust_region(self._x))
            miss = self._worst(x, _TOLERANCE if settled else -1.0)
            if not miss and (false := self._false_zero(x)):
                equation, names = false
                raise ModelFileError(
                    equation.line,
                    f"no steady state was found: the search slides to {names} = 0, where "
                    f"{equation} is undefined and only seems to hold. Give closer values in "
                    "initval, or add a steady_state_model block.",
                )
        if miss:
            equation, residual = miss
            how = f"stays off by {residual:.3g}" if abs(residual) > _TOLERANCE else "never settles"
            raise ModelFileError(
                equation.line,
                f"no steady state was found: {equation} {how}. Check the parameters, give closer "
                "values in initval, or add a steady_state_model block.",
            )
        return self._point(x)

    def undetermined(self, point: Mapping[str, float]) -> list[str]:
        """The variables that could stand elsewhere, if the equations' slopes would then differ."""
        x = np.array([point[name] for name in self._model.variables])
        size = np.where(np.abs(x) > _VANISHING, np.abs(x), 1.0)
        with np.errstate(all="ignore"):
            jacobian = self._jacobian(x) * size
            jacobian /= np.abs(jacobian).max(axis=1, keepdims=True).clip(min=1e-300)
        _, singular, directions = np.linalg.svd(np.nan_to_num(jacobian))
        if not len(free := directions[singular <= 1e-12 * singular[0]]):
            return []
        # Uneven weights, so that the directions do not cancel.
        move = np.sqrt(np.arange(1, len(free) + 1)) @ free
        here, there = self._slopes(x), self._slopes(x + 1e-3 * size * move / np.abs(move).max())
        before, after = ([one.get(key, 0.0) for key in here | there] for one in (here, there))
        if np.allclose(before, after, rtol=1e-7, atol=1e-12):
            return []
        moves = np.abs(free).max(axis=0) > _VANISHING
        return [name for name, column in self._columns.items() if moves[column]]

    def _slopes(self, x: Floats) -> dict[Any, float]:
        slots = [equation.slot for equation in self._model.dynamic]
        slopes = self._model.tape.derivatives(self._values(x), slots, self._deadline, False)
        return {(term, row): one for term, rows in slopes.items() for row, one in rows.items()}

    def _false_zero(self, x: Floats) -> tuple[Equation, str] | None:
        """An equation that holds only in the limit, as variables vanish, and their names.

        A small root is a true one if Newton's step there is smaller still.
        """
        vanishing = (np.abs(x) < _VANISHING * np.maximum(np.abs(self._x), 1.0)) & (x != self._x)
        if not vanishing.any() or not self._model.nonlinear:
            return None
        limit, tape = np.where(vanishing, 0.0, x), self._model.tape
        if not self._undefined_slots(limit):
            return None
        residuals, jacobian = self._residuals(x), self._jacobian(x) * np.where(x, np.abs(x), 1.0)
        scale = np.abs(jacobian).max(axis=1).clip(min=1e-300)
        if np.isfinite(residuals / scale).all() and np.isfinite(scale).all():
            step = np.linalg.lstsq(jacobian / scale[:, None], residuals / scale, rcond=1e-13)[0]
            vanishing &= (np.abs(step) > 1e-6) | (np.abs(x) < 1e-14)
        undefined = self._undefined_slots(np.where(vanishing, 0.0, x))
        for equation in self._model.static if undefined else ():
            if undefined.intersection(slots := tape.varying([equation.slot])):
                names = {tape.operations[slot].name for slot in slots}
                gone = [n for n, at in self._columns.items() if vanishing[at] and n in names]
                return equation, listed(gone, most=4)
        return None

    def _undefined_slots(self, x: Floats) -> set[int]:
        """Those without a value, and powers such as k^0.3 at 0, which have no slope."""
        values, tape = self._values(x), self._model.tape
        found = set()
        for slot in tape.varying(self._slots):
            kind, arguments, _, _ = tape.operations[slot]
            root = kind == "sqrt" or (kind == "^" and 0 < values[arguments[1]].real < 1)
            if not np.isfinite(values[slot]) or (root and tape.degrees[slot] and not values[slot]):
                found.add(slot)
        return found

    def _point(self, x: Floats) -> dict[str, float]:
        return self.start | dict(zip(self._model.variables, x.tolist(), strict=True))

    def _values(self, x: Floats) -> list[Any]:
        self._deadline.check()
        return self._model.tape.values(self._point(x), self._deadline, self._signed)

    def _residuals(self, x: Floats) -> Floats:
        values = self._values(x)
        return np.array([real_or_nan(values[slot]) for slot in self._slots])

    def _jacobian(self, x: Floats) -> Floats:
        slopes = self._model.tape.derivatives(self._values(x), self._slots, self._deadline, True)
        jacobian, terms = np.zeros((2, len(x), len(x)))
        with np.errstate(all="ignore"):
            for (name, _), rows in slopes.items():
                if name in self._columns:
                    for row, slope in rows.items():
                        jacobian[row, self._columns[name]] += slope
                        terms[row, self._columns[name]] += abs(slope)
        # What is left of terms that cancel is rounding, which scaling would blow up.
        jacobian[np.abs(jacobian) < 1e-14 * terms] = 0.0
        return np.nan_to_num(jacobian, nan=0.0, posinf=0.0, neginf=0.0)

    def _worst(self, x: Floats, tolerance: float) -> tuple[Equation, float] | None:
        """The equation that misses most, allowing for rounding in large terms."""
        residuals = self._residuals(x)
        if np.abs(residuals).max() <= tolerance:
            return None
        with np.errstate(all="ignore"):
            excess = np.abs(residuals) - 1e-12 * np.abs(self._jacobian(x)) @ np.abs(x)
        row = int(np.argmax(excess))
        return None if excess[row] <= tolerance else (self._model.static[row], residuals[row])

    def _newton(self, x: Floats) -> tuple[Floats, bool]:
        """Least-squares steps, so that a variable with a unit root stays near its start."""
        residuals = self._residuals(x)
        for _ in range(_NEWTON_STEPS):
            if not residuals.any():
                return x, True
            size = np.maximum(np.abs(x), 1.0)
            jacobian = self._jacobian(x) * size
            scale = np.abs(jacobian).max(axis=1)
            scale[scale == 0] = 1.0
            if not (np.isfinite(jacobian).all() and np.isfinite(residuals / scale).all()):
                return x, False
            step = np.linalg.lstsq(jacobian / scale[:, None], -residuals / scale, rcond=1e-13)[0]
            length = np.abs(step).max()
            if length < 1e-12:
                return x + step * size, True
            for halving in range(_HALVINGS):
                trial = x + step * size / 2**halving
                missed = self._residuals(trial)
                if np.linalg.norm(missed / scale) < np.linalg.norm(residuals / scale):
                    x, residuals = trial, missed
                    break
            else:
                return x, bool(length < 1e-7)
        return x, False

    def _trust_region(self, x: Floats) -> Floats:
        from scipy.optimize import least_squares

        try:
            return np.asarray(least_squares(self._residuals, x, self._jacobian, max_nfev=500).x)
        except (ValueError, np.linalg.LinAlgError):
            return x
