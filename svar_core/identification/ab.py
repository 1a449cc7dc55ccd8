"""A/B models: A u_t = B ε_t, with any entries of A and B fixed (Amisano and Giannini 1997).

Row j is the equation of variable j, and its shock is column j of B. The impact is A^-1 B.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from svar_core import labels
from svar_core.arrays import Floats
from svar_core.economies.economy import Economy
from svar_core.errors import OptionError
from svar_core.figures import Look
from svar_core.identification.ab_likelihood import (
    EXACT,
    AbEstimate,
    has_rivals,
    maximise,
    standard_errors,
)
from svar_core.identification.ab_report import AbReport
from svar_core.identification.ab_space import AbSpace, check_identified
from svar_core.identification.aim import DIRECTION, NO_EFFECT, Aim, moved_by_first_shock
from svar_core.identification.method import Method, Term, var_cost
from svar_core.identification.patterns import Pattern
from svar_core.identification.series_choice import SERIES_OPTIONS, chosen_series, own_position
from svar_core.identification.structural import Regime, Structural
from svar_core.options import Option, Settings, Variable
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.sources import Source
from svar_core.reduced_form.specification import VAR_OPTIONS, VarSpec
from svar_core.series import Series, variables_of
from svar_core.text import shock_in_words


def _filled_in(
    option: Option, names: Sequence[str], economy: Economy | None, settings: Settings
) -> Floats:
    series = tuple(map(Series, names))
    try:
        layout = Layout.of(series, economy, {one: settings.get(one, "") for one in "ab"})
    except OptionError:  # The other pattern does not suit these variables.
        layout = Layout.of(series, economy, {})
    return layout.a if option.name == "a" else layout.b


A = Pattern(
    name="a",
    label="Pattern of A",
    explanation="A row is an equation among the VAR's errors. A star is free, and a number fixed. "
    "With no pattern at all, the equations are recursive.",
    columns="variables",
    when_empty=_filled_in,
    term="ab-model",
)
B = Pattern(
    name="b",
    label="Pattern of B",
    explanation="Which shocks enter each equation. Left empty, each has its own shock alone.",
    when_empty=_filled_in,
    term="ab-model",
)
SHOCK = Variable(
    name="shock",
    label="Shock to the equation of",
    explanation="The variable whose equation has the shock of interest. Empty means productivity, "
    "failing that the first variable.",
    term="ab-model",
)


class Layout(NamedTuple):
    """Both patterns in the VAR's order, with what was left out filled in."""

    a: Floats
    b: Floats
    shocks: tuple[str, ...]
    first: int
    """The position of the shock of interest."""

    @classmethod
    def of(cls, series: tuple[Series, ...], economy: Economy | None, given: Settings) -> "Layout":
        names, n = variables_of(series), len(series)
        of_a, of_b = (one.matrix(given.get(one.name, ""), names) for one in (A, B))
        a = of_a.entries if of_a else np.eye(n)
        if not (of_a or of_b):
            order = [*(economy.design.ordering if economy else ()), *names]
            rank = np.array([order.index(name) for name in names])
            a[rank[:, None] > rank] = np.nan
        # A fixed number gives an equation its scale, which leaves its shock's size to estimate.
        scaled = (np.nan_to_num(a) != 0).any(axis=1)
        b = of_b.entries if of_b else np.diag(np.where(scaled, np.nan, 1.0))
        shocks = (of_b and of_b.columns) or names
        if (shock := given.get(SHOCK.name)) in shocks:
            return cls(a, b, shocks, shocks.index(shock))
        if not shock and economy is not None and economy.shock in shocks:
            return cls(a, b, shocks, shocks.index(economy.shock))
        return cls(a, b, shocks, own_position(series, economy, given, SHOCK.name))

    def space(self, covariance: Floats) -> AbSpace:
        return AbSpace.of(covariance, self.a, self.b)

    @property
    def order(self) -> list[int]:
        return [self.first, *(other for other in range(len(self.a)) if other != self.first)]


