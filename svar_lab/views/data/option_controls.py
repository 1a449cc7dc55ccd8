"""How an estimator's option becomes a control on a page whose variables the user builds."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from svar_core.identification.instrument import INSTRUMENT, SHOCK
from svar_core.identification.local_projection import CONTEMPORANEOUS, CONTROLS
from svar_core.identification.restrictions import Restrictions
from svar_core.identification.shorthands import HOURS, PRODUCTIVITY
from svar_core.identification.vecm_options import RANK, rank_among
from svar_core.options import Choice, Names, Option, Variable
from svar_core.reduced_form.terms import EXOGENOUS
from svar_lab.kit import Form, Ordering
from svar_lab.kit.wording import in_words
from svar_lab.views.data.list_controls import Among, Words

_NAMING_ANY_SERIES = (INSTRUMENT, SHOCK, CONTROLS, CONTEMPORANEOUS, EXOGENOUS)
_NAMING_VARIABLES = {
    CONTROLS.name: "The usual ones",
    CONTEMPORANEOUS.name: "The usual ones",
    EXOGENOUS.name: "None",
    "variables": "All",
    "white_noise": "Only the differences",
}
"""With what choosing none means."""


@dataclass(frozen=True)
class Asker:
    """Asks for options, holding a variable by its entry's number so that a new name keeps it."""

    form: Form
    variables: Mapping[str, str]
    """The names now, by number."""
    numbers: Mapping[str, str]
    """The numbers, by the names that the design or study file uses."""
    aside: Mapping[str, str]
    """Like `variables`, those that are not in the VAR."""

    def ask(self, option: Option, key: str, default: Any) -> Any:
        label, why = option.label, about_data(option.explanation, self.variables.values())
        offered = {**self.variables, **(self.aside if option in _NAMING_ANY_SERIES else {})}
        shown = {number: in_words(name) for number, name in offered.items()}
        if option.name in _NAMING_VARIABLES:
            among = Among(
                name=option.name,
                label=label,
                explanation=why,
                term=option.term,
                default=self._numbers_of(default, offered),
                choices=tuple(shown.items()),
                empty=_NAMING_VARIABLES[option.name],
            )
            return tuple(offered[number] for number in self.form.ask(among, key=key))
        if isinstance(option, Variable):
            names = {"usual": "None" if option == INSTRUMENT else "Automatic", **shown}
            number = self.form.choose(
                option.name, label, names, self.numbers.get(default), why, key=key
            )
            return offered.get(number, "")
        if isinstance(option, Names) and not isinstance(option, Restrictions):
            option = Words(name=option.name, label=label, explanation=why, term=option.term)
        if option == RANK:
            option = rank_among(len(self.variables))
        if isinstance(option, Choice) and "truth" in option.words:
            option = replace(option, choices=tuple(c for c in option.choices if c[0] != "truth"))
        return self.form.ask(replace(option, default=default, explanation=why), key=key)

    def ordering(
        self, option: Option, key: str, default: Sequence[str], among: Sequence[str]
    ) -> tuple[str, ...]:
        """The variables `among`, first to last. Empty if that is the order they came in."""
        numbers = {name: number for number, name in self.variables.items()}
        offered = {numbers[name]: name for name in among}
        control = Ordering(
            name=option.name,
            label=option.label,
            explanation="Slowest first: a shock does not move, on impact, the variables above its "
            "own. Drag a row, or press ↑ or ↓ on its grip.",
            term=option.term,
            default=self._numbers_of(default, offered),
            choices=tuple((number, in_words(name)) for number, name in offered.items()),
        )
        names = tuple(offered[number] for number in self.form.ask(control, key=key))
        return () if names == tuple(among) else names

    def renamed(self, name: str) -> str:
        """What the design's or study file's variable is called now."""
        return {**self.variables, **self.aside}.get(self.numbers.get(name, ""), name)

    def _numbers_of(self, names: Sequence[str], offered: Mapping[str, str]) -> tuple[str, ...]:
        numbers = (self.numbers.get(name, "") for name in names)
        return tuple(number for number in numbers if number in offered)


def about_data(explanation: str, variables: Collection[str]) -> str:
    """Without what holds only in an economy, and without hours unless the data have them."""
    absent = [name for name in (HOURS.name, PRODUCTIVITY.name) if name not in variables]
    foreign = re.compile(rf"\b({'|'.join(['economy', 'Empty means', *absent])})\b")
    sentences = re.split(r"(?<=\.) (?=[A-Z])", explanation)
    return " ".join(one for one in sentences if not foreign.search(one))
