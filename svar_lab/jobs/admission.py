"""Bounded queues. Whoever finds no room is told that the server is busy, and asks again."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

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

    @property
    def occupied(self) -> bool:
        return bool(self._inside)

    @contextmanager
    def attempt(self) -> Iterator[bool]:
        """Whether a place came free in time."""
        if not self._places.acquire(timeout=self._patience):
            yield False
            return
        self._inside.add(threading.get_ident())
        try:
            yield True
        finally:
            self._inside.discard(threading.get_ident())
            self._places.release()

    @contextmanager
    def place(self) -> Iterator[bool]:
        """A place, or else `BusyError`."""
        with self.attempt() as admitted:
            if not admitted:
                raise BusyError
            yield True
