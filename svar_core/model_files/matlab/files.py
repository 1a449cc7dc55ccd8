"""The companions that MATLAB code names: scripts, functions and stored values."""

import posixpath
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from svar_core.data.mat_files import is_mat, read_mat
from svar_core.errors import DataError
from svar_core.model_files.folder import GIVE_IT, Folder, is_outside, tidy
from svar_core.model_files.limits import ModelFileError
from svar_core.model_files.matlab.blocks import Program, program
from svar_core.model_files.matlab.scanning import scan
from svar_core.model_files.matlab.values import Cell, Unknown, UnreadableError, narrowed


class Files:
    """Parses each once, since a model is worked out again at every move of a slider."""

    def __init__(self, folder: Folder, model_name: str) -> None:
        self.model_name = model_name
        self.folder = folder
        self._programs: dict[str, Program] = {}
        self._stored: dict[str, Any] = {}

    def code(self, name: str, places: Sequence[str] = ("",)) -> Program | None:
        """The script or functions in `name`.m."""
        found = self.folder.find(*(posixpath.join(place, f"{name}.m") for place in places))
        if found and found not in self._programs:
            self._programs[found] = program(scan(self.folder.passage(found)))
        return self._programs[found] if found else None

    def stored(self, name: str, places: Sequence[str], line: int) -> Any:
        """What load gives: a struct for a MAT file, and a matrix for a text file."""
        names = [name] if posixpath.splitext(name)[1] else [f"{name}.mat", name]
        paths = [posixpath.join(place, one) for place in places for one in names]
        if not (found := self.folder.find(*paths)):
            where = ", outside the model's folder" if is_outside(tidy(paths[0])) else ""
            advice = GIVE_IT
            if posixpath.basename(names[0]) == "policy_param.mat":
                advice += " In the Macro Model Database, it holds the chosen policy rule."
            raise UnreadableError(
                f"load needs the file {tidy(paths[0]):.100}{where}. {advice[:-1]}"
            )
        if found not in self._stored:
            self._stored[found] = self._values(found, line)
        return self._stored[found]

    def _values(self, name: str, line: int) -> Any:
        content = self.folder.used[name]
        if not (name.lower().endswith(".mat") or is_mat(content)):
            return self._table(name)
        try:
            variables = read_mat(content)
        except DataError as error:
            raise UnreadableError(f"load cannot read {name:.100}. {str(error)[:-1]}") from None
        reason = f"a value that is needed from {name:.100} is not a matrix, text, list or struct."
        return _converted(variables, Unknown(ModelFileError(line, reason)))

    def _table(self, name: str) -> Any:
        lines = (re.sub(r"[%#].*", "", line) for line in self.folder.passage(name).text.split("\n"))
        rows = [cells for line in lines if (cells := re.findall(r"[^\s,;]+", line))]
        try:
            return narrowed(np.array(rows, dtype=float))
        except ValueError:
            raise UnreadableError(f"{name:.100} is not a table of numbers") from None


def _converted(value: Any, other: Unknown) -> Any:
    if isinstance(value, dict):
        return {name: _converted(one, other) for name, one in value.items()}
    if isinstance(value, tuple):
        return Cell(value, True, True)
    if not isinstance(value, np.ndarray) or value.ndim != 2:
        return value if isinstance(value, str) else other
    if value.dtype != object:
        return narrowed(value)
    if min(value.shape) > 1:
        return other
    return Cell(tuple(_converted(one, other) for one in value.flat), len(value) > 1)
