"""Compiled kernels on disk. Trouble with a file or a folder costs time, never an answer.

Numba's own cache watches only the file that defines a kernel, though what the kernel calls is
compiled into it, and it raises when a file is damaged or cannot be written.
"""

import logging
import os
import pickle
import re
import shutil
import sys
import uuid
from contextlib import suppress
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

EDITIONS_KEPT = 3
"""So that going back to a branch, or to another Python, finds its kernels."""

_IMPORTS_A_COMPILER = re.compile(
    rb"\n *(?:from|import) (?:numba|llvmlite|svar_core\.runtime(?:\.| import .*)compiled)\b"
)

logger = logging.getLogger(__name__)


def kernel_sources(package: Path) -> dict[str, bytes]:
    """By relative path, the content of each file that imports Numba or `runtime.compiled`."""
    sources = {}
    for path in package.rglob("*.py"):
        with suppress(OSError):  # Editors leave links that lead nowhere.
            if _IMPORTS_A_COMPILER.search(b"\n" + (content := path.read_bytes())):
                sources[path.relative_to(package).as_posix()] = content
    return sources


class KernelStore:
    """One package's files, in a folder named after the content of all its kernel sources."""

    def __init__(self, package: Path) -> None:
        self._package = package
        # Read at the import, while the files are still those that this process holds.
        self._sources = kernel_sources(package)
        self.failed = False
        """Whether this process has been unable to keep something."""

    @cached_property
    def folders(self) -> list[Path]:
        from importlib.metadata import version

        own = f"{self._package.name}-{_digest(str(self._package))}"
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        homes = [Path(chosen, own) if chosen else self._package / "__pycache__"]
        with suppress(Exception):  # A user may have no home at all.
            if (personal := user_cache_path("svar-lab")).is_absolute():
                homes.append(personal / "kernels" / own)
        versions = version("numba"), np.__version__, sys.version_info[:2], sys.platform
        edition = f"kernels-{_digest(sorted(self._sources.items()), versions)}"
        return [home / edition for home in homes]

    def read(self, name: str) -> bytes | None:
        """None if the file is absent or damaged. Damaged machine code would end the process."""
        for folder in self.folders:
            with suppress(OSError):
                stored = (folder / name).read_bytes()
                if sha256(content := stored[32:]).digest() == stored[:32]:
                    return content
        return None

    def write(self, name: str, content: bytes = b"") -> bool:
        """Into the first folder that takes it. The first failure is logged, and none is raised."""
        if self._sources != kernel_sources(self._package):
            return False  # After an edit, this process may hold a mix of old and new code.
        for folder in self.folders:
            try:
                _write_whole(folder / name, sha256(content).digest() + content)
            except OSError as error:
                reason = error.strerror
            else:
                _drop_old_editions(folder)
                return True
        if not self.failed:
            logger.warning(
                "Compiled kernels cannot be kept (%s), so each start compiles them again. Set "
                "NUMBA_CACHE_DIR to a folder that can be written.",
                reason,
            )
        self.failed = True
        return False


@cache
def store_of(package: Path) -> KernelStore:
    return KernelStore(package)


def cache_for(function: Any) -> "_KernelCache | None":
    """What Numba asks before it compiles `function`. Only a package's kernels are kept."""
    source = package = Path(function.__code__.co_filename).absolute()
    with suppress(OSError):
        while (package.parent / "__init__.py").is_file():
            package = package.parent
        if package != source:
            return _KernelCache(function, source.read_bytes(), store_of(package))
    return None


class _KernelCache:
    """A file for each signature and processor. With no index, processes cannot get in a tangle."""

    def __init__(self, function: Any, source: bytes, store: KernelStore) -> None:
        self._name, self._store = function.__name__, store
        # Its own source counts again, for a module that is reloaded after the store was opened.
        self._identity = function.__module__, function.__qualname__, sha256(source).digest()

    @property
    def cache_path(self) -> str:
        return str(self._store.folders[0])

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys

        # Compiled code needs only Numba's allocator, not the whole of `target_context.refresh()`.
        rtsys.initialize(target_context)
        if content := self._store.read(self._file(sig, target_context.codegen())):
            with suppress(Exception):  # Whatever cannot be rebuilt is compiled again.
                return CompileResult._rebuild(target_context, *pickle.loads(content))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        from numba.core import serialize

        if not cres.library.has_dynamic_globals:  # Addresses hold for one process only.
            self._store.write(self._file(sig, cres.codegen), serialize.dumps(cres._reduce()))

    def _file(self, signature: Any, codegen: Any) -> str:
        types = [str(one) for one in getattr(signature, "args", signature)]
        return f"{self._name}-{_digest(self._identity, types, codegen.magic_tuple())}.nbc"


def _digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:16]


def _write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(uuid.uuid4().hex)
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _drop_old_editions(current: Path) -> None:
    with suppress(OSError):
        others = set(current.parent.glob("kernels-*")) - {current}
        for folder in sorted(others, key=os.path.getmtime, reverse=True)[EDITIONS_KEPT - 1 :]:
            shutil.rmtree(folder, ignore_errors=True)
