"""Result files. They grow out of sight, a cell at a time, and take their names only when whole."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd

from svar_core.errors import OptionError, unknown_name
from svar_core.sealing import sealed
from svar_core.text import FORMULA

RECORD_VERSION = 2
_ROWS_PER_WRITE = 20_000
_TABLES_PER_WRITE = 50
# A formula gets a leading quote. So does a quote, so that reading can undo it.
_NEEDS_QUOTE = re.compile(rf"^(?={FORMULA.pattern}|')")
_NAME_COLUMNS = ("economy", "estimator", "variable", "other", "shock")
# Later versions read every digit unasked, and warn if asked.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


@sealed
@dataclass(frozen=True)
class BatchResults:
    """What `run_batch` wrote."""

    files: Mapping[str, Path]
    """By table, the main one first."""
    record: Path
    """JSON with the versions, the seeds, the notes and the batch file's text."""
    notes: tuple[str, ...]
    pieces: int
    resumed: int
    """How many of the pieces an earlier run had finished."""

    def summary(self) -> pd.DataFrame:
        """Read the main table back: responses, or coverage."""
        return self.table(next(iter(self.files)))

    def table(self, name: str) -> pd.DataFrame:
        """Read one of `files` back."""
        if name not in self.files:
            raise unknown_name("table", name, self.files)
        if _is_parquet(path := self.files[name]):
            return pd.read_parquet(path)
        table = pd.read_csv(
            path,
            dtype=dict.fromkeys(_NAME_COLUMNS, str),
            keep_default_na=False,
            na_values=[""],
            **_EXACT_FLOATS,
        )
        return table.assign(**{one: table[one].str.removeprefix("'") for one in _texts(table)})


def check_output(out: Path) -> None:
    if out.suffix.lower() not in (".csv", ".parquet"):
        raise OptionError(f"The results' name must end in .csv or .parquet, unlike {out}.", "out")
    if out.is_dir() or not out.parent.is_dir():
        raise OptionError(f"The results need a file in a folder that exists, not {out}.", "out")
    if _is_parquet(out) and find_spec("pyarrow") is None:
        raise OptionError(
            "Parquet needs pyarrow. Write a .csv file, or run: pip install 'svar-lab[parquet]'",
            "out",
        )


def replaceable(out: Path, tables: Iterable[str]) -> list[Path]:
    """The earlier run's files. Any other file where `out` or these tables would go is refused."""
    earlier = _earlier_files(out)
    for path in (out, *(_beside(out, one) for one in tables), _record_of(out)):
        if os.path.lexists(path) and path not in earlier:
            raise OptionError(
                f"{path} exists and is not the result of a study, or has been changed since. Move "
                "it, or write to another file.",
                "out",
            )
    return earlier


class Output:
    """The table `main` goes to `out`, and each other one beside it, as in study.scores.csv."""

    def __init__(self, out: Path, main: str, scratch: Path, record: Mapping[str, Any]) -> None:
        self._out, self._main, self._scratch = out, main, scratch
        self._record = {"version": RECORD_VERSION, **record}
        self._drafts: dict[str, _Draft] = {}

    def add(self, labels: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> None:
        """One cell's tables, each behind that cell's one row of labels."""
        for name, table in tables.items():
            if name not in self._drafts:
                self._drafts[name] = _Draft(
                    self._scratch / f"{name}{self._out.suffix}", self._record
                )
            front = labels.iloc[[0] * len(table)].reset_index(drop=True)
            front.columns = [f"parameter_{one}" if one in table else one for one in front]
            self._drafts[name].add(pd.concat([front, table], axis="columns"))

    def has_main(self) -> bool:
        return self._main in self._drafts

    def close(self) -> None:
        for draft in self._drafts.values():
            draft.close()

    def publish(self, notes: tuple[str, ...]) -> tuple[dict[str, Path], Path]:
        """The main file comes last, so wherever it exists, the others are there and match it."""
        out = self._out
        others = [name for name in self._drafts if name != self._main]
        files = {self._main: out} | {one: _beside(out, one) for one in others}
        record, record_draft = _record_of(out), self._scratch / "record.json"
        names = {name: path.name for name, path in files.items()}
        for draft in self._drafts.values():
            draft.flush()
        self.close()
        checksums = {name: _checksum(self._drafts[name].path) for name in files}
        content = {**self._record, "files": names, "checksums": checksums, "notes": notes}
        record_draft.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")
        moves = [(self._drafts[name].path, path) for name, path in files.items()]
        moves.append((record_draft, record))
        for source, _ in moves:
            with source.open("rb+") as file:
                os.fsync(file.fileno())
        # A table that this run lacks must not stay to be taken for one of its own.
        for old in replaceable(out, others):
            old.unlink(missing_ok=True)
        for source, target in reversed(moves):
            source.replace(target)
        return files, record


class _Draft:
    def __init__(self, path: Path, record: Mapping[str, Any]) -> None:
        self.path, self._record = path, record
        self._waiting: list[pd.DataFrame] = []
        self._rows = 0
        self._parquet: Any = None

    def add(self, table: pd.DataFrame) -> None:
        self._waiting.append(table)
        self._rows += len(table)
        # Each small table costs memory of its own, so their number is bounded too.
        if self._rows >= _ROWS_PER_WRITE or len(self._waiting) >= _TABLES_PER_WRITE:
            self.flush()

    def flush(self) -> None:
        if not self._waiting:
            return
        table = pd.concat(self._waiting, ignore_index=True)
        self._waiting, self._rows = [], 0
        if _is_parquet(self.path):
            self._write_parquet(table)
            return
        for name in _texts(table):
            table[name] = table[name].str.replace(_NEEDS_QUOTE, "'", regex=True)
        is_new = not self.path.exists()
        # Without a byte-order mark, Excel reads the local code page. Appending adds no second one.
        with self.path.open("a", encoding="utf-8-sig", newline="") as file:
            # With this line end, text that holds either character is put in quotes.
            table.to_csv(file, header=is_new, index=False, lineterminator="\r\n")

    def close(self) -> None:
        if self._parquet is not None:
            self._parquet.close()

    def _write_parquet(self, table: pd.DataFrame) -> None:
        import pyarrow
        import pyarrow.parquet

        columns = pyarrow.Table.from_pandas(table, preserve_index=False)
        if self._parquet is None:
            metadata = {**columns.schema.metadata, b"svar-lab": json.dumps(self._record)}
            schema = columns.schema.with_metadata(metadata)
            self._parquet = pyarrow.parquet.ParquetWriter(self.path, schema)
        self._parquet.write_table(columns.cast(self._parquet.schema))


def _record_of(out: Path) -> Path:
    return out.with_name(f"{out.name}.json")


def _beside(out: Path, table: str) -> Path:
    return out.with_stem(f"{out.stem}.{table}")


def _earlier_files(out: Path) -> list[Path]:
    """What the run before wrote and nobody has changed since, its record last."""
    try:
        record = json.loads(_record_of(out).read_bytes())
        if not {"version", "versions", "study"} <= record.keys():
            return []
        checksums = record.get("checksums", {})  # Version 1 has none, so its names must do.
        return [
            path
            for table, name in record["files"].items()
            for path in (out, _beside(out, table))
            if path.name == name and path.is_file()
            if table not in checksums or checksums[table] == _checksum(path)
        ] + [_record_of(out)]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return []


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _is_parquet(path: Path) -> bool:
    return path.suffix.lower() == ".parquet"


def _texts(table: pd.DataFrame) -> list[str]:
    return [name for name in table if pd.api.types.infer_dtype(table[name]) == "string"]
