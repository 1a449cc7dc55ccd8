"""The point at which every variable stays put while no shock arrives."""

from collections.abc import Mapping

import numpy as np

from svar_core.arrays import Floats
from svar_core.model_files.equations import Equation, Equations
from svar_core.model_files.limits import Deadline, ModelFileError

# Dynare accepts a given steady state up to about this residual, and files rely on it.
_GIVEN_TOLERANCE = 1e-5
_TOLERANCE = 1e-9
_NEWTON_STEPS = 100
_HALVINGS = 30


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
            self.start[name] = model.tape.values(self.start)[slot]
        self._x = np.array([self.start[name] for name in model.variables])

    def confirm(self) -> dict[str, float]:
        """The starting values, if they are a steady state."""
        if miss := self._worst(self._x, _GIVEN_TOLERANCE):
            equation, residual = miss
            how = f"is off by {residual:.3g}" if np.isfinite(residual) else "is undefined"
            raise ModelFileError(
                equation.line,
                f"the steady_state_model block gives no steady state: {equation} {how} there. "
                "Correct the block or the equation.",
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
                "Give better ones in an initval block; a variable left out starts at zero.",
            )
        with np.errstate(all="ignore"):
            x, settled = self._newton(self._x)
            if not settled or self._worst(x, _TOLERANCE):
                x, settled = self._newton(self._trust_region(self._x))
            miss = self._worst(x, _TOLERANCE if settled else -1.0)
        if miss:
            equation, residual = miss
            how = f"stays off by {residual:.3g}" if abs(residual) > _TOLERANCE else "never settles"
            raise ModelFileError(
                equation.line,
                f"no steady state was found: {equation} {how}. Check the parameters, give closer "
                "values in initval, or add a steady_state_model block.",
            )
        return self._point(x)

    def _point(self, x: Floats) -> dict[str, float]:
        return self.start | dict(zip(self._model.variables, x.tolist(), strict=True))

    def _residuals(self, x: Floats) -> Floats:
        self._deadline.check()
        values = self._model.tape.values(self._point(x))
        return np.array([values[slot] for slot in self._slots])

    def _jacobian(self, x: Floats) -> Floats:
        tape = self._model.tape
        slopes = tape.derivatives(tape.values(self._point(x)), self._slots, self._deadline, True)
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
