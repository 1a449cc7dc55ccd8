"""The choices above a result: its variable, its shock, and whether it is cumulated."""

from collections.abc import Sequence

from svar_core.data.choices import AUTO
from svar_lab.kit import Visit
from svar_lab.kit.wording import in_words
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.findings import Findings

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


def ask_shock(visit: Visit, setup: Setup, found: Findings) -> str:
    """One choice for every view, so that the shock on show is the one that is tested."""
    names = list(found.table("responses")["shock"].unique())
    return ask_among(visit, f"{setup.keys}show.shock", "Shock", names)


def ask_variable(visit: Visit, setup: Setup, among: Sequence[str], *, or_all: bool) -> str | None:
    """At first hours, or else the second variable. None stands for all."""
    names = {number: name for number, name in setup.variables.kept.items() if name in among}
    numbers = list(names)
    usual = next((n for n in numbers if names[n] == "hours"), numbers[min(1, len(numbers) - 1)])
    key = f"{setup.keys}show.variable"
    labels = {number: in_words(name) for number, name in names.items()}
    return names.get(
        visit.toolbar.choose(key, "Variable", labels | ({ALL: "All"} if or_all else {}), usual)
    )


def ask_among(visit: Visit, key: str, label: str, names: Sequence[str]) -> str:
    """One of these names, without a control if there is no other."""
    choices = {str(place): name for place, name in enumerate(dict.fromkeys(names), 1)}
    labels = {place: " ".join(map(in_words, name.split(" "))) for place, name in choices.items()}
    return choices[visit.toolbar.choose(key, label, labels) if len(choices) > 1 else "1"]
