"""Finished replies, kept for a while: a class that follows its lecturer asks the same questions."""

import json
from collections.abc import Callable
from dataclasses import replace
from hashlib import sha256
from typing import Any

from plotly.io.json import to_json_plotly

from svar_lab.hosting.replies import Answer, Question, reply
from svar_lab.jobs.stores import MemoryStore

_BYTES = 20e6
_SECONDS = 60


class RecentReplies:
    """One worker's replies that rest on nothing of a visitor's own."""

    def __init__(self) -> None:
        self._store = MemoryStore(_BYTES)

    def reply(self, path: str, question: Question, answer: Callable[[], Answer]) -> dict[str, Any]:
        """What `reply(answer(), question)` gives."""
        anybody = replace(question, visitor="", held=frozenset(), hurried=False)
        key = sha256(ascii((path, anybody)).encode()).hexdigest()
        if entry := self._store.get(key):
            whole = json.loads(entry[1])
        else:
            result = answer()
            whole = reply(result, anybody)
            finished = whole["progress"] is None and not whole["failed"]
            if finished and not (question.private or result.visit.is_personal):
                self._store.set(key, (0, to_json_plotly(whole).encode(errors="replace")), _SECONDS)
        for region in whole["regions"].values():
            for stamp in question.held & region["fresh"].keys():
                del region["fresh"][stamp]
        return whole
