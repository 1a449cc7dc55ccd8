"""Work that is put off until it is needed: cached properties, and a package's imports."""

import ast
import functools
import inspect
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        """Python 3.11's holds one lock for all instances, which would serialise the pool."""

        def __get__(self, instance: Any, owner: Any = None) -> Any:
            if instance is None:
                return self
            value = instance.__dict__[self.attrname] = self.func(instance)
            return value


def import_on_first_use(package: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """`__getattr__` and `__dir__` for a package that lists its names under `if TYPE_CHECKING`.

    The imports are read from the package's source, so editors and type checkers see the same ones.
    """
    module = sys.modules[package]
    homes = {
        alias.name: statement.module
        for statement in ast.walk(ast.parse(inspect.getsource(module)))
        if isinstance(statement, ast.ImportFrom) and statement.module
        for alias in statement.names
    }

    def attribute(name: str) -> Any:
        if name in homes:
            setattr(module, name, value := getattr(import_module(homes[name]), name))
            return value
        if name.isidentifier() and name[0] != "_" and find_spec(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}", name=name, obj=module)

    return attribute, lambda: sorted({*vars(module), *homes})


__all__ = ["cached_property", "import_on_first_use"]
