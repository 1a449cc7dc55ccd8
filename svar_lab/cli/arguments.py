"""Command-line options that come from the economies' and estimators' own descriptions."""

import re
from collections.abc import Iterable, Sequence
from typing import Annotated

import typer
from rich import box
from rich.table import Table
from rich.text import Text

import svar_core as sv
from svar_core.identification.registry import ALIASES
from svar_core.options import Option

Estimators = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME",
        help=f"{', '.join([*sv.ESTIMATORS, *ALIASES])}. Repeat it for several; lsf:lags=12 gives "
        "one its own options. The default is long-run, or those that suit an economy's shock.",
    ),
]


def free_options(words: Sequence[str]) -> dict[str, str]:
    """`--rho-l 0.9 --lags=8 --dof-adjust` as text by option name; a bare option is true."""
    options: dict[str, str] = {}
    waiting = None
    for word in words:
        if word.startswith("--"):
            name, equals, value = word[2:].partition("=")
            name = name.replace("-", "_")
            if name in options:
                raise sv.OptionError(f"--{name.replace('_', '-')} is given twice.", name)
            options[name], waiting = (value, None) if equals else ("true", name)
        elif waiting:
            options[waiting], waiting = word, None
        else:
            raise sv.OptionError(f"{word!r} follows no option. Write, say, --economy rbc-cev.")
    return options


def read_estimator(text: str) -> sv.Estimator:
    """`lsf`, or with options of its own, `lsf:lags=12:bandwidth=20`."""
    name, *settings = re.split(r":(?=[\w-]+=)", text)
    pairs = (setting.split("=", 1) for setting in settings)
    return sv.estimator(name, **{option.replace("-", "_"): value for option, value in pairs})


def options_table(title: str, options: Iterable[Option], prefix: str = "--") -> Table:
    table = Table("Option", "Default", "Meaning", title=Text(title), box=box.SIMPLE_HEAD)
    for option in options:
        default = f"{option.default:g}" if isinstance(option.default, float) else None
        cells = (
            f"{prefix}{option.name.replace('_', '-')}",
            default or option.to_text(option.default),
            f"{option.explanation} Must be {option.allowed}.",
        )
        table.add_row(*map(Text, cells))
    return table