@dataclass(frozen=True, eq=False, kw_only=True)
class AbModel(Structural):
    layout: Layout
    estimate: AbEstimate
    """With the shocks in the pattern's order."""

    @property
    def regimes(self) -> tuple[Regime, ...]:
        """A bootstrap draws from a model in which the pattern holds."""
        return (Regime(slice(None), self.impact @ self.impact.swapaxes(1, 2)),)

    def band_caveats(self, sampler: str) -> tuple[str, ...]:
        if sampler != "posterior" or not self.estimate.misfit[0] > EXACT:
            return ()
        return (
            "This posterior is approximate: the VAR is drawn without the pattern, and each draw "
            "then gets the A and B that fit it best.",
        )

    def report(self, shocks: Sequence[str]) -> AbReport:
        layout, names = self.layout, variables_of(self.series)
        space, free = layout.space(self.form.covariance), np.isnan([layout.a, layout.b])
        count = 0 if self.form.sample is None else int(self.has_residual[0].sum())
        errors = np.where(free, np.nan, 0.0)
        if count and (space.overidentifying or self.estimate.misfit[0] <= EXACT):
            errors = standard_errors(space, self.estimate, count)[0]
        back = np.argsort(layout.order)
        in_place = [shocks[position] for position in back]
        # A shock that has been turned over takes its column of B along.
        signs = np.sign((self.impact[0][:, back] * self.estimate.impact[0]).sum(axis=0))
        return AbReport(
            a=labels.matrix(self.estimate.a[0], names, names, "other"),
            b=labels.matrix(self.estimate.b[0] * signs + 0.0, names, in_place),
            a_se=labels.matrix(errors[0], names, names, "other"),
            b_se=labels.matrix(errors[1], names, in_place),
            local=has_rivals(space, self.estimate),
            observations=count,
            _free=free,
            _misfit=float(self.estimate.misfit[0]),
        )


def _series(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    series = chosen_series(offer, settings)
    Layout.of(series, offer.economy, settings)
    _check(series, settings[A.name], settings[B.name])
    return series


@lru_cache(maxsize=64)
def _check(series: tuple[Series, ...], a: str, b: str) -> None:
    layout = Layout.of(series, None, {A.name: a, B.name: b})
    space = layout.space(np.eye(len(series))[None])
    check_identified(space, layout.shocks, B.name if b else A.name)


def _identify(source: Source, settings: Settings) -> Structural:
    layout = Layout.of(source.series, source.economy, settings)
    var = source.var(VarSpec.of(settings))
    near = source.about.estimate if isinstance(source.about, AbModel) else None
    estimate = maximise(layout.space(var.covariance), near)
    return AbModel(
        series=source.series,
        form=var,
        impact=estimate.impact[:, :, layout.order],
        identified=len(source.series),
        admissible=np.isfinite(estimate.misfit),
        shock_names=tuple(layout.shocks[position] for position in layout.order),
        layout=layout,
        estimate=estimate,
    )


def _aim(economy: Economy, series: tuple[Series, ...], settings: Settings) -> Aim:
    layout, names = Layout.of(series, economy, settings), variables_of(series)
    truth, own = economy.responses(0, names)[0], layout.first
    found = maximise(layout.space((truth @ truth.T)[None]))
    effect, purity = truth[own, 0] * bool(moved_by_first_shock(truth[[own]])), np.nan
    if np.isfinite(found.misfit[0]):
        weights = np.linalg.solve(found.impact[0], truth)[own]
        purity = weights[0] ** 2 / (weights @ weights)
        effect *= np.sign(found.impact[0, own, own])
    shock = f"the shock to the equation of {names[own]}"
    return Aim(names[own], shock, "on impact", float(effect), float(purity))


def _caveats(economy: Economy, series: tuple[Series, ...], settings: Settings) -> list[str]:
    aim = _aim(economy, series, settings)
    if not aim.purity < 1 - NO_EFFECT:
        return []
    return [
        f"The pattern is false here: it takes {aim.shock} for {shock_in_words(economy.shock)}, "
        f"which makes up {aim.purity:.1%} of its variance."
    ]


def _cost(settings: Settings, n: int, sample_size: int) -> float:
    return var_cost(settings, n, sample_size) + 1e-5 * n + 1.5e-7 * n**4


AB = Method(
    name="ab",
    label="Short-run pattern (A/B)",
    explanation="Any pattern of fixed and free entries in the equations A u = B ε, by maximum "
    "likelihood.",
    source="Amisano and Giannini (1997); Lütkepohl (2005), chapter 9",
    options=(A, B, SHOCK, *VAR_OPTIONS, *SERIES_OPTIONS, DIRECTION),
    identify=_identify,
    series=_series,
    cost=_cost,
    allows_unit_roots=True,
    caveats=_caveats,
    aim=_aim,
    look=Look("#14919b", "dashdot", "cross-open"),
    terms=(
        Term(
            "ab-model",
            "A/B model",
            "Equations A u = B ε that tie the VAR's errors u to the shocks ε within a period. "
            "Theory fixes some entries of A and B, and the data give the rest. A Cholesky "
            "ordering is the case in which the free entries form a triangle.",
        ),
        Term(
            "over-identification",
            "Over-identification",
            "Fixing more entries than it takes to tell the shocks apart. The data can then reject "
            "the pattern. If they do not, it may still be wrong, since the restrictions that "
            "identification uses up cannot be tested.",
        ),
    ),
)
