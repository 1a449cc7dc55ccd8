"""The models that a tab can use: the examples, and one of the visitor's own.

The visitor's files stay in the browser's tab and come with each request, so they do not
expire, and any worker can answer.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import PurePosixPath
from typing import Any

import svar_core as sv
from svar_core.data.mat_files import is_mat
from svar_core.model_files.limits import MAX_VARIABLES
from svar_core.model_files.text import decode
from svar_lab.jobs.admission import Lane
from svar_lab.jobs.runner import QUEUE_SECONDS
from svar_lab.kit.form import TAB_WIDE
from svar_lab.kit.uploads import file_name
from svar_lab.studies.model.packing import MAX_LETTERS, Files, pack, unpack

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

MAX_SIZE = 300
"""Variables in a model on a page. The library goes further."""
_PLAIN_LETTERS = 100_000

PARSING = Lane(2, QUEUE_SECONDS)
"""Apart from data files, since a model's text may have to be read again for a slider's move."""


@dataclass(frozen=True)
class ModelText:
    file_name: str
    text: str = field(repr=False)
    source: str = OWN
    """`OWN`, or the name of an example."""
    companions: Files = field(default=(), repr=False)
    results: bytes = field(default=b"", repr=False)
    """In place of a text: the decision rules of one of Dynare's results files."""

    @property
    def name(self) -> str:
        return PurePosixPath(self.file_name).stem

    @property
    def label(self) -> str:
        if self.source == OWN:
            return f"Your model: {self.file_name}"
        return f"Example: {EXAMPLES[self.source]}"

    @property
    def keys(self) -> str:
        return OWN_KEYS if self.source == OWN else EXAMPLE_KEYS

    def parse(self) -> sv.ModelFile:
        return _parse_in_turn(self) if self.source == OWN else sv.parse_model(self.text, self.name)

    def entry(self) -> dict[str, str]:
        """For the tab's private store. `held` reads it."""
        if not (self.companions or self.results) and len(self.text) < _PLAIN_LETTERS:
            return {"name": self.file_name, "text": self.text}
        if not (packed := pack({"": self.results or self.text.encode(), **dict(self.companions)})):
            raise sv.LimitError(
                f"Compressed, this model's files pass a page's limit of {MAX_LETTERS * 3 // 4000} "
                "kB. Save only the values that it needs, or use the library or the command line."
            )
        return {"name": self.file_name, "files": packed}


@lru_cache(maxsize=8)
def _parse_in_turn(file: ModelText) -> sv.ModelFile:
    """Kept, so that the slider of a model that has been read does not queue."""
    with PARSING.place():
        model = sv.parse_model(file.results or file.text, file.name, dict(file.companions))
    if model.size > MAX_SIZE:
        raise sv.LimitError(
            f"The model has {model.size:,} variables, with those for long leads and lags; a page's "
            f"limit is {MAX_SIZE}. The library and the command line take {MAX_VARIABLES:,}."
        )
    return model


@cache
def example(name: str) -> ModelText:
    path = sv.example_models()[name]
    return ModelText(path.name, decode(path.read_bytes()), name)


def held(tab: Mapping[str, Any], entry: str = MODEL) -> ModelText | None:
    match tab.get(entry):
        case {"name": str(name), "text": str(text)}:
            return ModelText(file_name(name), text)
        case {"name": str(name), "files": str(packed)} if files := unpack(packed):
            content, short = files[0][1], file_name(name)
            if is_mat(content):
                return ModelText(short, "", results=content)
            return ModelText(short, content.decode(errors="replace"), companions=files[1:])
    return None


def available(tab: Mapping[str, Any]) -> dict[str, ModelText]:
    """By source, the tab's own first."""
    own = held(tab)
    return ({OWN: own} if own else {}) | {name: example(name) for name in EXAMPLES}
