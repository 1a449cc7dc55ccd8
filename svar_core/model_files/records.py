"""M_, oo_ and options_, through which MATLAB code sees and changes a Dynare model."""

import re
from collections.abc import Sequence
from typing import Any, NoReturn, Protocol

import numpy as np

from svar_core.model_files.limits import ModelFileError
from svar_core.model_files.matlab.files import Files
from svar_core.model_files.matlab.formulas import Record
from svar_core.model_files.matlab.values import (
    EMPTY,
    Cell,
    UnreadableError,
    narrowed,
    numbers,
    positions,
    real,
    with_items,
)

_KINDS = {"param": "parameters", "endo": "var", "exo": "varexo"}
_MATTERS = {
    "M_": "params|Sigma_e|Correlation_matrix|lead_lag_incidence",
    "oo_": "steady_state|exo_steady_state",
    "options_": "loglinear|partial_information",
}
WRITES_MODEL = re.compile(
    "^(?:"
    + "|".join(rf"{name}(?:\.(?:{parts}|\())?" for name, parts in _MATTERS.items())
    + r")(?:\(.*)?=|^\[.*\b(?:M_|oo_|options_)\b.*\]=|^Sigma_e\b.*="
)
"""Matches a statement, written without spaces, that may change the solution through them."""


class Model(Protocol):
    line: int
    parameters: list[str]
    files: Files

    @property
    def kinds(self) -> Any: ...

    def number(self, name: str) -> float: ...

    def set(self, target: str, value: Any) -> None: ...


def records(model: Model) -> dict[str, Record]:
    return {"M_": _Description(model, "M_")} | {
        name: _Guarded(model, name) for name in ("oo_", "options_", "Sigma_e")
    }


def column(values: Sequence[float]) -> Any:
    return narrowed(np.array(values, dtype=float).reshape(-1, 1))


class _Copy(dict[str, Any]):
    def keys(self) -> NoReturn:
        raise UnreadableError("only Dynare itself knows all the fields of its structs")


class _Guarded(Record):
    """Keeps what is written, unless that would change the solution."""

    def __init__(self, model: Model, name: str) -> None:
        self._model = model
        self._name = name
        self._written: dict[str, Any] = {}

    def read(self, name: str) -> Any:
        if name not in self._written:
            raise UnreadableError(f"only Dynare itself has {self._name}.{name:.60}")
        return self._written[name]

    def copy(self) -> dict[str, Any]:
        return _Copy(self._written)

    def stand_in(self, name: str) -> Any:
        return self._written.get(name, EMPTY)

    def write(self, name: str, indices: Sequence[Any] | None, value: Any) -> None:
        if not name or re.fullmatch(_MATTERS.get(self._name, ".*"), name):
            raise ModelFileError(
                self._model.line,
                f"this MATLAB code changes the model through {self._name}{'.' * bool(name)}"
                f"{name:.60}, which is not read. Set shock sizes in a shocks block, starting "
                "values in initval, and options in the command itself.",
            )
        if indices is not None:
            value = with_items(self.read(name), indices, value)
        self._written[name] = value


class _Description(_Guarded):
    def read(self, name: str) -> Any:
        if name == "params":
            return column([self._model.number(one) for one in self._model.parameters])
        if name in ("fname", "aux_vars"):  # Long leads and lags add no variables to MATLAB's view.
            return self._model.files.model_name if name == "fname" else EMPTY
        kind, _, part = name.removeprefix("orig_").partition("_")
        keyword = _KINDS.get(kind)
        if not keyword or part not in ("names", "nbr"):
            return super().read(name)
        names = tuple(one for one, its in self._model.kinds.items() if its == keyword)
        return Cell(names, True, True) if part == "names" else float(len(names))

    def copy(self) -> dict[str, Any]:
        lists = [f"{kind}_{part}" for kind in _KINDS for part in ("names", "nbr")]
        names = ["params", "fname", "aux_vars", "orig_endo_nbr", *lists]
        return _Copy(self._written | {name: self.read(name) for name in names})

    def stand_in(self, name: str) -> Any:
        return column([0.0] * len(self._model.parameters)) if name == "params" else EMPTY

    def write(self, name: str, indices: Sequence[Any] | None, value: Any) -> None:
        if name != "params":
            super().write(name, indices, value)
            return
        names = self._model.parameters
        if indices and len(indices) > 1 and positions(indices[1], 1).tolist() != [0]:
            raise UnreadableError("M_.params has only one column")
        places = positions(indices[0] if indices else ":", len(names))
        for at, one in zip(
            places, np.broadcast_to(numbers(value).ravel(), len(places)), strict=True
        ):
            self._model.set(names[at], real(narrowed(one)))
