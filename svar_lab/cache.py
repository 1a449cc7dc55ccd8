"""Results shared by all visitors and workers. A failing cache costs time, never an answer."""

import logging
import os
import pickle
import zlib
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from flask import Flask
from flask_caching import Cache

from svar_core.version import __version__
from svar_lab.settings import ServerSettings

LIFETIME_SECONDS = 30 * 24 * 3600
SPARE_ENTRIES = 200

logger = logging.getLogger(__name__)


class ResultCache:
    """Flask-Caching in a private, bounded folder, with this process's memory as the fallback."""

    def __init__(self, server: Flask, settings: ServerSettings) -> None:
        self._folder = settings.cache_dir / "results"
        self._capacity = settings.cache_megabytes * 1e6
        self._written = self._capacity  # So that the first write trims what earlier runs left.
        self._edition = _edition()
        memory = {"CACHE_TYPE": "SimpleCache", "CACHE_THRESHOLD": SPARE_ENTRIES}
        self._stores = [_backend(server, memory)]
        try:
            _make_private(self._folder)
            disk = {"CACHE_TYPE": "FileSystemCache", "CACHE_DIR": str(self._folder)}
            # Flask-Caching counts entries; `_trim` bounds their bytes instead.
            self._stores.insert(0, _backend(server, disk | {"CACHE_THRESHOLD": 0}))
        except OSError as error:
            logger.warning("Results are cached in memory only: %s", error)

    def get(self, key: str) -> Any:
        """The stored value, or None if it is absent, expired or damaged."""
        # Memory first: it holds an entry only when the shared store could not take the newest.
        for store in reversed(self._stores):
            with suppress(Exception):  # Damaged bytes can make unpickling raise anything.
                checksum, content = store.get(self._edition + key)
                if zlib.crc32(content) == checksum:
                    return pickle.loads(content)
        return None

    def set(self, key: str, value: Any, seconds: int = LIFETIME_SECONDS) -> int:
        """Store the value, and return its size in bytes."""
        content = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        entry = (zlib.crc32(content), content)
        self._stores[-1].delete(self._edition + key)
        for store in self._stores:
            with suppress(Exception):
                if store.set(self._edition + key, entry, timeout=seconds):
                    break
        self._written += len(content)
        if self._written > self._capacity / 10 and len(self._stores) > 1:
            self._written = 0
            self._trim()
        return len(content)

    def delete(self, key: str) -> None:
        for store in self._stores:
            with suppress(Exception):
                store.delete(self._edition + key)

    def _trim(self) -> None:
        """Delete the oldest entries, leaving room for what is written before the next trim."""
        entries = []
        with suppress(OSError):
            for path in self._folder.iterdir():
                with suppress(OSError):
                    status = path.stat()
                    entries.append((status.st_mtime, status.st_size, path))
        kept = 0
        for _, size, path in sorted(entries, reverse=True):
            kept += size
            if kept > 0.9 * self._capacity:
                with suppress(OSError):
                    path.unlink()


def _backend(server: Flask, config: dict[str, Any]) -> Any:
    cache = Cache(server, config=config, with_jinja2_ext=False)
    return server.extensions["cache"][cache]


def _make_private(folder: Path) -> None:
    """Entries are unpickled, so nobody else may be able to write them."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if hasattr(os, "getuid"):
        if folder.stat().st_uid != os.getuid():
            raise PermissionError(f"{folder} belongs to another user")
        folder.chmod(folder.stat().st_mode & 0o700)


def _edition() -> str:
    """The version and a digest of the source, so that an edited checkout reads no old result."""
    root = Path(__file__).parent.parent
    digest = sha256()
    for package in ("svar_core", "svar_lab"):
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return f"{__version__}/{digest.hexdigest()[:12]}/"
