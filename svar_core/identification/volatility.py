"""Identification by a change in volatility at a known date (Rigobon 2003).

The errors' covariance is B B' before it and B Λ B' from it on, with Λ diagonal. If the ratios in Λ
differ, that gives B but for the order and signs of its columns. The order is that of rising ratios.
Each shock is named after a variable whose surprises it rules, and raises that variable on impact.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from svar_core.arrays import Floats, Ints
from svar_core.economies.economy import Economy
from svar_core.economies.size_change import SizeChange
from svar_core.errors import OptionError
from svar_core.figures import Look
from svar_core.identification import instrument, shorthands
from svar_core.identification.aim import DIRECTION, Aim
from svar_core.identification.method import Method, Term, var_cost
from svar_core.identification.series_choice import SERIES_OPTIONS, chosen_series, position_of
from svar_core.identification.structural import Regime, Structural
from svar_core.identification.volatility_report import VolatilityReport
from svar_core.options import (
    Choice,
    Dates,
    Number,
    Option,
    Periods,
    Settings,
    Slider,
    Variable,
)
from svar_core.reduced_form import two_regimes
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.small_linalg import inverse
from svar_core.reduced_form.sources import Population, Sample, Source
from svar_core.reduced_form.specification import PRIOR, VAR_OPTIONS, VarSpec
from svar_core.series import Series, variables_of
from svar_core.text import listed, shock_in_words


@dataclass(frozen=True, kw_only=True)
class OnePeriod(Option):
    """Kept as text until the data say what it means. Empty stands for none."""

    default: str = ""

    @property
    def allowed(self) -> str:
        return "one period, such as 1984Q1"

    def check(self, value: Any) -> str:
        several = Periods(name=self.name, label="", explanation="")
        try:
            (period,) = several.check("" if value is None else value) or ("",)
        except ValueError:
            raise self.refusal(value) from None
        return period

    def resolved(self, value: Any, dates: Dates) -> str:
        return dates.label(value, self.name) if value else ""


CHANGE = OnePeriod(
    name="change",
    label="Date of the change",
    explanation="The first period in which the shocks have their new sizes, such as 1984Q1, or in "
    "an economy its number. Empty means the middle of the sample.",
    term="volatility",
)
CHANGE_RATIO = Number(
    name="change_ratio",
    label="Change in the shock's variance",
    symbol="λ",
    explanation="In an economy: the true shock's variance after the change, over that before. The "
    "other shocks stay as they are or go the other way. At 1 nothing is identified.",
    default=4.0,
    minimum=0.001,
    maximum=1000,
    slider=Slider(1, 10, 0.1),
    term="volatility",
)
SHOCK = Variable(
    name="shock",
    label="Shock that rules",
    explanation="The variable after which the shock of interest is named. Empty means "
    "productivity, failing that the shock with the lowest variance ratio. In an economy it means "
    "the shock whose ratio ranks as the true one's does.",
    term="volatility",
)
SHOCK_SIZE = Choice(
    name="shock_size",
    label="Size of the shocks",
    explanation="Whose standard deviation the responses are to. In an economy it is the average.",
    default="before",
    choices=(("before", "Before the change"), ("after", "After it"), ("average", "On average")),
    advanced=True,
    for_data=True,
    term="volatility",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class VolatilityModel(Structural):
    ratios: Floats
    """(draws, n), in the order of the shocks."""
    typical: Floats
    """The impact of shocks of average size, never turned over. Draws are matched with it."""
    covariances: Floats
    """(draws, 2, n, n)."""
    row: int
    """The first of the second regime."""
    change: str
    """Its label."""
    guessed: bool

    @property
    def regimes(self) -> tuple[Regime, ...]:
        before, after = self.covariances.swapaxes(0, 1)
        return Regime(slice(self.row), before), Regime(slice(self.row, None), after)

    def report(self, shocks: Sequence[str]) -> VolatilityReport:
        observed = () if self.form.sample is None else self.regimes
        return VolatilityReport(
            change=self.change,
            ratios=pd.Series(self.ratios[0], pd.Index(shocks, name="shock"), name="ratio"),
            observations=tuple(int(self.has_residual[0, one.rows].sum()) for one in observed),
            _guessed=self.guessed,
        )


def _first_row(settings: Settings, periods: pd.Index) -> int:
    if not (label := settings[CHANGE.name]):
        kept = np.delete(np.arange(len(periods)), VarSpec.of(settings).excluded(periods))
        return int(kept[len(kept) // 2])
    if not len(rows := np.flatnonzero(periods.map(str) == label)):
        raise OptionError(
            f"The change must be a period of the sample, which runs from {periods[0]} to "
            f"{periods[-1]}, not {label!r:.40}.",
            CHANGE.name,
        )
    return int(rows[0])


def _check(settings: Settings, n: int, periods: pd.Index) -> None:
    """In a regime with fewer rows the VAR could fit exactly, and the likelihood have no maximum."""
    spec = VarSpec.of(settings)
    spec.check(n, periods)
    row, needed = _first_row(settings, periods), spec.regressors(periods).shape[1]
    needed += n * (spec.longest + 1) + 1
    usable = np.flatnonzero(spec.used(periods))
    before = int((usable < row).sum())
    if (fewest := min(before, len(usable) - before)) >= needed:
        return
    advice = "Use fewer lags or variables, or a longer sample."
    if len(usable) >= 2 * needed:
        first, last = periods[usable[needed]], periods[usable[-needed]]
        advice = f"Choose a date from {first} to {last}, or use fewer lags."
    raise OptionError(
        f"A change in {periods[row]} leaves {fewest} residuals "
        f"{'before' if fewest == before else 'after'} it, and {spec.longest} lags of {n} variables "
        f"need {needed} on each side. {advice}",
        CHANGE.name,
    )


def _series(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    series = chosen_series(offer, settings)
    if offer.economy is None and settings[CHANGE_RATIO.name] != CHANGE_RATIO.default:
        raise OptionError(
            "change_ratio is for an economy. In data the ratios are estimated.", CHANGE_RATIO.name
        )
    if settings[SHOCK.name]:
        position_of(settings[SHOCK.name], series, SHOCK.name)
    return series


def _with_change(economy: Economy, settings: Settings) -> Economy:
    """The other shocks' ratios run from one towards 1/λ, so that all draw together as λ nears 1."""
    ratio, others, label = settings[CHANGE_RATIO.name], economy.shocks[1:], settings[CHANGE.name]
    if label and not (label.isascii() and label.isdigit() and 0 < int(label[:9]) < 10**7):
        raise OptionError(
            f"Simulated periods have numbers and no dates, so the change must be a number such as "
            f"90, not {label!r:.40}.",
            CHANGE.name,
        )
    ratios = {name: ratio ** (-place / len(others)) for place, name in enumerate(others)}
    wanted = SizeChange.of({economy.shock: ratio, **ratios}, label or None, economy.shocks)
    if economy.size_change is None:
        return replace(economy, size_change=wanted)
    if ratio != CHANGE_RATIO.default and economy.size_change.ratios != wanted.ratios:
        raise OptionError(
            "The shocks already change size in these samples, which all estimators share. Give "
            "change_ratio once, or sweep over it.",
            CHANGE_RATIO.name,
        )
    return economy


