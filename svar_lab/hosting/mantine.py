"""Imports Mantine Components without the 180 or so that no page uses.

Defining their classes would take a sixth of the time until the server first answers.
"""

import re
import sys
from collections.abc import Iterable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

_PACKAGE = "dash_mantine_components"


def import_components_named_in(folders: Iterable[Path]) -> None:
    """Those written `dmc.Name` load now, since Dash describes them to the browser with the page.

    Any other loads when it is asked for.
    """
    if _PACKAGE in sys.modules:
        return
    # The package takes its components from this module of its own, which imports them all.
    listing: Any = ModuleType(f"{_PACKAGE}._imports_")
    listing.__all__ = []
    sys.modules[listing.__name__] = listing
    package: Any = import_module(_PACKAGE)
    package.__getattr__ = _component
    sources = b"".join(path.read_bytes() for folder in folders for path in folder.rglob("*.py"))
    for name in set(re.findall(rb"dmc\.([A-Z]\w*)", sources)):
        getattr(package, name.decode(), None)


def _component(name: str) -> Any:
    if not (name[:1].isupper() and find_spec(f"{_PACKAGE}.{name}")):
        raise AttributeError(f"module {_PACKAGE!r} has no attribute {name!r}")
    component = getattr(import_module(f"{_PACKAGE}.{name}"), name)
    setattr(sys.modules[_PACKAGE], name, component)
    return component
