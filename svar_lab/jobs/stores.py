"""Three places for bytes: Redis, a folder and this process's memory. None of them ever raises."""

import logging
import os
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, Protocol, TypeVar

from filelock import FileLock, Timeout
from flask_caching.backends import FileSystemCache, RedisCache

from svar_core.errors import OptionError

LEASE_SECONDS = 3.0
"""How long a lease in Redis outlives a holder that was killed."""
REST_SECONDS = 2.0
"""How long Redis is left alone after a failure, so that each request does not wait for it."""
QUIET_SECONDS = 600.0
"""The least time between two complaints about a folder. A nearly full disk fails on and off."""

Entry = tuple[int, bytes]
"""A checksum and the bytes."""
Release = Callable[[], None]
Result = TypeVar("Result")

logger = logging.getLogger(__name__)
# These log each failed read or write, cachelib to the root logger. The stores say what is wrong.
logging.getLogger().addFilter(lambda record: Path(record.pathname).parent.name != "cachelib")
logging.getLogger("flask_caching.backends.filesystemcache").setLevel(logging.CRITICAL)


class TakenError(Exception):
    """Somebody else holds the lease."""


class Store(Protocol):
    name: str
    working: bool

    def get(self, key: str) -> Entry | None: ...

    def set(self, key: str, entry: Entry, seconds: int) -> bool: ...

    def delete(self, key: str) -> None: ...

    def lease(self, key: str) -> Release | None:
        """Exclude other processes until the result is called. None if this store cannot."""


class MemoryStore:
    """The last resort. Beyond its capacity it forgets what was used longest ago."""

    name = "memory"
    working = True

    def __init__(self, capacity: float) -> None:
        self._room = capacity
        self._entries: OrderedDict[str, tuple[float, Entry]] = OrderedDict()
        self._lock = threading.RLock()

    def get(self, key: str) -> Entry | None:
        with self._lock:
            expiry, entry = self._entries.get(key, (0.0, None))
            if expiry < time.time():
                self.delete(key)
                return None
            self._entries.move_to_end(key)
            return entry

    def set(self, key: str, entry: Entry, seconds: int) -> bool:
        with self._lock:
            self.delete(key)
            self._entries[key] = time.time() + seconds, entry
            self._room -= len(entry[1])
            while self._room < 0:
                self.delete(next(iter(self._entries)))
            return key in self._entries

    def delete(self, key: str) -> None:
        with self._lock:
            if key in self._entries:
                _, (_, content) = self._entries.pop(key)
                self._room += len(content)

    def lease(self, key: str) -> None:
        return None


class DiskStore:
    """A private folder, bounded in bytes and age, that the workers of one machine share."""

    name = "disk"

    def __init__(self, folder: Path, capacity: float, lifetime: float) -> None:
        self.working = True
        self._folder = folder
        self._capacity = capacity
        self._lifetime = lifetime
        self._written = capacity  # So that the first write trims what earlier runs left.
        self._files: FileSystemCache | None = None
        self._complained = False
        self._quiet_until = 0.0
        self._open()

    def get(self, key: str) -> Entry | None:
        # Flask-Caching would try a forbidden folder again and again, for ten seconds.
        if os.access(self._folder, os.R_OK | os.X_OK) and (files := self._files or self._open()):
            with suppress(Exception):  # Damaged bytes can make unpickling raise anything.
                return files.get(key)
        return None

    def set(self, key: str, entry: Entry, seconds: int) -> bool:
        files = self._open()
        if not files:
            return False
        stored = files.set(key, entry, timeout=seconds)
        self._report("" if stored else "the disk may be full")
        if not stored:  # cachelib leaves the part that it wrote.
            with suppress(OSError):
                for draft in self._folder.glob("*.__wz_cache"):
                    draft.unlink()
        self._written += len(entry[1])
        if self._written > self._capacity / 10:
            self.trim()
        return stored

    def delete(self, key: str) -> None:
        if self._files and os.access(self._folder, os.W_OK | os.X_OK):
            self._files.delete(key)

    def lease(self, key: str) -> Release | None:
        """A file lock, which the system frees when its holder dies. Keys share 4,096 files."""
        if not self._open():
            return None
        name = sha256(key.encode(errors="replace")).hexdigest()[:3]
        lock = FileLock(self._folder.with_suffix(".locks") / name, mode=0o600)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise TakenError from None
        except (OSError, NotImplementedError):
            return None
        return lock.release

    def trim(self) -> None:
        """Delete expired and old entries, leaving room for what is written before the next trim."""
        self._written = 0
        if not self._files:
            return
        entries = []
        with suppress(OSError):
            for path in self._folder.iterdir():
                with suppress(OSError):
                    status = path.stat()
                    entries.append((status.st_mtime, status.st_size, path))
        kept = 0
        for written, size, path in sorted(entries, reverse=True):
            kept += size
            if kept > 0.9 * self._capacity or written < time.time() - self._lifetime:
                with suppress(OSError):
                    path.unlink()

    def _open(self) -> FileSystemCache | None:
        """The files, if they can be written now. A folder that has vanished is made again."""
        try:
            _make_private(self._folder)
            # Flask-Caching would count entries; `trim` bounds their bytes instead.
            self._files = self._files or FileSystemCache(str(self._folder), threshold=0)
        except OSError as error:
            self._files = None
            self._report(str(error))
        return self._files

    def _report(self, fault: str) -> None:
        if fault and time.monotonic() >= self._quiet_until:
            self._complained, self._quiet_until = True, time.monotonic() + QUIET_SECONDS
            logger.warning("The folder %s cannot be written: %s", self._folder, fault)
        elif self._complained and not fault:
            self._complained = False
            logger.warning("The folder %s is in use again", self._folder)
        self.working = not fault


