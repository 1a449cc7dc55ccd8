"""The ways in: a file, pasted text, or matrices."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import lru_cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from svar_core.economies.economy import Economy, EconomyFamily
from svar_core.errors import ModelError, OptionError, unknown_name
from svar_core.model_files.matrices import MatrixModel, holds_matrices, read_matrices
from svar_core.model_files.observation import Choices, build
from svar_core.model_files.source import Source
from svar_core.model_files.text import decode, read_bytes
from svar_core.options import Names, Option, check_settings, defaults
from svar_core.runtime.jobs import digest
from svar_core.sealing import sealed

_CHOICES = ("observables", "differenced", "cumulate", "shock", "logs", "percent")


@sealed
@dataclass(frozen=True, eq=False)
class ModelFile:
    """A model that has been read but not yet solved: what it has, to choose from."""

    name: str
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    varobs: tuple[str, ...]
    logs: tuple[str, ...]
    cumulate: tuple[str, ...]
    """These two are the file's own defaults for the choices of those names."""
    notes: tuple[str, ...]
    """What was skipped or assumed in reading it."""
    labels: Mapping[str, str] = field(repr=False)
    """The long_name of every variable, shock and parameter, or else its name."""
    options: tuple[Option, ...] = field(repr=False)
    """The parameters that the solution depends on, then the size of each shock."""
    fingerprint: str = field(repr=False)
    _source: Source = field(repr=False)

    def family(
        self,
        observables: Sequence[str] | None = None,
        differenced: Sequence[str] | None = None,
        shock: str | None = None,
        cumulate: Sequence[str] | None = None,
        logs: Sequence[str] | bool | None = None,
        percent: Sequence[str] | bool = False,
    ) -> EconomyFamily:
        """The model under these choices, which `read_model` explains. Nothing is solved yet."""
        outline = self._source.outline
        if shock and shock not in self.shocks:
            raise unknown_name("shock", shock, self.shocks, "shock")
        in_differences = None if differenced is None else self._names("differenced", differenced)
        if cumulate is None:
            cumulate = [name for name in outline.cumulate if name not in (in_differences or ())]
        choices = Choices(
            observables=self._names("observables", () if observables is None else observables),
            differenced=in_differences,
            cumulate=self._names("cumulate", cumulate),
            shock=shock or "",
            logs=self._names("logs", outline.logs if logs is None else logs),
            percent=self._names("percent", percent),
        )
        if both := set(choices.cumulate).intersection(choices.differenced or ()):
            raise OptionError(
                f"{min(both)} is in both differenced and cumulate. Use differenced for a level, "
                "and cumulate for a variable that is a growth rate already.",
                "cumulate",
            )
        return EconomyFamily(
            name=self.name,
            label=self.name,
            explanation=f"Your {outline.kind} (variables: {len(self.variables)}, shocks: "
            f"{len(self.shocks)}).",
            source="Your own model",
            options=self.options,
            build=partial(build, self._source, choices, self.notes),
            fingerprint=digest(self.fingerprint, astuple(choices)),
        )

    def economy(self, /, **settings: Any) -> Economy:
        """Solve it. Takes the choices of `family` and values of `options`, all by name."""
        choices = {name: settings.pop(name) for name in _CHOICES if name in settings}
        return self.family(**choices)(**settings)

    def summary(self) -> pd.DataFrame:
        """A row for each of the `options`, with its label and the file's value."""
        rows = [(one.name, one.label, one.default) for one in self.options]
        return pd.DataFrame(rows, columns=["parameter", "label", "value"])

    def steady_state(self, /, **parameters: Any) -> pd.Series:
        """The level of each variable, in the file's units."""
        values = defaults(self.options) | check_settings(self.options, parameters, self.name)
        if not (levels := self._source.solve(values).steady_state):
            raise ModelError(f"{self.name} has no steady state: it drifts, or it is only matrices.")
        return pd.Series(levels, name="steady state", dtype=float).rename_axis("variable")

    def _names(self, option: str, given: Sequence[str] | bool) -> tuple[str, ...]:
        if isinstance(given, bool):
            return self.variables if given else ()
        names = Names(name=option, label=option, explanation="").check(given)
        for name in names:
            if name not in self.variables:
                raise unknown_name("variable", name, self.variables, option)
        return names


