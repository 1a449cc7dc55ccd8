"""The choices above a result: its variable, its shock, and whether it is cumulated."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from svar_core.data.choices import AUTO
from svar_lab.kit import Visit
from svar_lab.kit.fields import Exact
from svar_lab.kit.wording import in_words
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.findings import Findings
from svar_lab.views.data.shock_controls import offer_changes

ALL = "all"


def offer_cumulation(visit: Visit, setup: Setup, variable: str | None) -> None:
    """For a variable built as a change: its own response, or that of the level behind it."""
    for number, one in setup.variables.formulas.items():
        if one.name == variable and (one.difference or one.cumulate == "yes"):
            key = f"{setup.keys}v.{number}.cumulate"
            summed = AUTO if one.difference else "yes"
            changes = {"Cumulated": {key: summed}, "Not cumulated": {key: "no"}}
            pressed = "Cumulated" if one.series.difference else "Not cumulated"
            visit.toolbar.buttons("Cumulation", changes, [pressed])


@dataclass(frozen=True, kw_only=True)
class _Choice(Exact):
    """In a view that needs one shock or variable, all of them stand for the usual one."""

    most_buttons: int = 2

    def check(self, value: Any) -> str:
        return self.default if value == ALL not in self.words else super().check(value)


def ask_shock(visit: Visit, setup: Setup, found: Findings) -> str:
    """One choice for every view, so that the shock on show is the one that is tested."""
    return str(_ask_shock(visit, setup, found, {}))


def ask_shock_or_all(visit: Visit, setup: Setup, found: Findings) -> str | None:
    """The same choice, with the controls that change the shock. None stands for all."""
    shock = _ask_shock(visit, setup, found, {ALL: "All shocks"})
    shown: dict[int, str] = {}
    for fit in found.fits.values():
        for number, name in enumerate(fit.shock_names, 1):
            if shock in (None, name):
                shown.setdefault(number, name)
    fixed = any(fit.estimator.method.gives == "set" for fit in found.fits.values())
    offer_changes(visit.toolbar, setup.keys, shown, fixed)
    return shock


def wants_all_shocks(visit: Visit, setup: Setup) -> bool:
    """Before the shocks are known."""
    return visit.toolbar.given(f"{setup.keys}show.shock") == ALL


def _ask_shock(visit: Visit, setup: Setup, found: Findings, more: dict[str, str]) -> str | None:
    names = dict.fromkeys(name for fit in found.fits.values() for name in fit.shock_names)
    shocks = {str(place): name for place, name in enumerate(names, 1)}
    labels = {place: _label(name) for place, name in shocks.items()} | more
    if len(shocks) == 1:
        return shocks["1"]
    return shocks.get(_choose(visit, f"{setup.keys}show.shock", "Shock", labels, "1"))


def ask_variable(visit: Visit, setup: Setup, among: Sequence[str], *, or_all: bool) -> str | None:
    """None stands for all. That is the first choice, unless rivals are compared on one variable."""
    names = {number: name for number, name in setup.variables.kept.items() if name in among}
    numbers = list(names)
    usual = next((n for n in numbers if names[n] == "hours"), numbers[min(1, len(numbers) - 1)])
    if or_all and len(names) > 2 and len(setup.estimators) == 1 and names[usual] != "hours":
        usual = ALL
    key = f"{setup.keys}show.variable"
    labels = {number: in_words(name) for number, name in names.items()}
    return names.get(
        _choose(visit, key, "Variable", labels | ({ALL: "All"} if or_all else {}), usual)
    )


def ask_among(visit: Visit, key: str, label: str, names: Sequence[str]) -> str:
    """One of these names, without a control if there is no other."""
    choices = {str(place): name for place, name in enumerate(dict.fromkeys(names), 1)}
    labels = {place: _label(name) for place, name in choices.items()}
    return choices[_choose(visit, key, label, labels, "1") if len(choices) > 1 else "1"]


def _choose(visit: Visit, key: str, label: str, labels: dict[str, str], usual: str) -> str:
    choices = tuple(labels.items())
    option = _Choice(name=key, label=label, explanation="", default=usual, choices=choices)
    return str(visit.toolbar.ask(option))


def _label(name: str) -> str:
    return " ".join(map(in_words, name.split(" ")))