def _true_rank(economy: Economy, n: int) -> int:
    """Where the true shock should stand among n rising ratios."""
    if economy.size_change is None or len(economy.shocks) == 1:
        return 0
    own, *others = economy.size_change.ratios_of(economy.shocks)
    return round((n - 1) * float(np.mean(np.less(others, own))))


def _paired(affinity: Floats) -> Ints:
    """A row for each column of (draws, n, n): the strongest pair first, then that of the rest."""
    left, (draws, n, _) = np.nan_to_num(affinity), affinity.shape
    rows, each = np.empty((draws, n), dtype=np.int64), np.arange(draws)
    for _ in range(n):
        row, column = np.divmod(left.reshape(draws, -1).argmax(axis=1), n)
        rows[each, column], left[each, row], left[each, :, column] = row, -1, -1
    return rows


def _shares(effects: Floats) -> Floats:
    return effects**2 / (effects**2).sum(axis=2, keepdims=True)


def _labelled(
    typical: Floats, source: Source, settings: Settings
) -> tuple[Ints, Floats, tuple[str, ...]]:
    """Each draw's order of the columns, their signs in that order, and the first draw's names."""
    (draws, n, _), names, economy = typical.shape, variables_of(source.series), source.economy
    each, affinity = np.arange(draws)[:, None], _shares(typical)
    if shock := settings[SHOCK.name] or (not economy and shorthands.named_own(names)):
        first = (_paired(affinity) == names.index(shock)).argmax(axis=1)
    else:
        first = np.full(draws, _true_rank(economy, n) if economy else 0)
    if economy and not shock:
        affinity[:, instrument.instrumented_position(source.series, economy, {}), first[0]] = 2
    order = np.argsort(np.arange(n) != first[:, None], axis=1, kind="stable")
    own = _paired(affinity)[each, order]
    return order, np.sign(typical[each, own, order]), tuple(names[row] for row in own[0])


