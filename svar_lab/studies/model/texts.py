"""The models that a tab can use: the examples, and one of the visitor's own.

The visitor's text stays in the browser's tab and comes with each request, so it does not
expire, and any worker can answer.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import PurePosixPath
from typing import Any

import svar_core as sv
from svar_core.model_files.text import decode
from svar_lab.jobs.admission import Lane
from svar_lab.jobs.runner import QUEUE_SECONDS
from svar_lab.kit.form import TAB_WIDE
from svar_lab.kit.uploads import Inbox, Receipt, Upload, file_name

OWN = "own"
"""How a link names the tab's own model."""
EXAMPLES = {
    "rbc": "Real business cycle",
    "new_keynesian": "New Keynesian",
    "news": "News shocks",
    "supply_and_demand": "State-space matrices",
}
IN_PERCENT = {
    "rbc": ("productivity", "hours", "output"),
    "new_keynesian": ("output", "inflation", "rate", "gap", "potential", "dtech", "cost"),
}
"""The quarterly examples, with the variables that are written in percent. A file cannot say so."""
EXAMPLE_KEYS = "model"
OWN_KEYS = f"{TAB_WIDE}model"
"""The keys of a model's controls start so: then a dot for a parameter, a dash for a choice."""

MODEL = "model"
DRAFT = "model draft"
"""Entries of the tab's private store: the model in use, and newer text that cannot be read."""

PARSING = Lane(2, QUEUE_SECONDS)
"""Apart from data files, since a model's text may have to be read again for a slider's move."""


@dataclass(frozen=True)
class ModelText:
    file_name: str
    text: str = field(repr=False)
    source: str = OWN
    """`OWN`, or the name of an example."""

    @property
    def label(self) -> str:
        if self.source == OWN:
            return f"Your model: {self.file_name}"
        return f"Example: {EXAMPLES[self.source]}"

    @property
    def keys(self) -> str:
        return OWN_KEYS if self.source == OWN else EXAMPLE_KEYS

    def parse(self) -> sv.ModelFile:
        name = PurePosixPath(self.file_name).stem
        return (_parse_in_turn if self.source == OWN else sv.parse_model)(self.text, name)


@lru_cache(maxsize=8)
def _parse_in_turn(text: str, name: str) -> sv.ModelFile:
    """Kept, so that the slider of a model that has been read does not queue."""
    with PARSING.place():
        return sv.parse_model(text, name)


@cache
def example(name: str) -> ModelText:
    path = sv.example_models()[name]
    return ModelText(path.name, decode(path.read_bytes()), name)


def held(tab: Mapping[str, Any], entry: str = MODEL) -> ModelText | None:
    match tab.get(entry):
        case {"name": str(name), "text": str(text)}:
            return ModelText(file_name(name), text)
    return None


def available(tab: Mapping[str, Any]) -> dict[str, ModelText]:
    """By source, the tab's own first."""
    own = held(tab)
    return ({OWN: own} if own else {}) | {name: example(name) for name in EXAMPLES}


def receive(upload: Upload) -> Receipt:
    """Text with a fault opens in the editor, and the model in use stays until it is mended."""
    new = ModelText(upload.name, decode(upload.content))
    if not new.text.strip():
        raise sv.ModelError("It is empty. Give a Dynare .mod file or state-space text.")
    entry = {"name": new.file_name, "text": new.text}
    try:
        new.parse()
    except sv.SvarError:
        return Receipt({DRAFT: entry}, {"view": "file"})
    # A slider would hide a value edited in the file. The choices outlast an edit, not a new file.
    stale = f"{OWN_KEYS}.*" if upload.typed else f"{OWN_KEYS}*"
    changes = {stale: None, f"{EXAMPLE_KEYS}*": None, "source": OWN}
    return Receipt({MODEL: entry, DRAFT: None}, changes)


INBOX = Inbox("model", 200_000, receive, queued=False)
DISCARD_DRAFT = Receipt({DRAFT: None})
FORGET = Receipt({MODEL: None, DRAFT: None}, {f"{OWN_KEYS}*": None, "source": None})
