"""Reads a batch file: a TOML grid of economies, estimators and settings."""

import codecs
import math
import tomllib
from base64 import b64decode
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, fields
from os import PathLike
from pathlib import Path

from svar_core.analysis.band_methods import BAND_DIVISOR, BLOCK_LENGTH, LEVEL
from svar_core.analysis.scaling import UNIT
from svar_core.analysis.simultaneous import SIMULTANEOUS
from svar_core.batch.keys import (
    Axes,
    BatchFileError,
    at,
    check_keys,
    entry,
    fault,
    joined,
    points,
    read_axes,
    tables,
)
from svar_core.economies.economy import HORIZON, SAMPLE_SIZE, SHOCK, EconomyFamily
from svar_core.economies.registry import ECONOMIES
from svar_core.errors import LimitError, unknown_name
from svar_core.experiments.coverage import BOOTSTRAP_DRAWS, METHODS
from svar_core.experiments.monte_carlo import DRAWS, KEEP
from svar_core.identification.method import Estimator
from svar_core.identification.registry import ESTIMATOR_OPTIONS, estimator
from svar_core.model_files.model import matrix_model, open_model, parse_model
from svar_core.model_files.observation import Choices
from svar_core.options import Choice, Option, Settings
from svar_core.runtime.blocks import SEED
from svar_core.text import listed

VERSION = 2
"""Version 2 adds a model's companions and results files, and the settings `unit` and
`simultaneous`. A file without them may say 1."""
MAX_STUDIES = 100_000
MAX_ESTIMATORS = 1000

_DESIGN = (SAMPLE_SIZE, DRAWS, HORIZON, SEED)
EXPERIMENTS: dict[str, tuple[Option, ...]] = {
    "monte-carlo": (*_DESIGN, KEEP, UNIT),
    "coverage": (
        *(*_DESIGN, METHODS, LEVEL, BOOTSTRAP_DRAWS, BLOCK_LENGTH, BAND_DIVISOR),
        *(SIMULTANEOUS, UNIT),
    ),
}
_MODEL_SOURCES = ("file", "text", "matrices", "results")
_CHOICES = tuple(one.name for one in fields(Choices))


@dataclass(frozen=True, eq=False)
class EconomyEntry:
    key: str
    label: str
    family: EconomyFamily
    parameters: Axes


@dataclass(frozen=True, eq=False)
class EstimatorEntry:
    key: str
    estimator: Estimator


@dataclass(frozen=True, eq=False)
class BatchFile:
    """A batch file whose keys and values are valid. Nothing is solved yet."""

    experiment: str
    economies: tuple[EconomyEntry, ...]
    estimators: tuple[EstimatorEntry, ...]
    settings: Axes
    text: str = field(repr=False)


def read_batch(path: str | PathLike[str]) -> BatchFile:
    """Model files are looked for relative to the batch file."""
    file = Path(path).expanduser()
    try:
        with file.open("rb") as stream:  # Windows PowerShell writes UTF-16.
            wide = stream.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        text = file.read_text(encoding="utf-16" if wide else "utf-8-sig")
    except OSError as error:
        raise BatchFileError(f"Cannot open the batch file {file}: {error.strerror}.") from None
    except ValueError:
        raise BatchFileError(f"{file} is not UTF-8 text. Save it with that encoding.") from None
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise BatchFileError(f"{file.name} is not valid TOML: {error}.") from None

    _check_version(document)
    check_keys(document, ("version", "experiment", "settings", "economies", "estimators"), "")
    experiment = entry(document, "experiment", str, "", "monte-carlo")
    if experiment not in EXPERIMENTS:
        hint = "A sweep is a monte-carlo with lists of values."
        raise fault("experiment", f"{unknown_name('experiment', experiment, EXPERIMENTS)} {hint}")
    economies = [_economy(*one, file.parent) for one in tables(document, "economies")]
    for key, table in tables(document, "economies"):
        if version_needed(table) > document["version"]:
            raise fault(key, f"Its companions or results need the line: version = {VERSION}")
    estimators = [each for one in tables(document, "estimators") for each in _estimators(*one)]
    _check_labels([(one.key, one.label) for one in economies])
    _check_labels([(one.key, one.estimator.label) for one in estimators])
    settings = _settings(entry(document, "settings", dict, "", {}), experiment, estimators)

    studies = sum(_size(one.parameters) for one in economies) * _size(settings)
    studies *= len(estimators) if experiment == "coverage" else 1
    if studies > MAX_STUDIES:
        raise LimitError(
            f"The grid has {studies:,} studies, and the limit is {MAX_STUDIES:,}. Shorten its "
            "lists, or split it between files."
        )
    return BatchFile(experiment, tuple(economies), tuple(estimators), settings, text)


def version_needed(table: Settings) -> int:
    """For an economy, or for the settings."""
    return VERSION if {"companions", "results", UNIT.name, SIMULTANEOUS.name} & table.keys() else 1


def _check_version(document: Settings) -> None:
    if "version" not in document:
        raise fault("version", f"It is missing. Start the file with the line: version = {VERSION}")
    if type(version := document["version"]) is not int or not 1 <= version <= VERSION:
        raise fault(
            "version",
            f"Only versions 1 to {VERSION} of the study format can be read, not {version!r:.20}. "
            "Correct the line, or update SVAR Lab.",
        )


