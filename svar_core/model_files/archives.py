"""A model that arrives as several files or a zip: which is the model, and which are companions."""

import io
import posixpath
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping

from svar_core.data import limits as data_limits
from svar_core.errors import LimitError, ModelError
from svar_core.model_files.folder import tidy
from svar_core.model_files.limits import MAX_FILES
from svar_core.model_files.text import decode
from svar_core.text import listed

_MAX_ENTRIES = 5000
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)


def is_zip(content: object) -> bool:
    return isinstance(content, bytes) and content.startswith((b"PK\3\4", b"PK\5\6"))


class Bundle(Mapping[str, bytes]):
    """Files by name, with those of any zip among them. A member is unpacked when it is needed."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self.loose = [name for name, content in files.items() if not is_zip(content)]
        self._entries: dict[str, bytes | tuple[zipfile.ZipFile, zipfile.ZipInfo]] = {}
        self._unpacked = 0
        for content in filter(is_zip, files.values()):
            self._list(content)
        self._zipped = list(self._entries)
        self._entries |= {name: files[name] for name in self.loose}

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, name: str) -> bytes:
        if isinstance(entry := self._entries[name], bytes):
            return entry
        archive, member = entry
        self._unpacked += member.file_size
        if max(member.file_size, self._unpacked // 2) > data_limits.MAX_BYTES:
            raise LimitError(f"With {name:.100}, the zip unpacks to more than the limit of 25 MB.")
        try:
            with archive.open(member) as file:
                return file.read(member.file_size)
        except _DAMAGE:
            raise ModelError(
                f"{name:.100} cannot be unpacked. Make the zip again, without a password."
            ) from None

    def model(self) -> str | None:
        """The one model file that no other includes, or failing that the one results file."""
        for ending in ((".mod", ".dyn"), ("_results.mat",)):
            for names in (self.loose, self._zipped):
                found = [name for name in names if name.lower().endswith(ending)]
                if len(found := self._not_included(found)) > 1:
                    raise ModelError(
                        f"These files hold several models: {listed(found, most=6)}. Give the one "
                        "that you want as a file of its own, with the others in a zip."
                    )
                if found:
                    return found[0]
        return None

    def beside(self, model: str) -> Mapping[str, bytes]:
        """The other files, named from the model's folder."""
        twins = [name for name in self._zipped if posixpath.basename(name) == model]
        folder = posixpath.dirname(twins[0] if len(twins) == 1 else model)
        names = {posixpath.relpath(f"/{one}", f"/{folder}"): one for one in self._zipped}
        names |= {name: name for name in self.loose}
        return _Renamed(self, {new: old for new, old in names.items() if old != model})

    def _not_included(self, names: list[str]) -> list[str]:
        if not 1 < len(names) <= MAX_FILES or names[0].lower().endswith(".mat"):
            return names
        texts = "\n".join(decode(self[name]) for name in names)
        paths = re.findall(r'@#[ \t]*include[ \t]*"([^"\n]{1,300})"', texts)
        included = {posixpath.basename(tidy(path)).lower() for path in paths}
        return [one for one in names if posixpath.basename(one).lower() not in included] or names

    def _list(self, content: bytes) -> None:
        if content.count(b"PK\1\2") + len(self._entries) > _MAX_ENTRIES:
            raise LimitError(f"The zip holds more than the limit of {_MAX_ENTRIES:,} files.")
        try:
            archive = zipfile.ZipFile(io.BytesIO(content))
        except _DAMAGE:
            raise ModelError("This zip is damaged. Make it again.") from None
        for member in archive.infolist():
            name = tidy(member.filename)
            if member.filename.endswith("/") or "__MACOSX" in name:
                continue
            # Only these two methods can be unpacked in bounded memory.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ModelError("This zip is packed in an unusual way. Make an ordinary one.")
            self._entries[name] = archive, member


class _Renamed(Mapping[str, bytes]):
    def __init__(self, files: Mapping[str, bytes], names: dict[str, str]) -> None:
        self._files = files
        self._names = names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __getitem__(self, name: str) -> bytes:
        return self._files[self._names[name]]
