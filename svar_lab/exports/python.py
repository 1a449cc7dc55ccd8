"""Pieces of the Python that pages show and exports write. Users' text stays in string literals."""

from collections.abc import Sequence

import svar_core as sv


def script(*lines: str, imports: Sequence[str] = ()) -> str:
    """These lines, after the library's import and any others."""
    return "\n".join(["import svar_core as sv", *imports, "", *lines]) + "\n"


def estimator_code(one: sv.Estimator) -> str:
    """Its name, if that says everything; otherwise the call that makes it."""
    if not one.given and one.label == one.name:
        return repr(one.name)
    options = "".join(f", {name}={value!r}" for name, value in one.given.items())
    return f"sv.estimator({one.name!r}, label={one.label!r}{options})"
