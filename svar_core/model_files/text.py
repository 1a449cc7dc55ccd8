"""The one place where a model file's bytes become text."""

import codecs
import re
from pathlib import Path

from svar_core.errors import LimitError, ModelError
from svar_core.model_files.limits import MAX_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and PDFs put in place of the plain characters.
_PLAIN = str.maketrans(
    {"\u2212": "-", "\ufeff": None, "\u200b": None, "\x1a": None}
    | dict.fromkeys("\xa0\u2009\u202f\f\v", " ")
)


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, cut off just past the limit so that its reader refuses it."""
    try:
        with path.open("rb") as file:
            return file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a file name"
        raise ModelError(
            f"Cannot open the model file {str(path)!r:.200}: {reason}. Check the path; for the "
            "text of a model, use parse_model."
        ) from None


def decode(content: str | bytes) -> str:
    """Plain text with Unix line ends.

    Only comments and labels can hold more than ASCII, so a wrong guess at a code page cannot
    change the model.
    """
    if not isinstance(content, str | bytes):
        raise ModelError(f"A model's text or bytes are needed, not a {type(content).__name__}.")
    if isinstance(content, str):
        content = content[: MAX_BYTES + 1].encode(errors="replace")
    if len(content) > MAX_BYTES:
        raise LimitError(
            f"The model file is larger than the limit of {MAX_BYTES / 1e6:g} MB. "
            "Remove comments and MATLAB code that it does not need."
        )
    text = _characters(content).translate(_PLAIN)
    if "\0" in text:
        raise ModelError("This is not a text file. Give a Dynare .mod file or state-space text.")
    return re.sub(r"\r{0,2}\n|\r", "\n", text)


def _characters(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    for zeros, encoding in ((content[1::2], "utf-16-le"), (content[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return content.decode(encoding, errors="replace")
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
