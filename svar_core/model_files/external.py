"""A MATLAB function that the equations call, declared with external_function."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from svar_core.model_files.functions import Function
from svar_core.model_files.limits import Deadline
from svar_core.model_files.matlab.files import Files
from svar_core.model_files.matlab.machine import Machine
from svar_core.model_files.matlab.values import real

_STEP = 1e-4


@dataclass(frozen=True)
class _Call:
    files: Files
    name: str
    line: int

    def value(self, *arguments: Any) -> Any:
        machine = Machine(self.files, Deadline(f"The function {self.name:.60}"))
        with machine.refusing(self.line):
            result = machine.call(self.name, [float(one) for one in arguments], 1)[0]
            return np.float64(np.nan if isinstance(result, complex) else real(result))

    def slope(self, position: int, *arguments: Any) -> Any:
        """By central differences of the fourth order."""
        before, x, after = arguments[:position], arguments[position], arguments[position + 1 :]
        step = _STEP * max(abs(x), 0.01)
        at = [self.value(*before, x + k * step, *after) for k in (-2, -1, 1, 2)]
        return (at[0] - at[3] + 8 * (at[2] - at[1])) / (12 * step)


def external_function(files: Files, name: str, arity: int, line: int) -> Function:
    call = _Call(files, name, line)
    return Function(call.value, tuple(partial(call.slope, at) for at in range(arity)))
