"""The options that say which series an estimator sees, and in which form."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from svar_core.economies.economy import VARIABLES, Economy
from svar_core.errors import OptionError
from svar_core.identification import shorthands
from svar_core.options import Names, Settings
from svar_core.reduced_form.history import Offer
from svar_core.series import DIFFERENCE, FORM_WORDS, Series, variables_of


@dataclass(frozen=True, kw_only=True)
class Forms(Names):
    """Entries such as "rate:difference" and "prices:0.97". A dictionary may say the same."""

    @property
    def allowed(self) -> str:
        return (
            "a list of variable:form, each variable once, where the form is level, difference or "
            "the α from 0 to 1 of a quasi-difference"
        )

    def check(self, value: Any) -> tuple[str, ...]:
        given = value
        if isinstance(value, Mapping):
            given = [f"{name}:{form}" for name, form in value.items()]
        entries = super().check(given)
        try:
            weights = self.weights(entries)
        except ValueError:
            raise self.refusal(value) from None
        if len(weights) < len(entries) or not all(n and 0 <= w <= 1 for n, w in weights.items()):
            raise self.refusal(value)
        words = {weight: word for word, weight in FORM_WORDS.items()}
        return tuple(f"{name}:{words.get(w, w)}" for name, w in sorted(weights.items()))

    @staticmethod
    def weights(entries: tuple[str, ...]) -> dict[str, float]:
        """Each variable's weight on its last value."""
        parts = (entry.rpartition(":") for entry in entries)
        return {
            name.strip(): float(FORM_WORDS.get(form.strip().lower(), form))
            for name, _, form in parts
        }


FORMS = Forms(
    name="forms",
    label="Forms",
    explanation="How variables enter the VAR, as in output:difference. The rest enter as usual.",
    term="differences",
)
SERIES_OPTIONS = (*shorthands.SECOND_FORM, VARIABLES, FORMS)


def chosen_series(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    """The chosen variables, each in the form that is asked for, or else in its usual one."""
    names = settings.get("variables") or offer.usual
    in_levels = offer.economy.dynamics.kept_in_levels if offer.economy else ()
    usual = [Series(name) if name in in_levels else offer.observed(name) for name in names]
    weights = shorthands.forms(settings, names) | stated_forms(offer, settings)
    return tuple(Series(name, weights.get(name, weight)) for name, weight in usual)


def stated_forms(offer: Offer, settings: Settings) -> dict[str, float]:
    """They may cover variables that only other estimators of a study use."""
    weights = Forms.weights(settings.get(FORMS.name, ()))
    for name in weights:
        offer.observed(name, FORMS.name)
    return weights


def position_of(name: str, series: tuple[Series, ...], option: str) -> int:
    """Where a variable stands in the VAR."""
    names = variables_of(series)
    if name not in names:
        raise OptionError(
            f"{option} names {name!r:.60}, which is not in the VAR. Choose from "
            f"{', '.join(names)}, or list it in variables.",
            option,
        )
    return names.index(name)


def own_position(
    series: tuple[Series, ...],
    economy: Economy | None,
    settings: Settings,
    option: str,
    otherwise: str = "",
) -> int:
    """That of the shock's own variable: as the option says, or else the economy's design."""
    names = variables_of(series)
    usual = economy.design.own_variable if economy else ""
    if usual not in names:
        usual = otherwise or shorthands.own_variable(names)
    return position_of(settings.get(option) or usual, series, option)


def differenced_first(
    series: tuple[Series, ...], offer: Offer, settings: Settings
) -> tuple[Series, ...]:
    """A long-run restriction is on the summed responses of the first series.

    In an economy that series is therefore differenced. A user's data are taken as they come.
    """
    first, *rest = series
    if offer.economy is None:
        return series
    if stated_forms(offer, settings).get(first.variable, DIFFERENCE) != DIFFERENCE:
        raise OptionError(
            f"A long-run restriction needs its first variable, {first.variable}, in differences. "
            "Leave it out of forms, or put another variable first.",
            FORMS.name,
        )
    return (Series(first.variable, DIFFERENCE), *rest)
