"""From a solved model to what a VAR sees of it: observables, units and the shock of interest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.economy import Dynamics
from svar_core.economies.state_space import UNIT_ROOT_TOLERANCE, StateSpace
from svar_core.errors import ModelError
from svar_core.model_files.source import Outline, Solved, Source
from svar_core.model_files.unit_roots import decompose
from svar_core.options import Settings
from svar_core.runtime.pool import single_threaded_blas
from svar_core.series import DIFFERENCE, LEVEL, Series
from svar_core.text import listed

_PERCENT = 100.0
_NEGLIGIBLE = 1e-9
_PERIODS = 40


class ChoiceError(ModelError):
    """The model is solved, but cannot be observed so. `option` names the choice to change."""

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option


@dataclass(frozen=True)
class Choices:
    """Checked against the model's names. Empty `observables` and `shock` mean the usual ones."""

    observables: tuple[str, ...]
    differenced: tuple[str, ...] | None
    """None stands for those that have a unit root."""
    cumulate: tuple[str, ...]
    shock: str
    logs: tuple[str, ...]
    percent: tuple[str, ...]


def build(
    source: Source, choices: Choices, notices: tuple[str, ...], parameters: Settings
) -> Dynamics:
    """Its notes are those on the solution, followed by the `notices` from reading the file."""
    try:
        # On busy cores, BLAS threads that wait for each other slow a large model severalfold.
        with single_threaded_blas(), np.errstate(over="raise", invalid="raise", divide="raise"):
            dynamics = _observe(source.outline, source.solve(parameters), choices, parameters)
    except (FloatingPointError, np.linalg.LinAlgError) as error:
        raise ModelError(
            "The model's numbers are too large or too uneven to solve it. Check the parameters, "
            "or rescale the variables."
        ) from error
    return replace(dynamics, notes=dynamics.notes + notices)


def _observe(outline: Outline, solved: Solved, choices: Choices, parameters: Settings) -> Dynamics:
    shocks = _moving_shocks(outline, {**parameters, **solved.implied}, choices.shock)
    columns = [list(outline.sizes).index(shock) for shock in shocks]
    whole = solved.system
    parts = decompose(StateSpace(whole.A, whole.B[:, columns], whole.C, whole.D[:, columns]))
    row = {name: index for index, name in enumerate(outline.variables)}
    paths = parts.cycle.responses(_PERIODS) + parts.lasting
    reach = np.abs(paths).max(axis=(0, 2))
    moving = {name for name in row if reach[row[name]] > 1e-13 * reach.max()}
    suitable = {name for name in moving if not parts.beyond_differencing[row[name]]}
    in_var = choices.observables or outline.varobs or _usual(outline, paths, suitable)
    integrated = {name for name in row if parts.integrated[row[name]]}
    differenced = integrated if choices.differenced is None else set(choices.differenced)
    for name in in_var:
        _check_stationary(
            name, parts.beyond_differencing[row[name]], integrated, differenced, choices
        )
    kept = choices.observables or tuple(
        name
        for name in row
        if not parts.beyond_differencing[row[name]]
        and not (name in integrated and name in choices.cumulate)
        and (name in in_var or name not in choices.logs or _has_log(name, solved))
    )
    differenced = differenced | integrated
    system = parts.stationary([row[name] for name in kept], [name in differenced for name in kept])
    units = np.array([[_unit(name, solved, choices)] for name in kept])
    system = StateSpace(system.A, system.B, units * system.C, units * system.D)
    summed = differenced | set(choices.cumulate)
    seen = system.select([kept.index(name) for name in in_var])
    first = in_var[0]
    lasting = seen.long_run()[0] if first in choices.cumulate else parts.lasting[row[first]]
    if first in choices.cumulate:
        lasting[np.abs(lasting) <= _NEGLIGIBLE * np.abs(seen.responses(_PERIODS)[:, 0]).max()] = 0.0
    overdifferenced = [name for name in in_var if name in differenced - integrated]
    findings = {
        "invertibility": _recovery_note(seen, in_var, moving, overdifferenced),
        "long_run": _long_run_note(first, lasting, shocks, could_be_growth=first not in summed),
    }
    chosen = _choice_notes(outline, choices, in_var, integrated)
    notes = [*solved.notes, *chosen, *findings.values()]
    findings["solution"] = " ".join(solved.notes)
    return Dynamics(
        system=system,
        observables=tuple(Series(name, DIFFERENCE if name in summed else LEVEL) for name in kept),
        shocks=shocks,
        variables=in_var,
        implied=solved.implied,
        notes=tuple(filter(None, notes)),
        findings={topic: note for topic, note in findings.items() if note},
        own_units=tuple(name for name in kept if name not in choices.percent),
        period="period",
    )


def _moving_shocks(outline: Outline, values: Settings, first: str) -> tuple[str, ...]:
    shocks = [shock for shock, option in outline.sizes.items() if values[option] > 0]
    if not shocks or (first and first not in shocks):
        shock = first or next(iter(outline.sizes))
        raise ModelError(
            f"The shock {shock} has no size, so nothing responds to it. Set "
            f"{outline.sizes[shock]} above 0, or write 'shocks; var {shock}; stderr 1; end;'."
        )
    return tuple(sorted(shocks, key=lambda shock: shock != first))


