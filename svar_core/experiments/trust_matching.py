"""What stands for the user's variables and shock in an economy, and in which units."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from svar_core.analysis.description import Analysis
from svar_core.data import Formula
from svar_core.economies.design import Design
from svar_core.economies.economy import Economy
from svar_core.economies.state_space import StateSpace
from svar_core.errors import OptionError, unknown_name
from svar_core.experiments.var_economy import Replay
from svar_core.options import Number
from svar_core.series import DIFFERENCE, LEVEL, Series

CUMULATED, CHANGE = "cumulated ", "change in "
TO_ANNUAL: Mapping[str, int] = {"smets-wouters": 4, "acel": 1, "nk-three-shock": 4}
"""The monetary economies, each with what turns its inflation and interest into annual rates."""

SCALE = Number(
    name="scale",
    label="Scale",
    explanation="Multiplies the economy's series, to put it in the units of yours.",
    default=1.0,
    minimum=-1e12,
    maximum=1e12,
)
_PRICES, _INFLATION, _RATE = "prices", "inflation", "interest_rate"
# The first that has a word of the name wins. The empty one is for look-alikes of those after it.
_ROLES = {
    "": "commodity commodities oil stock stocks house exchange unemployment spread premium share "
    "tax taxes potential expected relative",
    _INFLATION: "inflation infl inf pi pinf pie",
    _PRICES: "prices price deflator cpi logcpi cpiaucsl cpilfesl gdpdef gdpctpi pcepi pcectpi",
    "productivity": "productivity ophnfb",
    "government_spending": "government gov gcec1",
    "consumption": "consumption realcons pcecc96",
    "investment": "investment realinv gpdic1",
    "real_wage": "wage wages comprnfb",
    "hours": "hours hoanbs employment payems",
    "output": "output gdp gnp rgdp realgdp gdpc1 production ip logip indpro y",
    _RATE: "rate interest funds fedfunds ffr ff tbill tbilrate tb3ms gs1 r",
}
_MONETARY = {"monetary", "policy", "mp"}
# Macroeconomic series in percent change by more than this, and in plain logs or decimals by less.
_SMALLEST_IN_PERCENT = 0.05


def _words(name: str) -> set[str]:
    return set(re.findall(r"[a-z0-9]+", name.lower()))


def _role(*names: str) -> str:
    """What the first of these names that says anything is a name for."""
    for words in map(_words, names):
        for role, known in _ROLES.items():
            if words.intersection(known.split()):
                return role
    return ""


def is_monetary(shock: str) -> bool:
    words = _words(shock)
    return bool(words & _MONETARY) and not words & {"fiscal", "tax", "non"}


def _is_growth_rate(formula: Formula) -> bool:
    """Whether its responses are those of a change."""
    change = formula.log and formula.difference == DIFFERENCE
    return (change or "growth" in _words(formula.name)) and not formula.series.difference


def counterparts(economy: Economy) -> list[str]:
    """The observables, then the sums of the stationary ones, and then the change in each."""
    levels = [one.variable for one in economy.dynamics.observables if one.difference == LEVEL]
    derived = [CUMULATED + name for name in levels] + [CHANGE + one for one in economy.observables]
    return list(dict.fromkeys([*economy.observables, *derived]))


def _behind(counterpart: str) -> str:
    return counterpart.removeprefix(CUMULATED).removeprefix(CHANGE)


def guess_mapping(
    analysis: Analysis, economy: Economy, given: Mapping[str, str | None] | None = None
) -> dict[str, str]:
    """What is `given`, and for the other variables what their names and formulas suggest."""
    given, known = dict(given or {}), counterparts(economy)
    by_role = {_role(name): name for name in reversed(economy.observables)}
    by_role |= {name: name for name in economy.observables}
    found = {name: one for name, one in given.items() if one}
    for formula in analysis.recipe.formulas:
        if not formula.keep or formula.name in given:
            continue
        role = _role(formula.name, *formula.terms[: len(formula.terms) == 1])
        guess = formula.name if formula.name in known else role and by_role.get(role, "")
        is_level = role == _PRICES or formula.log or formula.cumulate == "yes"
        if role in (_PRICES, _INFLATION) and (inflation := by_role.get(_INFLATION)):
            guess = CUMULATED * (is_level and not _is_growth_rate(formula)) + inflation
        elif guess and _is_growth_rate(formula) and "growth" not in _words(guess):
            guess = CHANGE + guess
        if guess in known and _behind(guess) not in map(_behind, map(str, found.values())):
            found[formula.name] = guess
    return found


def usual_scale(analysis: Analysis, variable: str, counterpart: str, economy: Economy) -> float:
    """Rates are annual unless the recipe takes them as changes. Small numbers are no percent."""
    if economy.name not in TO_ANNUAL:
        return 1.0
    formula = next(one for one in analysis.recipe.formulas if one.name == variable)
    values, scale = analysis.prepared.frame[variable], 1.0
    if _behind(counterpart) in (_INFLATION, _RATE, "money_growth"):
        a_level = counterpart.startswith(CUMULATED) and formula.cumulate != "yes"
        scale = TO_ANNUAL[economy.name] / (4 if formula.log or a_level else 1)
    changes = values if formula.series.difference else values.diff()
    return scale / 100 if not formula.log and changes.std() < _SMALLEST_IN_PERCENT else scale


def scales_for(
    analysis: Analysis,
    economy: Economy,
    matched: Mapping[str, str],
    given: Mapping[str, float] | None,
) -> dict[str, float]:
    """The factors that are not one."""
    if not isinstance(given, Mapping | None):
        raise OptionError("scale must be a dictionary from variables to numbers.", "scale")
    scales = {name: usual_scale(analysis, name, one, economy) for name, one in matched.items()}
    for name, factor in (given or {}).items():
        if name not in analysis.variables:
            raise unknown_name("variable", name, analysis.variables, "scale")
        if not SCALE.check(factor):
            raise OptionError(f"The scale of {name} must not be zero.", "scale")
        scales[name] = SCALE.check(factor)
    return {name: scales[name] for name in matched if scales[name] != 1}


def guess_shock(shock: str, own: str, economy: Economy, matched: Mapping[str, str]) -> str | None:
    """The true shock with that name or sense, or else the one known by its `own` variable."""
    monetary = list(filter(is_monetary, economy.shocks))
    found = [one for one in economy.shocks if _words(one) == _words(shock) - {"shock"}]
    if is_monetary(shock):
        found += monetary
    elif observable := _behind(matched.get(own, "")):
        found += [
            name for name, one in economy.family.designs.items() if one.own_variable == observable
        ]
        found += monetary * (_role(observable) == _RATE)
    return next(iter(found), None)


def with_derived(economy: Economy, wanted: Collection[object]) -> Economy:
    """The economy with those of the `wanted` sums and changes as further observables."""
    own = economy.dynamics.observables
    if not (extra := [one for one in counterparts(economy)[len(own) :] if one in wanted]):
        return economy
    rows, weights, series = [economy.observables.index(_behind(name)) for name in extra], [], []
    for name, row in zip(extra, rows, strict=True):
        summed = name.startswith(CUMULATED)
        weights.append(LEVEL if summed or own[row].difference else DIFFERENCE)
        series.append(Series(name, DIFFERENCE if summed else LEVEL))
    system = economy.dynamics.system.select([*range(len(own)), *rows])
    system = system.quasi_differenced([LEVEL] * len(own) + weights)
    dynamics = replace(economy.dynamics, system=system, observables=(*own, *series))
    return replace(economy, dynamics=dynamics)


def relabelled(
    economy: Economy, matched: Mapping[str, str], scales: Mapping[str, float]
) -> Economy:
    """The counterparts under the user's names, which options refer to, and in the user's units."""
    economy = with_derived(economy, matched.values())
    rows = [economy.observables.index(observable) for observable in matched.values()]
    forms, system = economy.series(list(matched.values())), economy.dynamics.system.select(rows)
    factors = np.array([[scales.get(name, 1.0)] for name in matched])
    dynamics = replace(
        economy.dynamics,
        system=StateSpace(system.A, system.B, factors * system.C, factors * system.D),
        observables=tuple(Series(n, one.difference) for n, one in zip(matched, forms, strict=True)),
        variables=tuple(matched),
        kept_in_levels=(),
    )
    fingerprint = f"{economy.family.fingerprint} {list(matched.items())} {dict(scales)}"
    family = replace(economy.family, fingerprint=fingerprint)
    seen = replace(economy, family=family, dynamics=dynamics, design=Design())
    if isinstance(seen, Replay):
        if unknown := set(matched.values()) - seen.course.keys():
            raise unknown_name("variable of the long VAR", unknown.pop(), seen.course, "mapping")
        paths = {name: scales.get(name, 1.0) * seen.course[one] for name, one in matched.items()}
        return replace(seen, course=paths)
    return seen
