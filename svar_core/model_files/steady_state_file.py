"""NAME_steadystate.m, which gives the steady state and may set parameters on the way."""

import math
from typing import Any

import numpy as np

from svar_core.model_files.calibration import Calibration
from svar_core.model_files.limits import Line, ModelFileError
from svar_core.model_files.matlab.blocks import Program
from svar_core.model_files.matlab.values import known, narrowed, numbers, real, truth
from svar_core.model_files.records import column


def follow_steady_state_file(run: Calibration, file: Program, name: str) -> None:
    """Both forms: [ys, check] = f(ys, exo), and [ys, params, check] = f(ys, exo, M_, options_)."""
    function = next(iter(file.functions.values()), None)
    if file.body or function is None or len(function.outputs) not in (2, 3):
        raise ModelFileError(
            Line(1, name),
            "a steady-state file must start as in function [ys, params, check] = "
            "NAME_steadystate(ys, exo, M_, options_). Correct it, or remove the file.",
        )
    variables, shocks = ([n for n in run.kinds if run.kinds[n] == k] for k in ("var", "varexo"))
    with run.refusing(function.line):
        before = {one: run.number(one) for one in run.parameters}
        arguments: list[Any] = [column([*map(run.number, one)]) for one in (variables, shocks)]
        arguments += [run.globals[one].copy() for one in ("M_", "options_")]
        given = arguments[: len(function.inputs)]
        levels, *parameters, failed = run.enter(function, file, given, len(function.outputs))
        if truth(known(failed)):
            raise ModelFileError(
                function.line,
                "no steady state: this file reports that it finds none at these parameter values.",
            )
        found = _entries(known(levels), variables, function.line, "variables")
        if parameters:
            found |= _entries(known(parameters[0]), run.parameters, function.line, "parameters")
    for target, value in found.items():
        if math.isnan(value) and not math.isnan(before.get(target, 0.0)):
            raise ModelFileError(function.line, f"no steady state: {target} comes out undefined.")
        run.set(target, value)


def _entries(vector: Any, names: list[str], line: int, what: str) -> dict[str, float]:
    """Dynare's own auxiliary variables may follow those that are named."""
    flat = numbers(vector).ravel(order="F")
    if len(flat) < len(names):
        raise ModelFileError(
            line, f"no steady state: this file gives {len(flat)} values for {len(names)} {what}."
        )
    flat = np.where(np.abs(flat.imag) < 1e-12, flat.real, np.nan)
    return {name: real(narrowed(value)) for name, value in zip(names, flat, strict=False)}
