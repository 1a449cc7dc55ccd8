"""The options that say which series an estimator sees, and in which form."""

from svar_core.economies.economy import VARIABLES
from svar_core.errors import OptionError
from svar_core.options import Choice, Number, Settings, Slider
from svar_core.reduced_form.history import Offer
from svar_core.series import DIFFERENCE, LEVEL, Series, variables_of

HOURS = Choice(
    name="hours",
    label="Hours enter as",
    explanation="The form of hours (failing that name, of the second variable) in the VAR.",
    default="observed",
    choices=(
        ("observed", "As observed"),
        ("level", "Level"),
        ("difference", "Difference"),
        ("quasi-difference", "Quasi-difference"),
    ),
    term="differences",
)
QUASI_DIFFERENCE = Number(
    name="quasi_difference",
    label="Quasi-difference",
    symbol="α",
    explanation="The VAR sees hours less α times their last value.",
    default=0.99,
    minimum=0,
    maximum=1,
    slider=Slider(0, 1, 0.001),
    only_when=("hours", ("quasi-difference",)),
    term="differences",
)
PRODUCTIVITY = Choice(
    name="productivity",
    label="Productivity enters as",
    explanation="The form of productivity (failing that name, of the first variable) in the VAR.",
    default="observed",
    choices=HOURS.choices[:3],
    term="differences",
)
SERIES_OPTIONS = (HOURS, QUASI_DIFFERENCE, VARIABLES)


def chosen_series(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    """The chosen variables, in the forms that `productivity` and `hours` ask for."""
    names = settings.get("variables") or offer.usual
    in_levels = offer.economy.dynamics.kept_in_levels if offer.economy else ()
    series = [Series(name) if name in in_levels else offer.observed(name) for name in names]
    weights = {
        "level": LEVEL,
        "difference": DIFFERENCE,
        "quasi-difference": settings.get("quasi_difference", QUASI_DIFFERENCE.default),
    }
    for role, usual_position in (("productivity", 0), ("hours", 1)):
        position = names.index(role) if role in names else usual_position
        form = settings.get(role, "observed")
        if form != "observed" and position < len(series):
            series[position] = Series(names[position], weights[form])
    return tuple(series)


def position_of(name: str, series: tuple[Series, ...], option: str) -> int:
    """Where a variable stands in the VAR. No name means productivity, failing that the first."""
    names = variables_of(series)
    if not name:
        return names.index("productivity") if "productivity" in names else 0
    if name not in names:
        raise OptionError(
            f"{option} names {name!r:.60}, which is not in the VAR. Choose from "
            f"{', '.join(names)}, or list it in variables.",
            option,
        )
    return names.index(name)


def series_for_long_run(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    """A long-run restriction is on the summed responses of the first series.

    In an economy that series is therefore differenced. A user's data are taken as they come.
    """
    first, *rest = chosen_series(offer, settings)
    return (first if offer.economy is None else Series(first.variable, DIFFERENCE), *rest)
