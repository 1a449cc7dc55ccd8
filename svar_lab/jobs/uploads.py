"""What visitors upload: kept for a few hours, within quotas, for the browser that sent it."""

import pickle
import secrets
import time
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from svar_core.errors import DataError, LimitError
from svar_lab.jobs.cache import Cache
from svar_lab.jobs.stores import RedisStore
from svar_lab.settings import ServerSettings

VISITOR_SHARE = 1 / 8
ADDRESS_SHARE = 1 / 2
"""Of the room for uploads. An address has a quota too, since new cookies cost nothing."""
MOST_PER_VISITOR = 100
_LEAST_BYTES = 50_000
"""What even the smallest upload counts as, which bounds their number."""
_TOO_LARGE, _NO_ROOM = "too-large", "no-room"


@dataclass(frozen=True)
class _Receipt:
    key: str
    visitor: str
    address: str
    size: int
    expiry: float


class Uploads:
    def __init__(self, settings: ServerSettings, redis: RedisStore | None) -> None:
        self._room = settings.upload_megabytes * 1e6
        # Apart from the results, and larger than the quotas allow, so that nothing is pushed out.
        self.cache = Cache(
            settings.cache_dir / "uploads",
            2 * settings.upload_megabytes,
            settings.upload_hours * 3600,
            redis,
        )

    def keep(self, value: Any, visitor: str, address: str) -> str:
        """A token for `get`. A refusal is a token too, so that `get` reports it on the page."""
        size = max(len(pickle.dumps(value, pickle.HIGHEST_PROTOCOL)), _LEAST_BYTES)
        if size > VISITOR_SHARE * self._room:
            return _TOO_LARGE
        token = secrets.token_urlsafe(24)
        expiry = time.time() + self.cache.lifetime
        # Browsers that refuse cookies have only their address to tell them apart.
        owner = _hashed(visitor or address)
        new = _Receipt(_hashed(visitor, token), owner, _hashed(address), size, expiry)
        with self.cache.lease("receipts", patience=10) as alone:
            receipts = [one for one in self.cache.get("receipts") or [] if one.expiry > time.time()]
            replaced = self._replaced_by(new, receipts)
            receipts = [*(one for one in receipts if one not in replaced), new]
            if not (alone and self._fit(receipts, new.address)):
                return _NO_ROOM
            for one in replaced:
                self.cache.delete(one.key)
            self.cache.set(new.key, value, twice=True)
            self.cache.set("receipts", receipts, twice=True)
        return token

    def get(self, token: object, visitor: str) -> Any:
        if token == _TOO_LARGE:
            raise LimitError(
                "Your upload is too large: once read, it may take "
                f"{VISITOR_SHARE * self._room / 1e6:,.3g} MB on this server. Upload a part of it."
            )
        if token == _NO_ROOM:
            raise LimitError("The server has no room for more uploads now. Upload it again later.")
        if (value := self.cache.get(_hashed(visitor, token))) is None:
            raise DataError("The server no longer has your upload. Please upload it again.")
        return value

    def _replaced_by(self, new: _Receipt, receipts: list[_Receipt]) -> list[_Receipt]:
        """The visitor's own oldest uploads, as far as the new one needs their room."""
        own = [one for one in receipts if one.visitor == new.visitor]
        room = VISITOR_SHARE * self._room - new.size
        replaced = []
        while len(own) >= MOST_PER_VISITOR or sum(one.size for one in own) > room:
            replaced.append(own.pop(0))
        return replaced

    def _fit(self, receipts: list[_Receipt], address: str) -> bool:
        total = sum(one.size for one in receipts)
        from_address = sum(one.size for one in receipts if one.address == address)
        return total <= self._room and from_address <= ADDRESS_SHARE * self._room


def _hashed(*parts: object) -> str:
    return sha256(ascii(parts).encode()).hexdigest()[:32]
