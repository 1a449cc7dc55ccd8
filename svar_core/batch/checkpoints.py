"""Finished work on disk. A file holds a checksum, a JSON outline and plain arrays: never code."""

import hashlib
import io
import json
import re
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from svar_core.errors import OptionError
from svar_core.experiments.coverage_result import CoveragePiece, Tally
from svar_core.experiments.study import Outcome
from svar_core.experiments.sweep import PointResult

HEADER = b"svar-lab checkpoint 1\n"
_OWN_FILE = re.compile(
    r"saved/[0-9a-f]{32}(-started|-\d+-\d+)?|scratch/([0-9a-f]{32}|record\.json|\w+\.(csv|parquet))"
    r"|.*/(\.DS_Store|\.nfs\w+|Thumbs\.db|desktop\.ini)",
    re.IGNORECASE,
)
_CLASSES = {kind.__name__: kind for kind in (Outcome, CoveragePiece, Tally, PointResult)}


class Checkpoints:
    """Values by name. One that is missing, damaged or of another version reads as None."""

    def __init__(self, folder: Path) -> None:
        self._saved, self.scratch = folder / "saved", folder / "scratch"

    def save(self, name: str, value: Any) -> None:
        arrays: list[np.ndarray] = []
        content = io.BytesIO()
        content.write(json.dumps(_outline(value, arrays)).encode() + b"\n")
        for array in arrays:
            np.save(content, array, allow_pickle=False)
        draft = self.scratch / uuid.uuid4().hex
        with draft.open("wb") as file:
            file.writelines([HEADER, _checksum(name, content.getbuffer()), content.getbuffer()])
        draft.replace(self._saved / name)

    def has(self, name: str) -> bool:
        return self._content(name) is not None

    def names(self, pattern: str) -> list[str]:
        """Of the whole values whose names match this glob."""
        return [path.name for path in self._saved.glob(pattern) if self.has(path.name)]

    def load(self, name: str) -> Any:
        if (content := self._content(name)) is None:
            return None
        stream = io.BytesIO(content)
        return _rebuilt(json.loads(stream.readline()), stream)

    def discard(self, name: str) -> None:
        (self._saved / name).unlink(missing_ok=True)

    def _content(self, name: str) -> bytes | None:
        try:
            with (self._saved / name).open("rb") as file:
                header, checksum, content = file.readline(), file.readline(), file.read()
        except OSError:
            return None
        return content if (header, checksum) == (HEADER, _checksum(name, content)) else None


@contextmanager
def checkpoints_in(folder: Path) -> Iterator[Checkpoints]:
    """Holds the folder for one run, and removes it once that run has ended well."""
    from filelock import FileLock, Timeout

    if stranger := _stranger_in(folder):
        raise OptionError(
            f"{stranger} is where this run would keep its checkpoints. Move it, or write to "
            "another file.",
            "out",
        )
    folder.mkdir(exist_ok=True)
    lock = FileLock(folder / "lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise OptionError(
            f"Another run is using {folder}. Wait for it, or write to another file.", "out"
        ) from None
    try:
        shutil.rmtree(folder / "scratch", ignore_errors=True)
        for part in ("saved", "scratch"):
            (folder / part).mkdir(exist_ok=True)
        yield Checkpoints(folder)
        for part in ("scratch", "saved"):
            shutil.rmtree(folder / part, ignore_errors=True)
    finally:
        lock.release()
    with suppress(OSError):
        (folder / "lock").unlink(missing_ok=True)
        folder.rmdir()


def _stranger_in(folder: Path) -> Path | None:
    """A file that no run wrote, and that this one would delete."""
    saved, scratch, lock = folder / "saved", folder / "scratch", folder / "lock"
    strangers = [one for one in (folder, saved, scratch) if one.is_file()]
    with suppress(OSError):  # A lock holds nothing, or the number of a process.
        if not re.match(rb"\d*\s*$|\d+\n", lock.read_bytes()):
            strangers.append(lock)
    for part in (saved, scratch):
        names = {one: f"{part.name}/{one.name}" for one in part.glob("*")}
        # A run makes both folders, so drafts never come without `saved`.
        strangers += [
            one for one in names if not (saved.is_dir() and _OWN_FILE.fullmatch(names[one]))
        ]
    return next(iter(strangers), None)


def _checksum(name: str, content: bytes | memoryview) -> bytes:
    """It covers the name, so that a file is never taken for another."""
    checksum = hashlib.sha256(name.encode())
    checksum.update(content)
    return checksum.hexdigest().encode() + b"\n"


def _outline(value: Any, arrays: list[np.ndarray]) -> list[Any]:
    """[kind, content], with arrays set aside in the order in which `_rebuilt` meets them."""
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "O":
            return ["texts", value.tolist()]
        arrays.append(value)
        return ["array", None]
    if isinstance(value, list | tuple):
        return ["tuple", [_outline(one, arrays) for one in value]]
    if isinstance(value, pd.DataFrame):
        kind, parts = "table", {name: value[name].to_numpy() for name in value}
    elif isinstance(value, Mapping):
        kind, parts = "mapping", dict(value)
    elif (kind := type(value).__name__) in _CLASSES:
        parts = {one.name: getattr(value, one.name) for one in fields(value)}
    else:
        return ["plain", value]
    return [kind, {name: _outline(part, arrays) for name, part in parts.items()}]


def _rebuilt(outline: list[Any], arrays: io.BytesIO) -> Any:
    kind, content = outline
    if kind in ("plain", "texts"):
        return content
    if kind == "array":
        return np.load(arrays, allow_pickle=False)
    if kind == "tuple":
        return tuple(_rebuilt(one, arrays) for one in content)
    parts = {name: _rebuilt(part, arrays) for name, part in content.items()}
    if kind == "table":
        return pd.DataFrame(parts)
    return parts if kind == "mapping" else _CLASSES[kind](**parts)
