"""The files of a browser's tab: read once when they arrive, and again only if corrected."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from hashlib import sha256
from typing import Any

from dash import Dash

import svar_core as sv
from svar_core.analysis.study_file import STUDY_FORMAT
from svar_core.data.choices import AUTO, READ_OPTIONS
from svar_core.data.limits import MAX_BYTES
from svar_core.options import Option
from svar_lab.jobs.runner import ReadingTask
from svar_lab.kit import Visit
from svar_lab.kit.fields import Exact
from svar_lab.kit.uploads import Inbox, Receipt, Upload, keep_or_refuse
from svar_lab.views.data.list_controls import unused

OWN, STUDY = "own", "study"
STUDY_ENTRY = "data-study"
MOST_FILES = 40
_READ, _UNREAD = "data/", "data-unread/"
_SECONDS_PER_BYTE = 3e-7
_USUAL_CORRECTIONS = ("sheet", "frequency", "separator", "decimal", "header", "dates")


@dataclass(frozen=True)
class Attempt:
    """What came of reading a file: its series, a question, or a fault."""

    reading: sv.Reading | None = None
    doubt: sv.AmbiguityError | None = None
    fault: str = ""


@dataclass(frozen=True)
class _Kept:
    content: bytes = field(repr=False)
    attempt: Attempt


@dataclass(frozen=True)
class File:
    entry: str
    """Its key in `visit.private`."""
    name: str
    attempt: Attempt
    lost: bool = False
    corrections: Mapping[str, Any] = field(default_factory=dict)

    @property
    def keys(self) -> str:
        return _keys(self.entry)

    @property
    def removal(self) -> Receipt:
        return Receipt({self.entry: None}, {f"{self.keys}*": None})


def keys_of(source: str) -> str:
    """The start of the keys of work on uploads. Each source has its own, so none is lost."""
    return f"tab.data.{source}."


CORRECTING = keys_of("files") + "open"
PASTING = keys_of("files") + "paste"


def _keys(entry: str) -> str:
    return f"{keys_of('files')}{sha256(entry.encode(errors='replace')).hexdigest()[:10]}."


def _read(name: str, content: bytes, corrections: Mapping[str, Any]) -> Attempt:
    try:
        return Attempt(sv.read_file(content, name=name, **corrections))
    except sv.AmbiguityError as doubt:
        return Attempt(doubt=doubt)
    except sv.LimitError:
        raise
    except sv.SvarError as error:
        return Attempt(fault=str(error))


def _receive(changes: Mapping[str, str], upload: Upload) -> Receipt:
    start = upload.content[:200].lstrip(b"\xef\xbb\xbf \t\r\n")
    if upload.name.lower().endswith(".json") or (
        start.startswith(b"{") and STUDY_FORMAT.encode() in start
    ):
        return _receive_study(upload)
    if not upload.content.strip():
        raise sv.DataError("It is empty.")
    attempt = _read(upload.name, upload.content, {})
    token = keep_or_refuse(_Kept(upload.content, attempt))
    # A file that cannot be read waits apart for corrections, and replaces no good one.
    entries: dict[str, str | None] = {_UNREAD + upload.name: token}
    if not attempt.fault:
        entries = {_READ + upload.name: token, _UNREAD + upload.name: None}
    return Receipt(entries, {**changes, "view": "files", PASTING: None})


def _receive_study(upload: Upload) -> Receipt:
    analysis = sv.read_analysis(upload.content)
    analysis.check_size()
    token = keep_or_refuse(analysis)
    changes = {f"{keys_of(STUDY)}*": None, PASTING: None, "source": STUDY, "view": None}
    return Receipt({STUDY_ENTRY: [upload.name, token]}, changes)


FIRST_FILES = Inbox("data", MAX_BYTES, partial(_receive, {"source": OWN}))
"""Leaves an example for the user's own files."""
MORE_FILES = Inbox("more-data", MAX_BYTES, partial(_receive, {}))


def register(app: Dash) -> None:
    FIRST_FILES.register(app)
    MORE_FILES.register(app)


def entries(private: Mapping[str, Any]) -> list[str]:
    return [key for key in private if key.startswith((_READ, _UNREAD))]


def study_name(private: Mapping[str, Any]) -> str:
    entry = private.get(STUDY_ENTRY)
    return str(entry[0]) if isinstance(entry, list) and len(entry) == 2 else ""


def held_study(visit: Visit) -> sv.Analysis | None:
    """None if the server has lost it."""
    try:
        study = visit.upload(str(visit.private[STUDY_ENTRY][1]))
    except sv.SvarError:
        return None
    return study if isinstance(study, sv.Analysis) else None


def ask_files(visit: Visit, *, shown: bool) -> list[File]:
    """Each file, read with its corrections. Those of one file at most are in sight."""
    held, files = entries(visit.private), list[File]()
    if len(held) > MOST_FILES:
        visit.notify(f"A page uses {MOST_FILES} files. Remove some, and the others will appear.")
    for entry in held[:MOST_FILES]:
        name = unused(entry.partition("/")[2], [one.name for one in files])
        token = str(visit.private[entry])
        try:
            kept = visit.upload(token)
        except sv.SvarError as error:
            kept = None
            if isinstance(error, sv.LimitError):  # It was refused, not lost.
                visit.notify(f"{name}: {error}")
        if not isinstance(kept, _Kept):
            files.append(File(entry, name, Attempt(), lost=True))
            continue
        is_open = shown and visit.panel.given(CORRECTING) == _keys(entry)
        corrections = _ask_corrections(visit, entry, len(files) + 1, kept.attempt, is_open)
        attempt = kept.attempt
        if corrections:
            again = partial(_read_again, entry.partition("/")[2], kept.content, corrections)
            cost = _SECONDS_PER_BYTE * len(kept.content)
            task = ReadingTask(f"read {token} {corrections!r}", cost, again)
            attempt = visit.run(task, as_it_is)
        files.append(File(entry, name, attempt, corrections=corrections))
    return files


def _read_again(name: str, content: bytes, corrections: Mapping[str, Any]) -> Attempt:
    try:
        return _read(name, content, corrections)
    except sv.LimitError as error:
        return Attempt(fault=str(error))


def as_it_is(result: Any) -> Any:
    return result


def _ask_corrections(
    visit: Visit, entry: str, number: int, first: Attempt, is_open: bool
) -> dict[str, Any]:
    form, corrections = visit.panel, {}
    for option in READ_OPTIONS:
        usual = option.name in _USUAL_CORRECTIONS
        title = f"Reading file {number}" if usual else f"More about file {number}"
        form.section(title, folded=not usual, hidden=not is_open)
        if shown := _fitted_to(option, first.reading):
            # Under its key as a name, lest it be blamed for the sample's start or frequency.
            value = form.ask(replace(shown, name=_keys(entry) + option.name))
            if value not in (AUTO, "", ()):
                corrections[option.name] = value
    return corrections


def _fitted_to(option: Option, reading: sv.Reading | None) -> Option | None:
    """A workbook's sheets become a list, and a file without a choice of them has no control."""
    if reading is None or option.name != "sheet":
        return option
    sheets = reading.alternatives.get("sheet", ())
    choices = (("", "Automatic"), *((name, name) for name in sheets))
    label, why = option.label, option.explanation
    listed = Exact(name="sheet", label=label, explanation=why, default="", choices=choices)
    return listed if sheets else None
