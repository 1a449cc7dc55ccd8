"""The ways in: a file with its companions, pasted text, or matrices."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field
from functools import lru_cache, partial
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from svar_core.data.limits import MAX_BYTES
from svar_core.data.mat_files import is_mat
from svar_core.economies.economy import Economy, EconomyFamily
from svar_core.errors import LimitError, ModelError, OptionError, unknown_name
from svar_core.model_files.archives import Bundle, is_zip
from svar_core.model_files.folder import STEADY_STATE_PLACES, Folder
from svar_core.model_files.matrices import MatrixModel, holds_matrices, read_matrices
from svar_core.model_files.observation import Choices, build
from svar_core.model_files.results import ResultsModel
from svar_core.model_files.source import Source
from svar_core.model_files.text import decode, read_bytes
from svar_core.options import Names, Option, check_settings, defaults
from svar_core.runtime.jobs import digest
from svar_core.sealing import sealed

_CHOICES = ("observables", "differenced", "cumulate", "shock", "logs", "percent")

Place = str | PathLike[str]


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
    companions: Mapping[str, bytes] = field(repr=False)
    """The content of the other files that it needed, by name."""
    size: int = field(repr=False)
    """How many variables it is solved in, with those added for long leads and lags."""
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
        """Solve it.

        Parameters
        ----------
        settings
            The choices of `read_model`, and values of parameters, all by name.

        Returns
        -------
        Economy

        Examples
        --------
        >>> path = sv.example_models()["new_keynesian"]
        >>> economy = sv.open_model(path).economy(calvo=0.6)
        """
        choices = {name: settings.pop(name) for name in _CHOICES if name in settings}
        return self.family(**choices)(**settings)

    def summary(self) -> pd.DataFrame:
        """A row for each of the `options`, with its label and the file's value."""
        rows = [(one.name, one.label, one.default) for one in self.options]
        return pd.DataFrame(rows, columns=["parameter", "label", "value"])

    def steady_state(self, /, **parameters: Any) -> pd.Series:
        """The level of each variable, in the file's units.

        Parameters
        ----------
        parameters
            New values for the file's parameters.

        Returns
        -------
        pandas.Series

        Examples
        --------
        >>> levels = sv.open_model(sv.example_models()["rbc"]).steady_state()
        """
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
    path: Place,
    /,
    observables: Sequence[str] | None = None,
    differenced: Sequence[str] | None = None,
    shock: str | None = None,
    *,
    cumulate: Sequence[str] | None = None,
    logs: Sequence[str] | bool | None = None,
    percent: Sequence[str] | bool = False,
    companions: Place | Sequence[Place] = (),
    **parameters: Any,
) -> Economy:
    """The economy in a Dynare .mod or _results.mat file, a zip, or a state-space file.

    It is solved to first order.

    Parameters
    ----------
    path
        The file. Those that it includes, loads or calls are read from its own folder and below.
    observables
        The series of a VAR, in order. By default they are the file's varobs, or else as many
        variables as there are shocks, and `variables=` can still reach all the others.
    differenced
        Levels that a VAR sees in differences; by default those with a unit root.
    shock
        The shock of interest; by default the first that has a size.
    cumulate
        Variables that are growth rates already, whose responses are wanted in levels.
    logs
        Variables to take logarithms of, or True for all.
    percent
        Variables to multiply by 100, or True for all. Otherwise the units are the file's.
    companions
        Further folders, or single files, from which the model may take the files that it includes,
        loads or calls.
    parameters
        New values for the file's parameters, and stderr_e for the size of a shock e.

    Returns
    -------
    Economy

    Examples
    --------
    >>> path = sv.example_models()["new_keynesian"]
    >>> economy = sv.read_model(path, ["output", "inflation", "rate"], shock="policy", calvo=0.6)
    """
    model = open_model(path, companions)
    return model.family(observables, differenced, shock, cumulate, logs, percent)(**parameters)


def open_model(path: Place, companions: Place | Sequence[Place] = ()) -> ModelFile:
    """What a model file has, without solving it.

    Parameters
    ----------
    path
        As in `read_model`.
    companions
        Further folders, or single files, from which the model may take the files that it includes,
        loads or calls.

    Returns
    -------
    ModelFile

    Examples
    --------
    >>> path = sv.example_models()["new_keynesian"]
    >>> parameters = sv.open_model(path).summary()
    """
    more = companions if isinstance(companions, list | tuple) else [companions]
    file, *places = map(_path, [path, *more])
    for place in places:
        if not Path(place).exists():
            raise ModelError(f"There is no {str(place)!r:.200} for companions. Check the path.")
    content = read_bytes(file, MAX_BYTES)
    if len(content) > MAX_BYTES:
        raise LimitError("The file is larger than the limit of 25 MB. Keep only what is needed.")
    if not is_zip(content):
        return from_folder(content, file.stem, Folder({}, [file.parent, *places]))
    bundle = Bundle({file.name: content})
    if not (name := bundle.model()):
        raise ModelError(f"{file.name} holds neither a .mod file nor a _results.mat file.")
    return from_folder(bundle[name], PurePosixPath(name).stem, Folder(bundle.beside(name), places))


