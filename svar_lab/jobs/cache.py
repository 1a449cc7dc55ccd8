"""Values shared by all workers. A failing cache costs time, never an answer."""

import pickle
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from hashlib import sha256
from math import ceil
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from svar_core.version import __version__
from svar_lab.jobs.stores import DiskStore, MemoryStore, RedisStore, Store, TakenError

_POLL_SECONDS = 0.02


class Cache:
    """Redis if there is one, else a private folder, else this process's memory."""

    def __init__(
        self, folder: Path, megabytes: float, lifetime: float, redis: RedisStore | None = None
    ) -> None:
        self.lifetime = lifetime
        self.disk = DiskStore(folder, megabytes * 1e6, lifetime)
        self._stores: list[Store] = [self.disk, MemoryStore(megabytes * 1e6)]
        if redis:
            self._stores.insert(0, redis)
        self._prefix = f"{edition()}/{folder.name}/"
        self._locks: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()
        self._locks_guard = threading.Lock()

    @property
    def in_use(self) -> str:
        """The name of the best store that worked when it was last tried."""
        return next(store.name for store in self._stores if store.working)

    def get(self, key: str) -> Any:
        """The stored value, or None if it is absent, expired or damaged."""
        # A fallback first: it holds an entry only if the better store could not take the newest.
        for store in reversed(self._stores):
            if entry := store.get(self._name(key)):
                with suppress(Exception):  # Damaged bytes can make unpickling raise anything.
                    checksum, content = entry
                    if zlib.crc32(content) == checksum:
                        return pickle.loads(content)
        return None

    def set(self, key: str, value: Any, seconds: float = 0, *, twice: bool = False) -> int:
        """Store the value, and return its size in bytes.

        `twice` is for what cannot be computed again: it goes to the disk as well as to Redis.
        """
        content = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        entry = zlib.crc32(content), content
        stored = False
        for store in self._stores:
            wanted = not stored or (twice and store is self.disk)
            if wanted and store.set(self._name(key), entry, ceil(seconds or self.lifetime)):
                stored = True
            elif stored:
                store.delete(self._name(key))
        return len(content)

    def delete(self, key: str) -> None:
        for store in self._stores:
            store.delete(self._name(key))

    @contextmanager
    def lease(self, key: str, patience: float) -> Iterator[bool]:
        """Exclude every other thread and worker. False if that took over `patience` seconds."""
        give_up = time.monotonic() + patience
        with self._locks_guard:
            lock = self._locks.setdefault(key, threading.Lock())
        with ExitStack() as held:
            acquired = lock.acquire(timeout=patience)
            if acquired:
                held.callback(lock.release)
                acquired = self._lease_among_workers(self._name(key), give_up, held)
            yield acquired

    def _lease_among_workers(self, name: str, give_up: float, held: ExitStack) -> bool:
        while True:
            try:
                if release := next(filter(None, (one.lease(name) for one in self._stores)), None):
                    held.callback(release)
                return True
            except TakenError:
                if time.monotonic() > give_up:
                    return False
                time.sleep(_POLL_SECONDS)

    def _name(self, key: str) -> str:
        """Hashed, since a key may hold a secret or a user's text."""
        return self._prefix + sha256(key.encode(errors="backslashreplace")).hexdigest()


@cache
def edition() -> str:
    """The version and a digest of the source, so that an edited checkout reads no old result."""
    root = Path(__file__).parents[2]
    digest = sha256()
    for folder in ("svar_core", "svar_lab"):
        for path in sorted((root / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return f"{__version__}-{digest.hexdigest()[:12]}"