class RedisStore:
    """Shared by every machine. After a failure it rests, and is then tried again."""

    name = "redis"

    def __init__(self, url: str) -> None:
        try:
            import redis
            from redis.backoff import NoBackoff
            from redis.retry import Retry
        except ImportError:
            raise OptionError(
                'SVAR_LAB_REDIS_URL needs the server extra: pip install "svar-lab[server]".'
            ) from None
        self.working = True
        self._resting_until = 0.0
        self._failures = redis.RedisError, OSError
        self._client = redis.Redis.from_url(
            url, socket_connect_timeout=1, socket_timeout=1, retry=Retry(NoBackoff(), 0)
        )
        self._entries = RedisCache(self._client, key_prefix="svar-lab/")

    def get(self, key: str) -> Entry | None:
        with suppress(Exception):  # Damaged bytes can make unpickling raise anything.
            return self._attempt(lambda: self._entries.get(key))
        return None

    def set(self, key: str, entry: Entry, seconds: int) -> bool:
        return bool(self._attempt(lambda: self._entries.set(key, entry, timeout=seconds)))

    def delete(self, key: str) -> None:
        self._attempt(lambda: self._entries.delete(key))

    def lease(self, key: str) -> Release | None:
        """A key that expires, unless its living holder keeps renewing it."""
        lock = self._client.lock(f"svar-lab/lease/{key}", LEASE_SECONDS, thread_local=False)
        acquired = self._attempt(lambda: lock.acquire(blocking=False))
        if acquired is None:
            return None
        if not acquired:
            raise TakenError
        released = threading.Event()

        def renew() -> None:
            while not released.wait(LEASE_SECONDS / 4):
                self._if_still_held(lock.reacquire)

        def release() -> None:
            released.set()
            self._if_still_held(lock.release)

        threading.Thread(target=renew, name="lease", daemon=True).start()
        return release

    def _if_still_held(self, command: Callable[[], Any]) -> None:
        """Losing a lease only means that somebody may repeat a slice."""
        if self.working:
            with suppress(*self._failures):
                command()

    def _attempt(self, command: Callable[[], Result]) -> Result | None:
        if time.monotonic() < self._resting_until:
            return None
        if not self.working:  # One request finds out; the others carry on without Redis.
            self._resting_until = time.monotonic() + REST_SECONDS
        try:
            result = command()
        except self._failures as error:
            if self.working:
                logger.warning("Redis failed (%s): using the disk", type(error).__name__)
            self.working, self._resting_until = False, time.monotonic() + REST_SECONDS
            return None
        if not self.working:
            logger.warning("Redis is in use again")
        self.working, self._resting_until = True, 0.0
        return result


def _make_private(folder: Path) -> None:
    """Entries are unpickled, so nobody else may be able to write them."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if hasattr(os, "getuid"):
        status = folder.stat()
        if status.st_uid != os.getuid():
            raise PermissionError("it belongs to another user")
        if status.st_mode & 0o700 != 0o700:
            raise PermissionError("its permissions forbid it")
        if status.st_mode & 0o077:
            folder.chmod(0o700)
