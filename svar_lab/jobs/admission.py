"""Bounded queues. Whoever finds no room is told that the server is busy, and asks again."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

from werkzeug.exceptions import ServiceUnavailable

RETRY_SECONDS = 2


class BusyError(ServiceUnavailable):
    def __init__(self) -> None:
        super().__init__("The server is busy. Try again in a moment.", retry_after=RETRY_SECONDS)


class Lane:
    """Lets in so many threads at a time, roughly in the order they came."""

    def __init__(self, places: int, patience: float = 0) -> None:
        self._places = threading.Semaphore(places)
        self._patience = patience
        self._inside: set[int] = set()
        self._waiting: set[int] = set()
        self._changed = threading.Condition()
        self._left_at = -inf

    @property
    def occupied(self) -> bool:
        return bool(self._inside)

    @property
    def crowded(self) -> bool:
        """Whether more than one thread is inside."""
        return len(self._inside) > 1

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def used_within(self, seconds: float) -> bool:
        return self.occupied or monotonic() < self._left_at + seconds

    def wait_until_empty(self, patience: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._inside, patience)

    @contextmanager
    def attempt(self) -> Iterator[bool]:
        """Whether a place came free in time."""
        self._waiting.add(threading.get_ident())
        admitted = self._places.acquire(timeout=self._patience)
        self._waiting.discard(threading.get_ident())
        if not admitted:
            yield False
            return
        self._inside.add(threading.get_ident())
        try:
            yield True
        finally:
            with self._changed:
                self._inside.discard(threading.get_ident())
                self._left_at = monotonic()
                self._changed.notify_all()
            self._places.release()

    @contextmanager
    def place(self) -> Iterator[bool]:
        """A place, or else `BusyError`."""
        with self.attempt() as admitted:
            if not admitted:
                raise BusyError
            yield True
