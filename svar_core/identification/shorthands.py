"""What the names productivity, hours and technology mean to an estimator.

The options `hours`, `productivity` and `quasi_difference` are short for `forms`, and where neither
the user nor an economy's design has chosen, variables of those names play their usual parts.
"""

from collections.abc import Sequence

from svar_core.options import Choice, Number, Settings, Slider
from svar_core.series import FORM_WORDS

_PRODUCTIVITY, _HOURS, _TECHNOLOGY = "productivity", "hours", "technology"
TWO_STEP_VARIABLES = (_PRODUCTIVITY, "consumption_share", _HOURS)
"""Fève and Guay's: the variable with the trend, a stationary ratio, and the one to explain."""

HOURS = Choice(
    name=_HOURS,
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
    only_when=(_HOURS, ("quasi-difference",)),
    term="differences",
)
PRODUCTIVITY = Choice(
    name=_PRODUCTIVITY,
    label="Productivity enters as",
    explanation="The form of productivity (failing that name, of the first variable) in the VAR.",
    default="observed",
    choices=HOURS.choices[:3],
    term="differences",
)
SECOND_FORM = (HOURS, QUASI_DIFFERENCE)
BOTH_FORMS = (PRODUCTIVITY, *SECOND_FORM)


def forms(settings: Settings, variables: Sequence[str]) -> dict[str, float]:
    """What the shorthands say, as each variable's weight on its last value."""
    quasi: float = settings.get(QUASI_DIFFERENCE.name, QUASI_DIFFERENCE.default)
    meant = {}
    for name, position in ((_PRODUCTIVITY, 0), (_HOURS, 1)):
        form = settings.get(name, "observed")
        if form != "observed" and (name in variables or position < len(variables)):
            meant[name if name in variables else variables[position]] = FORM_WORDS.get(form, quasi)
    return meant


def named_own(variables: Sequence[str]) -> str:
    """The variable whose name makes its shock the one of interest, if there is one."""
    return _PRODUCTIVITY if _PRODUCTIVITY in variables else ""


def own_variable(variables: Sequence[str]) -> str:
    return named_own(variables) or variables[0]


def ordered_first(variables: Sequence[str]) -> tuple[str, ...]:
    return (_HOURS,) if _HOURS in variables else ()


def focus(variables: Sequence[str], otherwise: str) -> str:
    return _HOURS if _HOURS in variables else otherwise


def shock_names(
    by_scheme: Sequence[str], numbered: Sequence[str], variables: Sequence[str], true_shock: str
) -> list[str]:
    """A scheme's names, or else the numbered ones, with productivity's shock called technology."""
    names = list(by_scheme)
    if not names or names[0] == f"main {_PRODUCTIVITY}":
        usual = _TECHNOLOGY if _PRODUCTIVITY in variables else numbered[0]
        names = [true_shock or usual, *numbered[1:]]
    elif _TECHNOLOGY not in names:
        names = [_TECHNOLOGY if name == _PRODUCTIVITY else name for name in names]
    if len(names) == 2 and names[0] == _TECHNOLOGY:
        names[1] = f"non-{_TECHNOLOGY}"
    return names
