"""Files as one short text, for a browser's tab to keep and to send with each request."""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Mapping
from functools import lru_cache

Files = tuple[tuple[str, bytes], ...]

MAX_LETTERS = 450_000
"""A model and its draft together must fit in one request."""
_MAX_UNPACKED = 6_000_000


def pack(files: Mapping[str, bytes]) -> str | None:
    """None if they are too large."""
    if sum(map(len, files.values())) > _MAX_UNPACKED:
        return None
    parts = {name: b64encode(zlib.compress(content)).decode() for name, content in files.items()}
    return packed if len(packed := json.dumps(parts)) <= MAX_LETTERS else None


@lru_cache(maxsize=8)
def unpack(packed: str) -> Files | None:
    """None for anything that `pack` has not made."""
    files, room = [], _MAX_UNPACKED
    try:
        for name, letters in json.loads(packed).items():
            content = zlib.decompressobj().decompress(b64decode(letters), room + 1)
            if (room := room - len(content)) < 0:
                return None
            files.append((name, content))
    except (ValueError, TypeError, AttributeError, RecursionError, zlib.error):
        return None
    return tuple(files)
