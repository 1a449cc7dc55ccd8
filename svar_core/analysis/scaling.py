"""Shocks of a chosen name, sign and size."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from svar_core.arrays import Floats
from svar_core.errors import OptionError, unknown_name
from svar_core.options import Names, Variable

Unit = str | tuple[str, float] | Mapping[Any, str | tuple[str, float]] | None
"""A variable that shocks move by one on impact, such as "rate", or by another amount, such as
"rate = 0.25". Each shock may have its own: {"demand": "output", "monetary": "rate = 0.25"}, or as
text "demand: output; monetary: rate = 0.25"."""

# An impact this small beside the variable's largest is an imposed zero, as a solver leaves it.
_ROUNDING = 1e-12


class Size(NamedTuple):
    """A shock that moves `variable` by `amount` on impact."""

    variable: str
    amount: float = 1.0
    shock: str = ""
    """Its name, or its number from 1. Empty stands for every shock that has no size of its own."""

    def __str__(self) -> str:
        amount = f" = {self.amount!r}".removesuffix(".0") * (self.amount != 1)
        return f"{self.shock}: " * bool(self.shock) + self.variable + amount

    @property
    def words(self) -> str:
        """As in "moves rate by 0.25"."""
        amount = "one" if self.amount == 1 else f"{self.amount:g}".replace("-", "−")
        return f"moves {self.variable} by {amount}"


@dataclass(frozen=True, kw_only=True)
class Sizes(Variable):
    """Any `Unit`, kept as text."""

    @property
    def allowed(self) -> str:
        return "the name of a variable, with an amount as in 'rate = 0.25', or one for each shock"

    def check(self, value: Any) -> str:
        if isinstance(value, Mapping):
            return "; ".join(f"{shock}: {self._one(size)}" for shock, size in value.items())
        return self._one(value)

    def _one(self, value: Any) -> str:
        if isinstance(value, tuple) and len(value) == 2 and isinstance(value[0], str):
            return str(Size(value[0], self._finite(value[1])))
        return super().check(value)


@dataclass(frozen=True, kw_only=True)
class _NamesOrBlanks(Names):
    def check(self, value: Any) -> tuple[str, ...]:
        if not isinstance(value, list | tuple):
            return super().check(value)
        super().check([one for one in value if one != ""])
        return tuple(map(str, value))


SHOCK_NAMES = _NamesOrBlanks(
    name="shock_names",
    label="Shock names",
    explanation="What to call the identified shocks, in order.",
    advanced=True,
)
"""An empty name in a list leaves that shock its usual one."""
UNIT = Sizes(
    name="unit",
    label="Shock size",
    explanation="The variable that a shock moves by one on impact, or by another amount, as in "
    "rate = 0.25. Empty means shocks of one standard deviation.",
)
FLIP = Names(
    name="flip",
    label="Flipped shocks",
    explanation="The shocks that take the opposite sign, by name or by number.",
    advanced=True,
)


def read_sizes(unit: Unit, variables: Sequence[str]) -> list[Size]:
    """A variable's name may hold any of the separators, so the names decide where to split."""
    text = "" if unit is None else UNIT.check(unit)
    if text in variables:
        return [Size(text)]
    sizes, pending = list[Size](), list[str]()
    for piece in text.split(";"):
        pending += [piece] * bool(pending or piece.strip())
        readings = (one for one in _readings(";".join(pending)) if one.variable in variables)
        if pending and (size := next(readings, None)):
            sizes.append(size)
            pending = []
    if pending:
        *_, plainest = _readings(pending[0])
        raise unknown_name("variable", plainest.variable, variables, UNIT.name)
    for size in sizes:
        if size.amount == 0 or not math.isfinite(size.amount):
            raise OptionError(
                f"A shock cannot move {size.variable} by {size.amount:g}. Choose another amount.",
                UNIT.name,
            )
    return sizes


def _readings(text: str) -> Iterator[Size]:
    """Every way to read "shock: variable = amount", with the longest variable first."""
    head, equals, tail = text.rpartition("=")
    splits = [(text, 1.0)]
    try:
        splits += [(head, float(tail.replace("−", "-")))] * bool(equals)
    except ValueError:
        splits = splits[:1]
    for rest, amount in splits:
        for colon in (-1, *(at for at, letter in enumerate(rest) if letter == ":")):
            yield Size(rest[colon + 1 :].strip(), amount, rest[: max(colon, 0)].strip())


def position_of(shock: object, shocks: Sequence[str]) -> int | None:
    """Of a shock that is given by its name, or else by its number from 1."""
    names = [*shocks, *(str(number) for number in range(1, len(shocks) + 1))]
    return names.index(str(shock)) % len(shocks) if str(shock) in names else None


def positions_of(given: Any, shocks: Sequence[str], option: str) -> tuple[int, ...]:
    """Of one shock or several, each once and in order."""
    alone = isinstance(given, int) or (isinstance(given, str) and given in shocks)
    names = Names(name=option, label="", explanation="").check([given] if alone else given)
    found = set()
    for name in names:
        if (position := position_of(name, shocks)) is None:
            raise unknown_name("shock", name, shocks, option)
        found.add(position)
    return tuple(sorted(found))


@dataclass(frozen=True)
class Scaling:
    """The size of each identified shock. None stands for one standard deviation."""

    variables: tuple[str, ...]
    sizes: tuple[Size | None, ...]

    @classmethod
    def of(
        cls,
        unit: Unit,
        variables: Sequence[str],
        shocks: Sequence[str],
        flipped: Sequence[int] = (),
    ) -> "Scaling":
        """A shock that is `flipped` moves its variable by minus the amount."""
        sizes: list[Size | None] = [None] * len(shocks)
        for size in sorted(read_sizes(unit, variables), key=lambda one: bool(one.shock)):
            own = positions_of([size.shock], shocks, UNIT.name) if size.shock else range(len(sizes))
            for at in own:
                sizes[at] = size._replace(amount=-size.amount if at in flipped else size.amount)
        return cls(tuple(variables), tuple(sizes))

    def __bool__(self) -> bool:
        return any(self.sizes)

    def apply(self, values: Floats, impact: Floats | None = None) -> Floats:
        """Scale each draw of `values`, (draws, horizons, n, shocks), by its own `impact`.

        That is (draws, n, shocks), and by default their first horizon. Where all shocks share a
        size, a later one that by construction leaves its variable alone stays as it is.
        """
        if not self:
            return values
        impact = values[:, 0] if impact is None else impact
        divisors = np.ones((len(values), len(self.sizes)))
        for at, size in enumerate(self.sizes):
            if size is None:
                continue
            row = impact[:, self.variables.index(size.variable)]
            idle = np.abs(row[:, at]) <= _ROUNDING * np.abs(row).max(axis=1)
            if idle.any() and (size.shock or at == 0):
                raise OptionError(
                    f"The shock does not move {size.variable} on impact, so that cannot set its "
                    "size.",
                    UNIT.name,
                )
            divisors[:, at] = np.where(idle, 1.0, row[:, at] / size.amount)
        return values / divisors[:, None, None]
