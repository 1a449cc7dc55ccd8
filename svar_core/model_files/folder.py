"""The files beside a model: the only way in which reading one reaches another file."""

import os
import posixpath
from collections.abc import Mapping, Sequence
from pathlib import Path

from svar_core.data import limits as data_limits
from svar_core.errors import LimitError, ModelError
from svar_core.model_files.limits import MAX_BYTES, MAX_FILES, Line
from svar_core.model_files.syntax import Passage
from svar_core.model_files.text import decode, read_bytes

GIVE_IT = "Keep it in the model's folder, or give it together with the model."
STEADY_STATE_PLACES = ("", "steadystate/")
"""Beside the model, or where the Macro Model Database keeps it."""


class Folder:
    """Finds companions among `given` contents, or on disk within `places` (folders or files).

    The first place is the model's own folder. Capitals do not matter, as on Windows. `used` holds
    what was found, under the names asked for, and is enough to read the model again.
    """

    def __init__(self, given: Mapping[str, bytes], places: Sequence[Path] = ()) -> None:
        self.used: dict[str, bytes] = {}
        self.text_bytes = 0
        self._given = given
        self._names = {tidy(name): name for name in given}
        self._places = [Path(os.path.realpath(place)) for place in places]
        self._absent: set[str] = set()
        self._texts: dict[str, Passage] = {}

    def close(self) -> None:
        """From now on it has only what was used, so every copy of the model behaves alike."""
        self._given, self._names, self._places = {}, {}, []

    def find(self, *names: str) -> str | None:
        """The first of these that exists, as a key of `used`."""
        for name in map(tidy, names):
            if name in self.used:
                return name
            if name in self._absent:
                continue
            if (content := self._from_given(name)) is None:
                content = self._from_disk(name)
            if content is None:
                self._absent.add(name)
                continue
            self.used[name] = content
            self._check_limits(name)
            return name
        return None

    def passage(self, name: str) -> Passage:
        """The text of a file that `find` has found."""
        if name not in self._texts:
            self.text_bytes += len(self.used[name])
            if self.text_bytes > MAX_BYTES:
                raise LimitError(
                    f"With {name:.100}, the model's files hold more than the limit of "
                    f"{MAX_BYTES / 1e6:g} MB of text. Remove comments and code that it does not "
                    "need."
                )
            try:
                text = decode(self.used[name])
            except ModelError:
                raise ModelError(f"{name:.100} is not a text file. Save it as one.") from None
            lines = [Line(number, name) for number in range(1, text.count("\n") + 2)]
            self._texts[name] = Passage(text, lines)
        return self._texts[name]

    def _check_limits(self, name: str) -> None:
        if len(self.used) >= MAX_FILES:
            raise LimitError(
                f"With {name:.100}, the model has more than the limit of {MAX_FILES} files. "
                "Merge some of them."
            )
        if sum(map(len, self.used.values())) > data_limits.MAX_BYTES:
            raise LimitError(
                f"With {name:.100}, the model's files are larger than the limit of 25 MB. "
                "Save only the values that it needs."
            )

    def _from_given(self, name: str) -> bytes | None:
        # Files that are chosen one by one arrive without their folders.
        for wanted in (name, posixpath.basename(name)):
            if found := _match(wanted, list(self._names)):
                return self._given[self._names[found]]
        return None

    def _from_disk(self, name: str) -> bytes | None:
        base = posixpath.basename(name)
        candidates = [place / name for place in self._places]
        if is_outside(name):
            candidates += [place / base for place in self._places]
        candidates += [place for place in self._places if place.name.lower() == base.lower()]
        for candidate in candidates:
            if path := self._allowed(candidate):
                return read_bytes(path, data_limits.MAX_BYTES)
        return None

    def _allowed(self, candidate: Path) -> Path | None:
        """The file, if it lies within the places even after its links are followed."""
        try:
            wanted = Path(os.path.normpath(candidate))
            for place in filter(wanted.is_relative_to, self._places):
                path = place
                for part in wanted.relative_to(place).parts:
                    path /= _match(part, [one.name for one in path.iterdir()]) or part
                path = Path(os.path.realpath(path))
                if any(map(path.is_relative_to, self._places)) and path.is_file():
                    return path
        except (OSError, ValueError):
            pass
        return None


def tidy(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/"))


def is_outside(name: str) -> bool:
    """Whether a tidy name leads out of the model's folder."""
    return name.startswith(("../", "/")) or name[1:2] == ":"


def _match(wanted: str, names: Sequence[str]) -> str | None:
    if wanted in names:
        return wanted
    alike = [name for name in names if name.lower() == wanted.lower()]
    return alike[0] if len(alike) == 1 else None