def _matched(typical: Floats, about: VolatilityModel) -> tuple[Ints, Floats, tuple[str, ...]]:
    """Like `_labelled`: each shock of the estimate gets the one that is most correlated with it."""
    undo = np.repeat(inverse(about.typical), len(typical) // len(about.typical), axis=0)
    overlap = (undo @ typical).swapaxes(1, 2)
    order = _paired(_shares(overlap))
    signs = np.sign(np.take_along_axis(overlap, order[:, None], axis=1)[:, 0])
    return order, signs, about.shock_names


def _identify(source: Source, settings: Settings) -> Structural:
    row, spec = _first_row(settings, source.periods), VarSpec.of(settings)
    if isinstance(source, Population):
        var, covariances = two_regimes.fit_population(source, source.var(spec), row)
    else:
        assert isinstance(source, Sample)
        adjusted = spec.dof_adjust or source.dof_adjust
        var, covariances = two_regimes.fit_sample(source.var(spec), row, adjusted)
        var = source.debiased(var)
    impact, ratios = two_regimes.decomposed(covariances)
    left_out = () if source.economy else spec.excluded(source.periods)
    after = np.mean(np.delete(np.arange(len(source.periods)), left_out) >= row)
    typical = impact * np.sqrt(1 + after * (ratios - 1))[:, None]
    if isinstance(source.about, VolatilityModel):
        order, signs, names = _matched(typical, source.about)
    else:
        order, signs, names = _labelled(typical, source, settings)
    sized = {"before": impact, "after": impact * np.sqrt(ratios)[:, None], "average": typical}

    def arranged(columns: Floats) -> Floats:
        return np.take_along_axis(columns, order[:, None], axis=2) * signs[:, None]

    return VolatilityModel(
        series=source.series,
        form=var,
        impact=arranged(sized[settings[SHOCK_SIZE.name]]),
        identified=len(source.series),
        admissible=ratios[:, 0] > 0,
        shock_names=names,
        ratios=np.take_along_axis(ratios, order, axis=1),
        typical=arranged(typical),
        covariances=covariances,
        row=row,
        change=str(source.periods[row]),
        guessed=not settings[CHANGE.name] and source.economy is None,
    )


def _aim(economy: Economy, series: tuple[Series, ...], settings: Settings) -> Aim:
    n, own = len(series), settings[SHOCK.name]
    found = f"the shock that rules the surprises in {own}"
    if not own:
        own = series[instrument.instrumented_position(series, economy, {})].variable
        rank = _true_rank(economy, n)
        place = {0: "the lowest", n - 1: "the highest"}.get(rank, "the same rank of")
        found = f"the shock with {place} variance ratio"
    return Aim(own, found, "on impact", instrument.true_impact(economy, own), np.nan)


def _caveats(economy: Economy, series: tuple[Series, ...], settings: Settings) -> list[str]:
    if (change := economy.size_change) is None:
        return []
    (own, *others), shock = change.ratios_of(economy.shocks), shock_in_words(economy.shock)
    notes = []
    if twins := [name for name, one in zip(economy.shocks[1:], others, strict=True) if one == own]:
        notes.append(
            f"Volatility cannot identify {shock} here: its variance changes in the same "
            f"proportion as that of {listed(twins, 3)}."
        )
    if settings[CHANGE.name] != str(change.period or ""):
        true = f"in period {change.period}" if change.period else "in the middle of the sample"
        notes.append(f"The estimator is not told the true date of the change, which is {true}.")
    if settings[SHOCK_SIZE.name] != "average":
        notes.append(
            f"The truth is {shock} at its average size, but the estimates are of its size "
            f"{settings[SHOCK_SIZE.name]} the change."
        )
    return notes


def _cost(settings: Settings, n: int, sample_size: int) -> float:
    k = n * (VarSpec.of(settings).longest + 1)
    return var_cost(settings, n, sample_size) + 4e-5 * n + 2e-7 * k**2 + 8e-9 * k * sample_size


VOLATILITY = Method(
    name="volatility",
    label="Change in volatility",
    explanation="The shocks change size at a known date, each in its own proportion, while their "
    "effects stay the same.",
    source="Rigobon (2003); Lanne and Lütkepohl (2008)",
    options=(CHANGE, CHANGE_RATIO, SHOCK, *VAR_OPTIONS, *SERIES_OPTIONS, SHOCK_SIZE, DIRECTION),
    identify=_identify,
    series=_series,
    check=_check,
    cost=_cost,
    depends_on="var and sample",
    # With many coefficients the estimated impacts are biased, which percentile bands repeat.
    usual_band="hall",
    allows_unit_roots=True,
    in_economies={DIRECTION.name: "truth", SHOCK_SIZE.name: "average"},
    refuses={
        PRIOR.name: "the prior has one covariance for the whole sample, and here there are two."
    },
    alters=_with_change,
    caveats=_caveats,
    aim=_aim,
    look=Look("#9b59d0", "longdash", "hourglass-open"),
    terms=(
        Term(
            "volatility",
            "Change in volatility",
            "If the shocks changed size at a known date, each in another proportion, while their "
            "effects stayed the same, the errors' covariances before and after reveal them. That "
            "needs no zeros, but it does not say which shock is which.",
        ),
    ),
)
