"""The controls of the Model step: the VAR that the estimators share, and any one's own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import svar_core as sv
from svar_core.options import Integer, Option, Settings
from svar_core.reduced_form.specification import DOF_ADJUST, LAGS, VAR_OPTIONS
from svar_lab.views.data.option_controls import Asker

SHARED = "shared"
_COMMON = {option.name: option for option in VAR_OPTIONS}
_IN_FRONT = ("deterministic", "exclude", "prior")
_ALL = "all"


def is_of_the_var(option: Option) -> bool:
    """Any other option is the scheme's, and belongs to the Identification step."""
    return option.name in _COMMON


def _is_shared(option: Option) -> bool:
    """A method may give one of the VAR's names to choices of its own."""
    common = _COMMON.get(option.name)
    choices = [getattr(one, "choices", ()) for one in (option, common)]
    return common is not None and choices[0] == choices[1]


@dataclass(frozen=True)
class SharedVar:
    asker: Asker
    usual: Settings
    """What the design or study file has, under the names that it uses."""
    values: Settings
    editing: str
    """The number of the estimator whose own VAR is on show. Empty in another step."""

    @classmethod
    def ask(
        cls,
        asker: Asker,
        keys: str,
        given: Sequence[sv.Estimator],
        starts: Mapping[str, sv.Estimator],
        *,
        shown: bool,
    ) -> "SharedVar":
        """`starts` are the listed estimators, by number, before their options are asked for."""
        form = asker.form
        usual = {name: one.default for name, one in _COMMON.items()} | {DOF_ADJUST.name: True}
        for one in reversed(given):
            shared = filter(_is_shared, one.method.options)
            usual |= {option.name: one.settings[option.name] for option in shared}

        has_own = any(form.is_set(f"{keys}e.{n}.{name}") for n in starts for name in _COMMON)
        form.section(
            "Estimators and their VAR", hidden=not (shown and (len(starts) > 1 or has_own))
        )
        editing = form.choose(
            f"{keys}e.var",
            "Set the VAR of",
            {_ALL: "All estimators"} | {n: f"{one.label} alone" for n, one in starts.items()},
            explanation="Estimators share one VAR, save for what you set for one alone.",
        )
        needed = {o.name for one in starts.values() for o in one.method.options if _is_shared(o)}
        values: dict[str, Any] = {}
        for name, option in _COMMON.items():
            if option.matters(values):
                if name in needed:
                    _section(asker, "the VAR", option, hidden=not shown or editing != _ALL)
                else:
                    form.section("Other methods' options", hidden=True)
                values[name] = asker.ask(option, keys + name, usual[name])
        return cls(asker, usual, values, editing if shown else "")

    def ask_own(
        self, number: str, keys: str, start: sv.Estimator, given: sv.Estimator | None
    ) -> dict[str, Any]:
        """An estimator's values of the VAR's options: the shared ones, unless it has its own."""
        values: dict[str, Any] = {}
        for option in filter(is_of_the_var, start.method.options):
            if not option.matters(values):
                continue
            name, shared = option.name, _is_shared(option)
            default = start.settings[name]
            follows = shared and name in self.values and (not given or default == self.usual[name])
            if shared:
                _section(self.asker, f"VAR {number}", option, hidden=self.editing != number)
            else:
                hidden = self.editing not in (_ALL, number)
                self.asker.form.section(f"For {start.label}", hidden=hidden)
            if name == LAGS.name and isinstance(option, Integer):
                own = replace(option, keywords=(SHARED, *option.keywords), slider=None)
                lags = self.asker.ask(own, keys + name, SHARED if follows else default)
                values[name] = self.values[name] if lags == SHARED else lags
            elif follows:
                values[name] = self._now.ask(option, keys + name, self.values[name])
            else:
                values[name] = self.asker.ask(option, keys + name, default)
        return values

    def departures(self, estimator: sv.Estimator) -> list[Option]:
        """The options in which this estimator's VAR is not the shared one."""
        return [
            option
            for option in filter(_is_shared, estimator.method.options)
            if estimator.settings[option.name] != self.values.get(option.name, option.default)
        ]

    @property
    def _now(self) -> Asker:
        """For defaults that name the variables as they are called now."""
        names = {**self.asker.variables, **self.asker.aside}
        return replace(self.asker, numbers={name: number for number, name in names.items()})


def _section(asker: Asker, subject: str, option: Option, *, hidden: bool) -> None:
    folded = option.advanced and option.name not in _IN_FRONT
    title = f"More about {subject}" if folded else subject[0].upper() + subject[1:]
    asker.form.section(title, folded=folded, hidden=hidden)