def parse_model(
    content: str | bytes, name: str = "model", companions: Mapping[str, str | bytes] | None = None
) -> ModelFile:
    """What a pasted text or an uploaded file has, without solving it. No file is opened.

    Parameters
    ----------
    content
        The model, as text or bytes.
    name
        Its name. Its steady-state file is that followed by "_steadystate.m".
    companions
        The content of its other files, under the names by which it asks for them.

    Returns
    -------
    ModelFile

    Examples
    --------
    >>> path = sv.example_models()["new_keynesian"]
    >>> economy = sv.parse_model(path.read_bytes()).economy()
    """
    given = {} if companions is None else companions
    if not isinstance(given, Mapping) or not all(
        isinstance(key, str) and isinstance(one, str | bytes) for key, one in given.items()
    ):
        raise ModelError("companions must be a dictionary from file names to text or bytes.")
    files = {k: v.encode(errors="replace") if isinstance(v, str) else v for k, v in given.items()}
    scripts = [key for key in files if key.lower().endswith("_steadystate.m")]
    own = {f"{place}{name}_steadystate.m".lower() for place in STEADY_STATE_PLACES}
    if scripts and own.isdisjoint(map(str.lower, scripts)):
        raise ModelError(
            f"{scripts[0]:.100} belongs to a model of another name. For this one, it must be "
            f"called {name!s:.100}_steadystate.m. Rename one of the two."
        )
    kept = content if _is_results(content) else decode(content)
    return _described(name, _kept(kept, name, tuple(files.items())))


def from_folder(content: bytes, name: str, folder: Folder) -> ModelFile:
    return _described(
        name, _read(content if _is_results(content) else decode(content), name, folder)
    )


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

    Parameters
    ----------
    A
        States by states.
    B
        States by shocks.
    C
        Variables by states.
    D
        Variables by shocks.
    variables
        Names for the rows of D.
    shocks
        Names for its columns.
    name
        What results call the economy.
    settings
        As in `read_model`.

    Returns
    -------
    Economy

    Examples
    --------
    >>> economy = sv.state_space_model([[0.9]], [[1, 0]], [[0.9], [0.5]], [[1, 0], [0.2, 1]])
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
    """The files that come with SVAR Lab, by name.

    Returns
    -------
    dict
        From a name to a path for `read_model`.

    Examples
    --------
    >>> path = sv.example_models()["new_keynesian"]
    """
    folder = Path(__file__).with_name("examples")
    return {path.stem: path for path in sorted([*folder.glob("*.mod"), *folder.glob("*.txt")])}


def _path(given: object) -> Path:
    if not isinstance(given, str | PathLike):
        raise ModelError(f"The path of a model file is needed, not a {type(given).__name__}.")
    return Path(given).expanduser()


def _is_results(content: object) -> bool:
    return isinstance(content, bytes) and is_mat(content)


@lru_cache(maxsize=8)
def _kept(content: str | bytes, name: str, companions: tuple[tuple[str, bytes], ...]) -> Source:
    """Kept, because a page sends the same files with every move of a slider."""
    return _read(content, name, Folder(dict(companions)))


def _read(content: str | bytes, name: str, folder: Folder) -> Source:
    if isinstance(content, bytes):
        return ResultsModel(content)
    if holds_matrices(content):
        source: Source = read_matrices(content)
    else:
        # Imported here so that `import svar_core` does not wait for it.
        from svar_core.model_files.dynare import DynareModel

        folder.text_bytes += len(content)
        source = DynareModel(content, str(name), folder)
    folder.close()
    source.content, source.companions = content, dict(sorted(folder.used.items()))
    return source


def _fingerprint(source: Source) -> str:
    def hashed(content: str | bytes) -> str:
        return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()

    others = [(name, hashed(content)) for name, content in source.companions.items()]
    return digest(hashed(source.content), others) if others else hashed(source.content)


def _described(name: str, source: Source, fingerprint: str = "") -> ModelFile:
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
        companions=source.companions,
        size=outline.size,
        fingerprint=fingerprint or _fingerprint(source),
        _source=source,
    )