def _economy(key: str, table: Settings, folder: Path) -> EconomyEntry:
    check_keys(
        table, ("name", "label", "parameters", "companions", *_MODEL_SOURCES, *_CHOICES), key
    )
    name = entry(table, "name", str, key)
    sources = [one for one in _MODEL_SOURCES if one in table]
    if len(sources) > 1 or (not sources and name is None):
        raise fault(
            key, f"Give the name of a built-in economy, or one of {listed(_MODEL_SOURCES)}."
        )
    if sources:
        family = _model_family(key, table, sources[0], folder)
    elif name not in ECONOMIES:
        raise fault(f"{key}.name", unknown_name("economy", name, ECONOMIES))
    else:
        check_keys(table, ("name", "label", "shock", "parameters"), key)
        family = ECONOMIES[name]
    given = entry(table, "parameters", dict, key, {})
    parameters = dict(read_axes(given, (SHOCK, *family.options), f"{key}.parameters"))
    if not sources and SHOCK.name in table:
        if SHOCK.name in given:
            raise fault(f"{key}.shock", "It is among the parameters too. Give it once.")
        choices = tuple((shock, shock) for shock in family.designs)
        option = Choice(name=SHOCK.name, label="", explanation="", default="", choices=choices)
        parameters |= read_axes({SHOCK.name: table[SHOCK.name]}, [option], key)
    return EconomyEntry(
        key, entry(table, "label", str, key, name or family.name), family, parameters
    )


def _model_family(key: str, table: Settings, source: str, folder: Path) -> EconomyFamily:
    name, inner = table.get("name", "model"), f"{key}.{source}"
    content = entry(table, source, str if source in ("file", "text") else dict, key)
    if "companions" in table and source not in ("file", "text"):
        raise fault(f"{key}.companions", "Only a model from file or text has companions.")
    with at(inner):
        if source == "file":
            paths = [content, *map(str, entry(table, "companions", list, key, []))]
            file, *places = (one if one.startswith("~") else folder / one for one in paths)
            model = open_model(file, places)
        elif source == "text":
            files = entry(table, "companions", dict, key, {})
            given = {one: _unpacked(files[one], joined(f"{key}.companions", one)) for one in files}
            model = parse_model(content, name, given)
        elif source == "results":
            model = parse_model(_unpacked(content, inner), name)
        else:
            check_keys(content, (*"ABCD", "variables", "shocks"), inner)
            if missing := [letter for letter in "ABCD" if letter not in content]:
                raise fault(f"{inner}.{missing[0]}", "It is missing. Give all of A, B, C and D.")
            names = (entry(content, one, list, inner, ()) for one in ("variables", "shocks"))
            model = matrix_model([content[letter] for letter in "ABCD"], name, *names)
    choices = {}
    for choice in (one for one in _CHOICES if one in table):
        kind = {"logs": (bool, list), "percent": (bool, list), "shock": str}.get(choice, list)
        choices[choice] = entry(table, choice, kind, key)
        with at(f"{key}.{choice}"):
            model.family(**choices)
    with at(key):
        return model.family(**choices)


def _unpacked(content: object, key: str) -> str | bytes:
    match content:
        case str():
            return content
        case {"base64": str(letters), **others} if not others:
            with suppress(ValueError):
                return b64decode(letters, validate=True)
    raise fault(key, 'This must be the text of a file, or { base64 = "..." } with its bytes.')


def _estimators(key: str, table: Settings) -> Iterator[EstimatorEntry]:
    """One for every combination of its options' values."""
    check_keys(table, ("name", "label", "options"), key)
    name = entry(table, "name", str, key, "")
    with at(f"{key}.name"):
        method = estimator(name).method
    axes = read_axes(entry(table, "options", dict, key, {}), method.options, f"{key}.options")
    if _size(axes) > MAX_ESTIMATORS:
        raise fault(f"{key}.options", f"These make over {MAX_ESTIMATORS:,} estimators, the limit.")
    label = entry(table, "label", str, key)
    varied = [one for one in method.options if len(axes.get(one.name, ())) > 1]
    for options in points(axes):
        own = ", ".join(f"{one.name}={one.to_text(options[one.name])}" for one in varied)
        full_label = f"{label} ({own})" if label is not None and own else label
        yield EstimatorEntry(key, estimator(name, full_label, **options))


def _settings(table: Settings, experiment: str, estimators: list[EstimatorEntry]) -> Axes:
    """The experiment's own, and options shared by the estimators that do not set them."""
    options = {option.name: option for option in EXPERIMENTS[experiment]}
    for one in estimators:
        for option in one.estimator.method.options:
            if option.name not in one.estimator.given:
                options.setdefault(option.name, option)
    for name in table:
        if name in ESTIMATOR_OPTIONS and name not in options:
            reason = "It would change nothing: each estimator lacks this option or sets its own."
            raise fault(f"settings.{name}", reason)
    axes = read_axes(table, options.values(), "settings")
    for name in (KEEP.name, METHODS.name):
        if len(axes.get(name, ())) > 1:
            raise fault(f"settings.{name}", "Give one list of names: one run records them all.")
    return axes


def _check_labels(labelled: list[tuple[str, str]]) -> None:
    seen: set[str] = set()
    for key, label in labelled:
        if label in seen:
            raise fault(key, f"{label!r:.100} is listed twice. Give one of them another label.")
        seen.add(label)


def _size(axes: Axes) -> int:
    return math.prod(map(len, axes.values()))
