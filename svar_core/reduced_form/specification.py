"""The choices that define a VAR, and the rules that choose its lag length."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from svar_core.arrays import Bools, Floats, Ints
from svar_core.errors import DataError, OptionError, unknown_name
from svar_core.options import Choice, Flag, Integer, Names, Number, Periods, Settings, Slider
from svar_core.reduced_form.exclusion import Excluded, lags_at_hand
from svar_core.reduced_form.terms import TERM_OPTIONS, rows_of, seasonal_dummies
from svar_core.series import Series, variables_of

CRITERIA = ("aic", "bic", "hq")

LAGS = Integer(
    name="lags",
    label="Lag length",
    symbol="p",
    explanation="Past periods in the VAR. More cut the truncation bias but add sampling noise.",
    default=4,
    minimum=1,
    maximum=1000,
    keywords=CRITERIA,
    slider=Slider(1, 24, 1),
    term="lags",
)
MAX_LAGS = Integer(
    name="max_lags",
    label="Longest lag tried",
    explanation="The criterion compares 1 to this many lags, all on the same periods.",
    default=8,
    minimum=1,
    maximum=1000,
    slider=Slider(1, 24, 1),
    only_when=("lags", CRITERIA),
    term="lags",
)
DETERMINISTIC = Choice(
    name="deterministic",
    label="Deterministic terms",
    explanation="What each equation has besides the lags.",
    default="constant",
    choices=(("constant", "Constant"), ("trend", "Constant and trend"), ("none", "None")),
    advanced=True,
    term="deterministic",
)
BREAKS = Periods(
    name="breaks",
    label="Breaks in the constant",
    explanation="The periods from which the constant takes a new value, such as 1973Q2.",
    advanced=True,
    only_when=("deterministic", ("constant", "trend")),
    term="deterministic",
)
DOF_ADJUST = Flag(
    name="dof_adjust",
    label="Correct for degrees of freedom",
    explanation="Divide by the residuals less the regressors, as R and statsmodels do.",
    default=False,
    advanced=True,
    term="var",
)
PRIOR = Choice(
    name="prior",
    label="Prior",
    explanation="The Minnesota prior shrinks the VAR towards random walks: less noise, some bias.",
    default="flat",
    choices=(("flat", "None (least squares)"), ("minnesota", "Minnesota")),
    advanced=True,
    term="prior",
)
_WITH_A_PRIOR = ("prior", ("minnesota",))
TIGHTNESS = Number(
    name="tightness",
    label="Room left by the prior",
    symbol="λ",
    explanation="Near zero the prior rules. Automatic is what the marginal likelihood favours.",
    default="auto",
    minimum=1e-4,
    maximum=1e4,
    keywords=("auto",),
    slider=Slider(0.01, 2, 0.01),
    only_when=_WITH_A_PRIOR,
    term="prior",
)
DUMMY_PRIORS = Flag(
    name="dummy_priors",
    label="Dummy priors",
    explanation="Also expect unit roots and a shared trend, as firmly as the data suggest.",
    default=True,
    advanced=True,
    only_when=_WITH_A_PRIOR,
    term="prior",
)
WHITE_NOISE = Names(
    name="white_noise",
    label="Shrunk towards white noise",
    explanation="Series that are no random walks, such as growth rates. Differences count already.",
    advanced=True,
    only_when=_WITH_A_PRIOR,
    term="prior",
)
VAR_OPTIONS = (
    *(LAGS, MAX_LAGS, DETERMINISTIC, BREAKS, *TERM_OPTIONS, DOF_ADJUST),
    *(PRIOR, TIGHTNESS, DUMMY_PRIORS, WHITE_NOISE),
)
# The prior's scale comes from an autoregression of each series.
_FEWEST_ROWS_WITH_A_PRIOR = 8
_COLLINEAR = 1e-6


@dataclass(frozen=True)
class VarSpec:
    """Estimators with equal specifications share one fit."""

    lags: int | str = LAGS.default
    max_lags: int = MAX_LAGS.default
    deterministic: str = DETERMINISTIC.default
    breaks: tuple[str, ...] = ()
    dof_adjust: bool = False
    prior: str = PRIOR.default
    tightness: float | str = TIGHTNESS.default
    dummy_priors: bool = DUMMY_PRIORS.default
    white_noise: tuple[str, ...] = ()
    exogenous: tuple[str, ...] = ()
    seasonal: int = False
    exclude: tuple[str, ...] = ()

    @classmethod
    def of(cls, settings: Settings) -> "VarSpec":
        given = {one.name: settings[one.name] for one in fields(cls) if one.name in settings}
        # A term that a VECM restricts is still a term of its VAR in levels.
        terms = given.pop(DETERMINISTIC.name, DETERMINISTIC.default).removeprefix("restricted ")
        return cls(deterministic=terms, **given)

    @property
    def longest(self) -> int:
        return self.max_lags if isinstance(self.lags, str) else self.lags

    @property
    def has_prior(self) -> bool:
        return self.prior != PRIOR.default

    def random_walks(self, series: tuple[Series, ...]) -> Bools:
        """Which series the prior takes for random walks."""
        names = variables_of(series)
        for name in set(self.white_noise) - set(names):
            raise unknown_name("variable", name, names, "white_noise")
        return np.array(
            [not (one.difference or one.variable in self.white_noise) for one in series]
        )

    def terms(
        self, periods: pd.Index, exogenous: Mapping[str, Floats] | None = None, ahead: int = 0
    ) -> dict[str, Floats]:
        """By name: the constant, the trend, a step for each break, seasons, exogenous series.

        Each runs over the `periods` and so many `ahead` of them, as `exogenous` must. Without it
        those series are NaN, which serves to count the terms.
        """
        size = len(periods) + ahead
        terms = self._deterministic(periods, size)
        for name in self.exogenous:
            values = np.full(size, np.nan) if exogenous is None else exogenous[name]
            terms[f"{name} (exogenous)" if name in terms else name] = values
        return terms

    def regressors(
        self, periods: pd.Index, exogenous: Mapping[str, Floats] | None = None, ahead: int = 0
    ) -> Floats:
        """The `terms` side by side: (T + ahead, d). To fit a sample, use `Sample.regressors`."""
        terms = self.terms(periods, exogenous, ahead)
        return np.column_stack([np.empty((len(periods) + ahead, 0)), *terms.values()])

    def excluded(self, periods: pd.Index) -> Excluded:
        return rows_of(self.exclude, periods)

    def used(self, periods: pd.Index) -> Bools:
        """The rows that have a residual, if the lags are the `longest`."""
        return lags_at_hand(len(periods), self.excluded(periods)) >= self.longest

    def check(self, n: int, periods: pd.Index) -> None:
        """Refuse a sample too short for a nonsingular residual covariance."""
        spare = len(periods) - self.regressors(periods).shape[1] - n
        rows_per_lag = n + 1
        if self.has_prior:
            spare, rows_per_lag = spare + n - _FEWEST_ROWS_WITH_A_PRIOR, 1
            if isinstance(self.lags, str):
                raise OptionError(
                    "A prior shrinks the long lags, so no criterion need choose among them. Set "
                    "lags to a generous number.",
                    "lags",
                )
        most = spare // rows_per_lag
        if self.longest > most:
            option = "max_lags" if isinstance(self.lags, str) else "lags"
            needed = len(periods) - spare + self.longest * rows_per_lag
            advice = f"Set {option} to at most {most}, or use" if most > 0 else "Use"
            raise OptionError(
                f"{len(periods)} rows are too few: {self.longest} lags of {n} variables need at "
                f"least {needed}. {advice} a longer sample.",
                option,
            )
        self.check_rows_left(periods, len(periods) - spare + self.longest * (rows_per_lag - 1))

    def check_rows_left(self, periods: pd.Index, needed: int) -> None:
        """Refuse excluded periods that leave fewer residuals, or too few to tell terms apart."""
        if not self.exclude:
            return
        used = self.used(periods)
        if used.sum() < needed:
            raise OptionError(
                f"The periods left out, and the {self.longest} after them that serve only as lags, "
                f"leave {used.sum():,} observations where {needed:,} are needed. Leave out fewer, "
                "or use fewer lags.",
                "exclude",
            )
        if name := first_redundant(self._deterministic(periods, len(periods)), used):
            raise OptionError(
                f"The periods left out leave no observation from which to estimate the term "
                f"'{name}'. Drop that term, or leave out fewer.",
                "exclude",
            )

    def choose_lags(self, log_determinants: Floats, n: int, sample_size: int) -> Ints:
        """The lag length, at least one, at which each draw's criterion is lowest."""
        criterion = lag_criterion(str(self.lags), log_determinants, n, sample_size)
        return 1 + np.argmin(np.nan_to_num(criterion[:, 1:], nan=np.inf), axis=1)

    def _deterministic(self, periods: pd.Index, size: int) -> dict[str, Floats]:
        rows = np.arange(size, dtype=float)
        terms: dict[str, Any] = {}
        if self.deterministic != "none":
            terms["constant"] = np.ones(size)
        elif self.breaks:
            raise OptionError("Breaks shift the constant, so the VAR needs one.", "breaks")
        if self.deterministic == "trend":
            terms["trend"] = rows + 1
        for label in self.breaks:
            terms[f"from {label}"] = 1.0 * (rows >= self._break_row(label, periods))
        return terms | seasonal_dummies(self.seasonal, periods, size)

    def _break_row(self, label: str, periods: pd.Index) -> int:
        known = [str(period) for period in periods]
        inside = known[self.longest + 1 :]
        if not inside:
            raise DataError(f"{len(known)} rows are too few for {self.longest} lags and a break.")
        if label not in inside:
            raise OptionError(
                f"A break must be a period from {inside[0]} to {inside[-1]}, not {label!r:.40}.",
                "breaks",
            )
        return known.index(label)


def first_redundant(terms: Mapping[str, Floats], rows: Bools) -> str | None:
    """The first of the terms that those before it determine in these rows."""
    if not terms:
        return None
    columns = np.column_stack(list(terms.values()))[rows]
    new = np.abs(np.diag(np.linalg.qr(columns, mode="r")))
    lengths = np.linalg.norm(columns, axis=0)
    pairs = zip(terms, new, lengths, strict=False)
    return next((name for name, own, whole in pairs if own <= _COLLINEAR * whole), None)


def lag_criterion(name: str, log_determinants: Floats, n: int, sample_size: int) -> Floats:
    """log |Ω(p)| + penalty p n² / N for p = 0, 1, ..., on the N rows common to all of them."""
    lags = np.arange(log_determinants.shape[1])
    rows = max(sample_size - lags[-1], 3)
    penalty = {"aic": 2.0, "bic": np.log(rows), "hq": 2 * np.log(np.log(rows))}[name]
    return log_determinants + penalty * lags * n**2 / rows