def read_model(
    path: str | PathLike[str],
    /,
    observables: Sequence[str] | None = None,
    differenced: Sequence[str] | None = None,
    shock: str | None = None,
    *,
    cumulate: Sequence[str] | None = None,
    logs: Sequence[str] | bool | None = None,
    percent: Sequence[str] | bool = False,
    **parameters: Any,
) -> Economy:
    """The economy in a Dynare .mod file or a state-space file, solved to first order.

    observables: the series of a VAR, in order. By default they are the file's varobs, or else as
        many variables as there are shocks, and `variables=` can still reach all the others.
    differenced: levels that a VAR sees in differences; by default those with a unit root.
    shock: the shock of interest; by default the first that has a size.
    cumulate: variables that are growth rates already, whose responses are wanted in levels.
    logs: variables to take logarithms of, or True for all.
    percent: variables to multiply by 100, or True for all. Otherwise the units are the file's.
    parameters: new values for the file's parameters, and stderr_e for the size of a shock e.
    """
    family = open_model(path).family(observables, differenced, shock, cumulate, logs, percent)
    return family(**parameters)


def open_model(path: str | PathLike[str]) -> ModelFile:
    """What a file has, without solving it."""
    if not isinstance(path, str | PathLike):
        raise ModelError(f"The path of a model file is needed, not a {type(path).__name__}.")
    file = Path(path).expanduser()
    model = parse_model(read_bytes(file), file.stem)
    if not (script := file.with_name(f"{file.stem}_steadystate.m")).is_file():
        return model
    note = (
        f"{script.name} is MATLAB and is not run. If it sets parameters, this model differs from "
        "Dynare's: move its formulas into a steady_state_model block."
    )
    return replace(model, notes=(note, *model.notes))


def parse_model(content: str | bytes, name: str = "model") -> ModelFile:
    """What a pasted text or an uploaded file has, without solving it."""
    text = decode(content)
    return _described(name, _read(text), hashlib.sha256(text.encode()).hexdigest())


def state_space_model(
    A: ArrayLike,
    B: ArrayLike,
    C: ArrayLike,
    D: ArrayLike,
    /,
    variables: Sequence[str] = (),
    shocks: Sequence[str] = (),
    name: str = "state-space",
    **settings: Any,
) -> Economy:
    """The economy s_t = A s_{t-1} + B ε_t, x_t = C s_{t-1} + D ε_t, with ε_t ~ N(0, I).

    `variables` names the rows of D and `shocks` its columns. `settings` are as in `read_model`.
    """
    return matrix_model([A, B, C, D], name, variables, shocks).economy(**settings)


def matrix_model(
    matrices: Sequence[ArrayLike],
    name: str,
    variables: Sequence[str] = (),
    shocks: Sequence[str] = (),
) -> ModelFile:
    """What the matrices A, B, C and D of `state_space_model` have, without solving them."""
    source = MatrixModel(matrices, variables, shocks)
    numbers = [getattr(source.system, key).tolist() for key in "ABCD"]
    fingerprint = digest(numbers, source.outline.variables, tuple(source.outline.sizes))
    return _described(name, source, fingerprint)


def example_models() -> dict[str, Path]:
    """The files that come with SVAR Lab, by name."""
    folder = Path(__file__).with_name("examples")
    return {path.stem: path for path in sorted([*folder.glob("*.mod"), *folder.glob("*.txt")])}


@lru_cache(maxsize=8)
def _read(text: str) -> Source:
    """Kept, because a page sends the same text with every move of a slider."""
    if holds_matrices(text):
        source: Source = read_matrices(text)
    else:
        # Imported here so that `import svar_core` does not wait for it.
        from svar_core.model_files.dynare import DynareModel

        source = DynareModel(text)
    source.text = text
    return source


def _described(name: str, source: Source, fingerprint: str) -> ModelFile:
    outline = source.outline
    return ModelFile(
        name=name,
        variables=outline.variables,
        shocks=tuple(outline.sizes),
        varobs=outline.varobs,
        logs=outline.logs,
        cumulate=outline.cumulate,
        notes=outline.notices,
        labels=outline.labels,
        options=outline.options,
        fingerprint=fingerprint,
        _source=source,
    )