def _usual(outline: Outline, paths: Floats, suitable: set[str]) -> tuple[str, ...]:
    """The first variables that can form a VAR together, at most one for each shock.

    A variable that is a filter of the others adds no rank to the responses' transform at any
    point, so one damped frequency is enough to tell.
    """
    names = outline.variables
    transform = np.tensordot(np.exp(-(0.7 + 1j) * np.arange(len(paths))), paths, 1)
    chosen: list[int] = []
    for index in map(names.index, dict.fromkeys((*outline.reported, *names))):
        if len(chosen) < paths.shape[2] and names[index] in suitable:
            rows = transform[[*chosen, index]]
            rows = rows / np.abs(rows).max(axis=1, keepdims=True).clip(min=1e-300)
            if np.linalg.matrix_rank(rows, rtol=1e-8) > len(chosen):
                chosen.append(index)
    return tuple(names[index] for index in chosen or [0])


def _check_stationary(
    name: str, beyond: bool, integrated: set[str], differenced: set[str], choices: Choices
) -> None:
    if beyond:
        raise ChoiceError(
            f"{name} is not stationary even when differenced: it has two unit roots, or a cycle "
            "that never dies out. Choose another observable, such as its growth rate.",
            "observables",
        )
    if name in integrated and name in choices.cumulate:
        raise ChoiceError(
            f"{name} has a unit root, so it is a level and not a growth rate. List it under "
            "differenced instead of cumulate.",
            "cumulate",
        )
    if name in integrated - differenced:
        raise ChoiceError(
            f"{name} needs differencing: it has a unit root, so shocks move it for good. "
            "Add it to differenced, or choose another observable.",
            "differenced",
        )


def _has_log(name: str, solved: Solved) -> bool:
    return solved.steady_state.get(name, 0.0) > 1e-12


def _unit(name: str, solved: Solved, choices: Choices) -> float:
    """To first order, log x moves by the change in x over its steady state."""
    factor = _PERCENT if name in choices.percent else 1.0
    if name not in choices.logs:
        return factor
    if not _has_log(name, solved):
        level = solved.steady_state.get(name)
        found = "it has no steady state" if level is None else f"its steady state is {level:.3g}"
        raise ChoiceError(
            f"{name} has no logarithm: {found}. If it is in logs already, leave it out of logs.",
            "logs",
        )
    return factor / solved.steady_state[name]


def _choice_notes(
    outline: Outline, choices: Choices, in_var: Sequence[str], integrated: set[str]
) -> list[str]:
    notes = []
    if not (choices.observables or outline.varobs) and len(in_var) < len(outline.variables):
        notes.append(
            f"No observables were chosen, so a VAR uses the first that suit one: {_list(in_var)}."
        )
    if choices.differenced is None and (names := [one for one in in_var if one in integrated]):
        notes.append(f"Differenced, because of a unit root: {_list(names)}.")
    if not choices.percent:
        notes.append(
            "Responses are in the model's own units, which are percent only for a variable that "
            "is 100 times a logarithm. The choices logs and percent convert the others."
        )
    return notes


def _recovery_note(
    seen: StateSpace, names: Sequence[str], moving: set[str], overdifferenced: Sequence[str]
) -> str:
    n, k = seen.D.shape
    if still := [name for name in names if name not in moving]:
        return f"No shock moves {_list(still)}, so a VAR is singular. Choose other observables."
    if n > k:
        return (
            f"More observables than shocks ({n} against {k}): some mix of them can be forecast "
            f"without error, so a VAR is singular. Choose at most {k}, or add shocks."
        )
    if n < k:
        return (
            f"Not invertible: with more shocks than observables ({k} against {n}), any shock "
            "that a VAR finds is a mixture."
        )
    if overdifferenced:
        return (
            f"Not invertible: differencing the stationary {_list(overdifferenced)} puts a unit "
            "root in the moving average, so no number of lags is enough."
        )
    if seen.inverse_radius < 1 - UNIT_ROOT_TOLERANCE:
        return ""
    reason = f"the largest eigenvalue of A - B D⁻¹ C is {seen.inverse_radius:.3f}"
    if np.isinf(seen.inverse_radius):
        reason = "some mix of the shocks moves none of them on impact"
    elif seen.inverse_radius < 1 + UNIT_ROOT_TOLERANCE:
        reason = "their moving average has a unit root, as with growth rates of stationary levels"
    return (
        f"Not invertible: current and past values of {_list(names)} do not reveal the shocks "
        f"({reason}), so no VAR recovers them exactly."
    )


def _long_run_note(
    variable: str, lasting: Floats, shocks: Sequence[str], could_be_growth: bool
) -> str:
    """The restriction is that the first shock alone moves the first variable for good."""
    movers = [shock for shock, effect in zip(shocks, lasting, strict=True) if effect]
    if movers == [shocks[0]]:
        if lasting[0] > 0:
            return ""
        return (
            f"{shocks[0]} lowers {variable} in the long run, and long-run schemes take that effect "
            "to be positive, so their estimates have the opposite sign unless their direction is "
            "changed."
        )
    if not movers:
        reason = f"no shock has a lasting effect on {variable}, the first observable"
        if could_be_growth:
            reason += ". If it is a growth rate and its level is meant, list it under cumulate"
    elif shocks[0] not in movers:
        reason = f"the lasting changes in {variable} come from {_list(movers)}, not {shocks[0]}"
    else:
        scaled = lasting / np.abs(lasting).max()
        share = 1 - scaled[0] ** 2 / (scaled @ scaled)
        reason = (
            f"not only {shocks[0]} has a lasting effect on {variable}; {100 * share:.3g}% of its "
            f"long-run variance comes from {_list(movers[1:])}"
        )
    return f"The long-run restriction is false in this model: {reason}."


def _list(names: Sequence[str]) -> str:
    return listed(names, most=9)
