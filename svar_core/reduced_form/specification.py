"""The choices that define a VAR, and the rules that choose its lag length."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from svar_core.arrays import Floats, Ints
from svar_core.errors import DataError, OptionError
from svar_core.options import Choice, Flag, Integer, Periods, Settings, Slider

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
VAR_OPTIONS = (LAGS, MAX_LAGS, DETERMINISTIC, BREAKS, DOF_ADJUST)


@dataclass(frozen=True)
class VarSpec:
    """Estimators with equal specifications share one fit."""

    lags: int | str = LAGS.default
    max_lags: int = MAX_LAGS.default
    deterministic: str = DETERMINISTIC.default
    breaks: tuple[str, ...] = ()
    dof_adjust: bool = False

    @classmethod
    def of(cls, settings: Settings) -> "VarSpec":
        return cls(**{one.name: settings[one.name] for one in fields(cls) if one.name in settings})

    @property
    def longest(self) -> int:
        return self.max_lags if isinstance(self.lags, str) else self.lags

    def regressors(self, periods: pd.Index) -> Floats:
        """The constant, then the trend, then a step for each break: (T, d)."""
        rows = np.arange(len(periods))
        if self.deterministic == "none":
            if self.breaks:
                raise OptionError("Breaks shift the constant, so the VAR needs one.", "breaks")
            return np.empty((len(rows), 0))
        trend = [rows + 1] if self.deterministic == "trend" else []
        steps = [rows >= self._break_row(label, periods) for label in self.breaks]
        return np.column_stack([np.ones(len(rows)), *trend, *steps])

    def check(self, n: int, periods: pd.Index) -> None:
        """Refuse a sample too short for a nonsingular residual covariance."""
        spare = len(periods) - self.regressors(periods).shape[1] - n
        most = spare // (n + 1)
        if self.longest > most:
            option = "max_lags" if isinstance(self.lags, str) else "lags"
            needed = len(periods) - spare + self.longest * (n + 1)
            advice = f"Set {option} to at most {most}, or use" if most > 0 else "Use"
            raise OptionError(
                f"{len(periods)} rows are too few: {self.longest} lags of {n} variables need at "
                f"least {needed}. {advice} a longer sample.",
                option,
            )

    def choose_lags(self, log_determinants: Floats, n: int, sample_size: int) -> Ints:
        """The lag length, at least one, at which each draw's criterion is lowest."""
        criterion = lag_criterion(str(self.lags), log_determinants, n, sample_size)
        return 1 + np.argmin(np.nan_to_num(criterion[:, 1:], nan=np.inf), axis=1)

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


def lag_criterion(name: str, log_determinants: Floats, n: int, sample_size: int) -> Floats:
    """log |Ω(p)| + penalty p n² / N for p = 0, 1, ..., on the N rows common to all of them."""
    lags = np.arange(log_determinants.shape[1])
    rows = max(sample_size - lags[-1], 3)
    penalty = {"aic": 2.0, "bic": np.log(rows), "hq": 2 * np.log(np.log(rows))}[name]
    return log_determinants + penalty * lags * n**2 / rows
