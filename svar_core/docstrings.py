"""Arguments that many functions share, described once and written into each function's help."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable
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
_STARS = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}


def documented(function: Function) -> Function:
    """Adds the `RECURRING` arguments that its docstring leaves out, in the signature's order."""
    text = inspect.getdoc(function) or ""  # Python's -OO removes docstrings.
    function.__doc__ = _with_parameters(text, function, _descriptions(text))
    return function


def plan_of(call: Callable[..., Any], plan: Callable[..., Any]) -> None:
    """Gives `plan` the descriptions that `call` has of the arguments that they share."""
    descriptions = _descriptions(inspect.getdoc(call) or "")
    plan.__doc__ = _with_parameters(inspect.getdoc(plan) or "", plan, descriptions)


def listing(entries: Iterable[tuple[str, str]]) -> str:
    """Names, each with its words indented below it."""
    return "\n".join(f"{name}\n{_indented(words)}" for name, words in entries)


def _descriptions(text: str) -> dict[str, str]:
    section = _OWN.search(text)
    return {
        name: " ".join(words.split())
        for name, words in _ENTRY.findall(section[1] if section else "")
    }


def _with_parameters(text: str, function: Callable[..., Any], own: dict[str, str]) -> str:
    known = RECURRING | own
    entries = [
        (_STARS.get(one.kind, "") + name, known[name])  # type: ignore[call-overload]
        for name, one in inspect.signature(function).parameters.items()
        if name in known
    ]
    opening, returns, rest = _OWN.sub("", text).partition("Returns\n---")
    return f"{opening}Parameters\n----------\n{listing(entries)}\n\n{returns}{rest}"


def _indented(words: str) -> str:
    return textwrap.fill(words, 92, initial_indent="    ", subsequent_indent="    ")
