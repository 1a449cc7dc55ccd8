"""What help() shows that is described once: recurring arguments, estimators and their options."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

RECURRING = {
    "data": "A table with a row a period and a column a variable, or the result of `prepare`.",
    "analysis": "An `Analysis`: the data, their recipe, the estimators and their bands.",
    "economy": "An `Economy`, or the name of one in `ECONOMIES`.",
    "estimator": "A name from `ESTIMATORS`, or the result of `estimator`.",
    "estimators": "One or several names from `ESTIMATORS`, or results of `estimator`. By default, "
    "those that suit the economy's shock of interest.",
    "options": "Options of the estimators, such as `lags`. Each goes to every estimator that has "
    "it and was not given its own.",
    "sample_size": "The periods in each simulated sample.",
    "draws": "How many samples to simulate.",
    "bootstrap_draws": "How many draws each sample's band rests on.",
    "horizon": "The last period after the shock. Horizon 0 is the impact.",
    "level": "The share of samples in which a band should hold the truth, such as 0.9.",
    "seed": "Picks the random numbers. The same seed gives the same result on any machine.",
    "keep": "Names from `STATISTICS` to record besides the responses.",
    "statistic": "What to summarise: 'response', or another statistic that was recorded.",
    "measure": "A name from `MEASURES`, such as 'rmse' or 'bias'.",
    "variable": "The variable whose response is looked at.",
    "variables": "The observables to use, by default those of the economy's usual VAR.",
    "unit": "Scales the shocks to move this variable by one on impact. By default they are of one "
    "standard deviation.",
    "mapping": "From a variable's name to the economy's observable, where the two differ.",
    "block_length": "The periods in a block of the method 'block', or 'auto'.",
    "band_divisor": "'corrected' makes the bands with the divisor T - k; 'estimate' with the "
    "estimate's own, as in the papers.",
    "threads": "How many cores to use, by default all. The result does not depend on it.",
    "scheduler": "A Dask address or client, which moves the work to a cluster.",
    "progress": "A function of the pieces done and their total, or False for silence. By default "
    "a long call shows a bar in a terminal or notebook.",
}

_OWN = re.compile(r"^Parameters\n-+\n(.*?)\n\n(?=\w+\n-+\n)", re.MULTILINE | re.DOTALL)
_ENTRY = re.compile(r"^\**(\w+).*\n((?:    .*\n?)+)", re.MULTILINE)
_WIDTH = 88
_STARS: dict[object, str] = {
    inspect.Parameter.VAR_POSITIONAL: "*",
    inspect.Parameter.VAR_KEYWORD: "**",
}


def documented(function: Function) -> Function:
    """Adds the `RECURRING` arguments that its docstring leaves out, in the signature's order."""
    text = inspect.getdoc(function) or ""  # Python's -OO removes docstrings.
    section = _OWN.search(text)
    known = RECURRING | dict(_ENTRY.findall(section[1] if section else ""))
    entries = [
        (_STARS.get(one.kind, "") + name, known[name])
        for name, one in inspect.signature(function).parameters.items()
        if name in known
    ]
    function.__doc__ = _before("Returns", _OWN.sub("", text), "Parameters", _listing(entries))
    return function


def listing(described: Mapping[str, Any]) -> Callable[[Function], Function]:
    """Adds a section that names and explains each of these estimators or economies."""

    def add(function: Function) -> Function:
        lines = (f"- `{name}`: {one.explanation}" for name, one in described.items())
        notes = "\n".join(textwrap.fill(line, _WIDTH, subsequent_indent="  ") for line in lines)
        function.__doc__ = _before("Examples", inspect.getdoc(function) or "", "Notes", notes)
        return function

    return add


class OwnHelp:
    """As a class's `__doc__`, it lets `help()` on an instance list that one's options."""

    def __init__(self, cls: type, method_of: Callable[[Any], Any]) -> None:
        self._usual, self._method_of = cls.__doc__, method_of

    def __get__(self, instance: object, owner: type | None = None) -> str | None:
        if instance is None:
            return self._usual
        method = self._method_of(instance)
        options = _listing(
            (f"{one.name} = {one.default!r}", f"{one.explanation} It must be {one.allowed}.")
            for one in method.options
        )
        opening = textwrap.fill(f"{method.label}. {method.explanation}", _WIDTH)
        return f"{opening}\n\nOptions\n-------\n{options}"


def _before(later: str, text: str, title: str, content: str) -> str:
    opening, heading, rest = text.partition(f"{later}\n---")
    return f"{opening}{title}\n{'-' * len(title)}\n{content}\n\n{heading}{rest}"


def _listing(entries: Iterable[tuple[str, str]]) -> str:
    wrapper = textwrap.TextWrapper(_WIDTH, initial_indent="    ", subsequent_indent="    ")
    return "\n".join(f"{name}\n{wrapper.fill(' '.join(words.split()))}" for name, words in entries)
