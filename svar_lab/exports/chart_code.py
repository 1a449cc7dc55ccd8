"""Python that draws a chart from its table, written from the chart's description.

Each array of a layer is looked up in the table, and written as the expression that gives it. So
the chart follows when a reader changes the script above it. Only what the table does not hold,
such as a line of reference, is written out as numbers.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import MISSING, fields, is_dataclass
from typing import Any, NamedTuple

import pandas as pd

from svar_core.figures import Figure, Layer, Look, Panel
from svar_lab.exports.python import literal
from svar_lab.exports.table_lookup import Lookup, Selection

_ARRAYS = ("x", "y", "lower", "upper", "at", "centre")
_NAMES = r"\b(Area|Axis|Band|Bars|Figure|Headings|HeatMap|Intervals|Line|Look|Panel|Points)\("
_TEXT = r"'(?:\\.|[^'\\])*'" r'|"(?:\\.|[^"\\])*"'
_IMPORT, _PANDAS = "import svar_core as sv\n", "import pandas as pd\n"
_FIXED = "# Where numbers are written out, they are the page's, and do not follow the table.\n"
_INDENT = " " * 4


class _Value(NamedTuple):
    """What may differ between panels that are otherwise written alike, and so be an argument."""

    name: str
    code: str


_Text = list[str | _Value]


def finished_script(code: str, table: pd.DataFrame, figure: Figure | str | None, name: str) -> str:
    """A card's code, which leaves its numbers in `table`, goes on to print and to draw them.

    Where the library describes the chart itself, `figure` is the expression that gives it.
    """
    code = f"{code.rstrip()}\nprint(table.to_string(index=False))\n"
    if figure is None:
        return code
    showing = f"chart.plot().show()  # To keep it: chart.plot().savefig({f'{name}.pdf'!r})\n"
    if isinstance(figure, str):
        return f"{code}\nchart = {figure}\n{showing}"
    drawing = _chart(figure, table)
    outside_text = re.sub(_TEXT, "", drawing)
    used = ", ".join(sorted(set(re.findall(_NAMES, outside_text))))
    imports = f"{_IMPORT}from svar_core.figures import {used}\n"
    if "pd." in outside_text and _PANDAS not in code:
        imports = f"{_PANDAS}\n{imports}"
    code = code.replace(_IMPORT, imports, 1) if _IMPORT in code else imports + code
    fixed = _FIXED * bool(re.search(r"\[-?\d+\.\d+, ", outside_text))
    return f"{code}\n\n{fixed}{drawing}{showing}"


def _chart(figure: Figure, table: pd.DataFrame) -> str:
    lookup = Lookup(table)
    texts = [_panel(panel, lookup) for panel in figure.panels]
    alike: dict[tuple[str, ...], list[int]] = {}
    for place, text in enumerate(texts):
        shape = tuple(one if isinstance(one, str) else one.name for one in text)
        alike.setdefault(shape, []).append(place)
    functions, calls = [], dict[int, str]()
    for number, places in enumerate(alike.values(), 1):
        name = "panel" if len(alike) == 1 else f"panel_{number}"
        function, arguments = _function(name, [texts[place] for place in places])
        functions.append(function)
        calls |= {at: f"{name}({one})" for at, one in zip(places, arguments, strict=True)}
    panels = "".join(f"{_INDENT}{calls[place]},\n" for place in range(len(texts)))
    rest = _flat(_call(figure, {"panels": ["panels"]}, ignored=("size",)))
    return "\n\n".join([*functions, f"panels = [\n{panels}]\nchart = {rest}\n"])


def _function(name: str, texts: Sequence[_Text]) -> tuple[str, list[str]]:
    """One function for all these panels, and the arguments that give each."""
    parameters: dict[tuple[str, ...], str] = {}
    body = ""
    for parts in zip(*texts, strict=True):
        codes = tuple(one if isinstance(one, str) else one.code for one in parts)
        if isinstance(first := parts[0], _Value) and len(set(codes)) > 1:
            taken = sum(one.rstrip("0123456789") == first.name for one in parameters.values())
            body += parameters.setdefault(codes, first.name + (str(taken + 1) if taken else ""))
        else:
            body += codes[0]
    arguments = [", ".join(codes[at] for codes in parameters) for at in range(len(texts))]
    return f"def {name}({', '.join(parameters.values())}):\n{body}", arguments


def _panel(panel: Panel, lookup: Lookup) -> _Text:
    text: _Text = [f"{_INDENT}layers = []\n"]
    current: Selection | None = None
    for layer in panel.layers:
        arrays = {name: getattr(layer, name) for name in _ARRAYS if hasattr(layer, name)}
        selection, found = lookup.find(arrays, current)
        if found and selection != current:
            text += _rows(current := selection)
        given: dict[str, _Text] = {name: [code] for name, code in found.items()}
        text += [f"{_INDENT}layers.append(", *_call(layer, given), ")\n"]
    return [*text, f"{_INDENT}return ", *_call(panel, {"layers": ["layers"]}), "\n"]


def _rows(selection: Selection) -> _Text:
    tests: list[_Text] = [
        [f"table[{column!r}] == ", _Value(_argument(column), literal(value))]
        for column, value in selection
    ]
    if len(tests) > 1:
        tests = [["(", *one, ")"] for one in tests]
    picked = ["[", *_joined(tests, " & "), "]"] if tests else []
    return [f"{_INDENT}rows = table", *picked, "\n"]


def _argument(column: object) -> str:
    """A column's name may be a user's text, or one that the script needs."""
    known = ("estimator", "variable", "shock", "method", "part", "horizon")
    return str(column).lower() if str(column).lower() in known else "key"


def _call(
    part: Figure | Panel | Layer, given: dict[str, _Text], ignored: Sequence[str] = ()
) -> _Text:
    """Its constructor, without the fields that are at their defaults."""
    positional, named = [], []
    for field in fields(part):
        value = getattr(part, field.name)
        default = field.default_factory() if callable(field.default_factory) else field.default
        code = given.get(field.name) or [_Value(field.name, _written(value))]
        if default is MISSING:
            positional.append(code)
        elif field.name not in ignored and _written(value) != _written(default):
            named.append((field.kw_only, [f"{field.name}=", *code]))
    keywords = [code for _, code in sorted(named, key=lambda one: bool(one[0]))]
    return [f"{type(part).__name__}(", *_joined([*positional, *keywords], ", "), ")"]


def _written(value: Any) -> str:
    if isinstance(value, Look):
        usual = Look(value.colour)
        return f"Look({', '.join(map(repr, value[:1] if value == usual else value))})"
    if is_dataclass(value):
        return _flat(_call(value, {}))  # type: ignore[arg-type]
    if hasattr(value, "_fields"):
        return f"{type(value).__name__}({', '.join(map(literal, value))})"
    return literal(value)


def _joined(texts: Sequence[_Text], between: str) -> Iterator[str | _Value]:
    for place, text in enumerate(texts):
        yield from [between] * bool(place) + text


def _flat(text: _Text) -> str:
    return "".join(one if isinstance(one, str) else one.code for one in text)
