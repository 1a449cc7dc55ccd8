"""What to build from which series. A recipe is plain data: it is stored, never evaluated."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields, replace
from typing import Any, Self

from svar_core.data.choices import AUTO, FREQUENCIES, quoted
from svar_core.errors import OptionError, unknown_name
from svar_core.options import Choice, Flag, Number, Option, is_name, one_or_several
from svar_core.series import DIFFERENCE, LEVEL, Series

RECIPE_VERSION = 2
"""It added `change`. A recipe without one is written as version 1, which all releases read."""
TREND_DEGREES = {"mean": 0, "linear": 1, "quadratic": 2}

FORMULA_OPTIONS: tuple[Option, ...] = (
    Number(name="scale", label="Scale", explanation="Multiplies the level.", default=1.0),
    Flag(name="log", label="100 × log", explanation="Puts changes in percent.", default=False),
    Choice(
        name="change",
        label="Change",
        explanation="Makes the variable a change, such as inflation, which may then be differenced "
        "again. Responses are those of this change.",
        default="none",
        choices=(("none", "None"), ("difference", "x(t) − x(t−1)"), ("percent", "In percent")),
    ),
    Number(
        name="difference",
        label="Difference",
        symbol="ρ",
        explanation="Takes x(t) − ρ x(t−1): 0 keeps the level, 1 is the first difference.",
        default=LEVEL,
        minimum=0,
        maximum=1,
    ),
    Choice(
        name="detrend",
        label="Remove",
        explanation="Fitted by least squares over the sample, after any difference.",
        default="none",
        choices=(
            ("none", "Nothing"),
            ("mean", "The mean"),
            ("linear", "A linear trend"),
            ("quadratic", "A quadratic trend"),
        ),
    ),
    Choice(
        name="cumulate",
        label="Cumulate responses",
        explanation="Shows the response of the level behind a differenced series.",
        default=AUTO,
        choices=(
            (AUTO, "If differenced here"),
            ("yes", "Yes: it already is a difference"),
            ("no", "No: the difference is of interest"),
        ),
    ),
    Flag(
        name="keep",
        label="Use in the VAR",
        explanation="Otherwise it is an instrument, or a step towards a later variable, and does "
        "not limit the sample.",
        default=True,
    ),
)
_LISTS = ("add", "subtract", "times", "over", "breaks")
_INCOMPLETE = ("average", "drop")


@dataclass(frozen=True, repr=False)
class Formula:
    """One variable: scale × (sum of `add` − sum of `subtract`) × `times` / `over`.

    Then, in order: 100 × log, the `change`, the (quasi-)difference, and the removal of a trend and
    of shifts in the mean that begin at `breaks`. A term names a column or else an earlier formula,
    which counts as it is before that removal. Without `add`, the column called `name` is taken.
    """

    name: str
    add: Sequence[str] = ()
    subtract: Sequence[str] = ()
    times: Sequence[str] = ()
    over: Sequence[str] = ()
    scale: float = 1.0
    log: bool = False
    difference: float = LEVEL
    detrend: str = "none"
    breaks: Sequence[str] = ()
    cumulate: str = AUTO
    keep: bool = True
    change: str = "none"

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise OptionError(f"Every variable needs a name, not {self.name!r:.60}.", "name")
        loose = {option.name: getattr(self, option.name) for option in FORMULA_OPTIONS}
        if isinstance(self.difference, bool):
            loose["difference"] = float(self.difference)
        if isinstance(self.cumulate, bool):
            loose["cumulate"] = "yes" if self.cumulate else "no"
        for option in FORMULA_OPTIONS:
            object.__setattr__(self, option.name, option.check(loose[option.name]))
        for name in _LISTS:
            object.__setattr__(self, name, _texts(getattr(self, name), name))
        object.__setattr__(self, "add", self.add or (self.name,))
        if self.scale == 0:
            raise OptionError(f"The scale of {quoted(self.name)} must not be zero.", "scale")

    @property
    def terms(self) -> tuple[str, ...]:
        return (*self.add, *self.subtract, *self.times, *self.over)

    @property
    def periods_lost(self) -> int:
        """How many periods before its first it needs."""
        return bool(self.difference) + (self.change != "none")

    @property
    def series(self) -> Series:
        """How the result relates to the level whose responses are reported."""
        if self.cumulate == "no":
            return Series(self.name)
        return Series(self.name, self.difference or DIFFERENCE * (self.cumulate == "yes"))

    def describe(self) -> str:
        """The formula for people, such as "Δ 100 log(HOANBS / CNP16OV)"."""
        text = " − ".join([" + ".join(self.add), *self.subtract])
        factors = self.scale != 1 or self.times or self.over
        if len(self.add) + len(self.subtract) > 1 and factors:
            text = f"({text})"
        scale = [] if self.scale == 1 else [f"{self.scale:g}"]
        text = " / ".join([" × ".join([*scale, text, *self.times]), *self.over])
        if self.log:
            text = f"100 log({text})"
        elif self.periods_lost and (factors or len(self.terms) > 1):
            text = f"({text})"
        text = {"difference": "Δ ", "percent": "%Δ "}.get(self.change, "") + text
        removed = {"none": [], "mean": ["its mean"]}.get(self.detrend, [f"a {self.detrend} trend"])
        if self.breaks:
            removed.append(f"means that shift in {', '.join(self.breaks)}")
        return str(Series(text, self.difference)) + (
            f", less {' and '.join(removed)}" if removed else ""
        )

    def to_dict(self) -> dict[str, Any]:
        """The fields that differ from their defaults, as JSON types."""
        return _stated(self)

    def __repr__(self) -> str:
        stated = self.to_dict()
        name, add = stated.pop("name"), stated.pop("add")
        terms = [] if add == [name] else [_literal(add)]
        keywords = [f"{key}={_literal(value)}" for key, value in stated.items()]
        return f"Formula({', '.join([repr(name), *terms, *keywords])})"


@dataclass(frozen=True, repr=False)
class Recipe:
    """The variables of a VAR, in order, and its sample.

    `start` and `end` are periods of the finished variables (observation numbers, from 1, without
    dates); by default the sample is the longest in which every variable has begun and none has
    ended. `incomplete` says whether a partly observed period is averaged, with a flag, or dropped.
    """

    formulas: Sequence[Formula]
    start: str | None = None
    end: str | None = None
    frequency: str | None = None
    incomplete: str = "average"

    def __post_init__(self) -> None:
        if isinstance(self.formulas, str) or not isinstance(self.formulas, Iterable):
            raise OptionError("formulas must be a list of formulas.", "formulas")
        formulas = tuple(map(_formula, self.formulas))
        object.__setattr__(self, "formulas", formulas)
        names = [formula.name for formula in formulas]
        if not any(formula.keep for formula in formulas):
            raise OptionError("Choose at least one variable.", "formulas")
        if len(set(names)) < len(names):
            twice = next(name for n, name in enumerate(names) if name in names[:n])
            raise OptionError(f"Two variables are called {quoted(twice)}. Rename one.", "name")
        for bound in ("start", "end"):
            value = getattr(self, bound)
            if value is not None and not is_name(value):
                raise OptionError(
                    f"{bound} must be a period such as 1959Q1, not {value!r:.60}.", bound
                )
            object.__setattr__(self, bound, None if value in (None, "") else str(value))
        if self.frequency not in (None, *FREQUENCIES):
            raise unknown_name("frequency", self.frequency, FREQUENCIES, "frequency")
        if self.incomplete not in _INCOMPLETE:
            raise unknown_name(
                "treatment of incomplete periods", self.incomplete, _INCOMPLETE, "incomplete"
            )

    def columns(self, available: Iterable[str] = ()) -> tuple[str, ...]:
        """The columns it needs. A formula serves where none of that name is `available`."""
        present, built, needed = set(available), set(), []
        for formula in self.formulas:
            needed += [term for term in formula.terms if term in present or term not in built]
            built.add(formula.name)
        return tuple(dict.fromkeys(needed))

    def with_columns(self, names: Mapping[str, str]) -> Self:
        """The same recipe, for files whose columns have other names.

        Parameters
        ----------
        names
            From the old name to the new.

        Returns
        -------
        Recipe

        Examples
        --------
        >>> recipe = sv.Recipe(["GDP"]).with_columns({"GDP": "nominal_GDP"})
        """

        def renamed(formula: Formula) -> Formula:
            terms: dict[str, Any] = {
                key: tuple(names.get(term, term) for term in getattr(formula, key))
                for key in _LISTS[:4]
            }
            return replace(formula, **terms)

        return replace(self, formulas=tuple(map(renamed, self.formulas)))

    def to_dict(self) -> dict[str, Any]:
        formulas = [formula.to_dict() for formula in self.formulas]
        version = RECIPE_VERSION if any("change" in one for one in formulas) else 1
        return {"version": version, **_stated(self), "formulas": formulas}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        if not isinstance(stored, Mapping):
            raise OptionError("A recipe must be a mapping with a list of formulas.", "recipe")
        given = {"formulas": (), **stored}
        version = given.pop("version", RECIPE_VERSION)
        if not isinstance(version, int | float):
            raise OptionError(f"version must be a whole number, not {version!r:.20}.", "version")
        if isinstance(given["formulas"], Mapping):
            raise OptionError("formulas must be a list of formulas.", "formulas")
        if version not in range(1, RECIPE_VERSION + 1):
            raise OptionError(
                f"The recipe has version {version!r:.20}; this SVAR Lab reads up to "
                f"{RECIPE_VERSION}. Update SVAR Lab.",
                "version",
            )
        return cls(**_known_fields(cls, given))

    def to_python(self, prefix: str = "sv.") -> str:
        """An expression that rebuilds the recipe. Every name in it is a string literal."""
        formulas = "".join(f"        {prefix}{formula!r},\n" for formula in self.formulas)
        settings = "".join(
            f"    {key}={value!r},\n" for key, value in _stated(self).items() if key != "formulas"
        )
        return f"{prefix}Recipe(\n    [\n{formulas}    ],\n{settings})"

    def __repr__(self) -> str:
        return self.to_python(prefix="")


def _formula(given: object) -> Formula:
    if isinstance(given, Formula):
        return given
    if isinstance(given, str):
        return Formula(given)
    if isinstance(given, Mapping):
        return Formula(**_known_fields(Formula, {"name": "", **given}))
    raise OptionError(f"formulas must be names or formulas, not {given!r:.60}.", "formulas")


def _known_fields(kind: type, given: Mapping[str, Any]) -> Mapping[str, Any]:
    known = [field.name for field in fields(kind)]
    for key in given:
        if key not in known:
            raise unknown_name(f"field of a {kind.__name__.lower()}", key, known, str(key))
    return given


def _texts(given: object, option: str) -> tuple[str, ...]:
    """One name or several. Names may contain commas, so text is never split."""
    if given is None or (isinstance(given, str) and not given):
        return ()
    texts = one_or_several(given)
    if isinstance(given, Mapping) or not all(map(is_name, texts)):
        kind = "period" if option == "breaks" else "name"
        raise OptionError(
            f"{option} must be a {kind} or a list of {kind}s, not {given!r:.60}.", option
        )
    return tuple(map(str, texts))


def _stated(item: Formula | Recipe) -> dict[str, Any]:
    values = {
        field.name: getattr(item, field.name)
        for field in fields(item)
        if field.default is MISSING or getattr(item, field.name) != field.default
    }
    return {key: list(v) if isinstance(v, tuple) else v for key, v in values.items()}


def _literal(value: object) -> str:
    if isinstance(value, list) and len(value) == 1:
        return repr(value[0])
    return repr(value).removesuffix(".0") if isinstance(value, float) else repr(value)
