"""The kinds of confidence band: where the draws come from, and how they become an interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

from svar_core.analysis.quantiles import sorted_quantiles
from svar_core.arrays import Floats, Ints
from svar_core.errors import OptionError, unknown_name
from svar_core.identification.instrument import INSTRUMENT
from svar_core.identification.method import Estimator
from svar_core.identification.structural import Structural
from svar_core.options import Choice, Integer, Number, Slider
from svar_core.sealing import Registry

Sampler = Literal["residual", "wild", "block", "kilian", "posterior", "formula"]

_ANDERSON_RUBIN = "anderson-rubin"

LEVEL = Number(
    name="level",
    label="Confidence level",
    symbol="1 - α",
    explanation="The share of samples in which the band claims to hold the truth.",
    default=0.95,
    above=0,
    below=1,
    slider=Slider(0.5, 0.99, 0.01),
)
BAND_DRAWS = Integer(
    name="draws",
    label="Draws for the band",
    symbol="B",
    explanation="Bootstrap or posterior draws behind a band. More steady its edges.",
    default=1000,
    minimum=2,
    maximum=10_000_000,
    slider=Slider(100, 2000, 100),
)
BLOCK_LENGTH = Integer(
    name="block_length",
    label="Block length",
    explanation="Periods in a block of the moving-block bootstrap; by default the cube root of T, "
    "and with an instrument 5.03 times its fourth root.",
    default="auto",
    minimum=1,
    maximum=100_000,
    keywords=("auto",),
    slider=Slider(2, 40, 1),
    advanced=True,
)
BAND_DIVISOR = Choice(
    name="band_divisor",
    label="Divisor behind the bands",
    explanation=(
        "Residuals are smaller than the errors behind them. Bands that do not correct for this "
        "are too small twice over, but the papers made theirs so."
    ),
    default="corrected",
    choices=(("corrected", "T - k"), ("estimate", "The estimate's own")),
    advanced=True,
)
INTERVAL = Choice(
    name="interval",
    label="Interval",
    explanation="How the draws become an interval.",
    default="percentile",
    choices=(("percentile", "Percentile"), ("sd", "Standard deviation"), ("hall", "Hall")),
)


@dataclass(frozen=True)
class BandMethod:
    name: str
    label: str
    explanation: str
    sampler: Sampler
    """Methods with one sampler share their draws."""
    interval: str = "percentile"
    made_for: str = ""
    """In words, if it is a formula that only some methods have among their `own_bands`."""

    def obstacle(self, estimator: Estimator) -> str | None:
        """Why the estimator cannot have this band, if it cannot."""
        method = estimator.method
        own = self.name in method.own_bands
        if method.gives == "set" and self.sampler != "posterior":
            reason = "it gives a set of models, and so no one estimate to draw a band around"
        elif self.made_for and not own:
            reason = f"the formula is for {self.made_for}"
        elif method.gives == "responses" and not own:
            reason = "it gives responses alone, and so no model to draw from"
        elif self.sampler == "wild" and method.beside and INSTRUMENT in method.options:
            reason = (
                "with an instrument the wild bootstrap is not valid (Jentsch and Lunsford 2019)"
            )
        elif self.sampler == "posterior" and method.depends_on != "var" and not own:
            reason = "it uses more of the data than a VAR's coefficients and covariance"
        elif self.sampler == "kilian" and (method.depends_on == "sample" or estimator.has_prior):
            reason = "the correction is made for least-squares VARs"
        elif self.sampler == "formula" and not (own or method.has_standard_errors):
            reason = "the formula is for the two-step estimator"
        elif self.sampler == "formula" and estimator.has_prior:
            reason = "the formula is for least squares, without a prior"
        else:
            return None
        return (
            f"{estimator.name} has no {self.name!r} band: {reason}. Use {estimator.usual_band!r}."
        )

    def caveats(self, estimator: Estimator, model: Structural) -> tuple[str, ...]:
        """What speaks against it for this estimate, such as its prior or its instrument."""
        notes = list(model.band_caveats(self.sampler))
        if estimator.has_prior and self.sampler != "posterior":
            notes.append(
                "A bootstrap shrinks every draw towards the prior a second time, so these bands "
                "may miss the truth far more often than they say. A posterior band does not."
            )
        if (stage := model.first_stage) is None or self.name == _ANDERSON_RUBIN:
            return tuple(notes)
        if stage.weak:
            robust = not BAND_METHODS[_ANDERSON_RUBIN].obstacle(estimator)
            notes.append(
                "With a weak instrument these bands may miss the truth far more often than they "
                "say." + " Anderson-Rubin sets allow for one." * robust
            )
        if self.sampler in ("residual", "kilian"):
            notes.append(
                "These bands draw the residuals and the instrument a period at a time, which is "
                "not valid if their volatility clusters. Moving-block bands allow for that."
            )
        elif self.sampler == "posterior":
            notes.append(
                "This posterior is approximate: the VAR is drawn without regard to the instrument, "
                "whose own error is then added by a Bayesian bootstrap."
            )
        return tuple(notes)


_ALL = (
    BandMethod(
        "percentile",
        "Percentile",
        "Resamples the fitted errors, estimates again, and takes the middle of the estimates.",
        "residual",
    ),
    BandMethod(
        "sd",
        "Standard deviation",
        "The estimate plus and minus a normal quantile times the bootstrap's spread.",
        "residual",
        "sd",
    ),
    BandMethod(
        "hall",
        "Hall",
        "The percentile band mirrored in the estimate, to undo a bias the bootstrap repeats.",
        "residual",
        "hall",
    ),
    BandMethod(
        "kilian",
        "Kilian's bias-corrected",
        "A first bootstrap measures the bias of the VAR's coefficients; a second corrects it.",
        "kilian",
    ),
    BandMethod(
        "wild",
        "Wild",
        "Leaves each error in its place with a random sign and weight, so volatility may vary.",
        "wild",
    ),
    BandMethod(
        "block",
        "Moving-block",
        "Resamples runs of errors, which keeps clusters of volatility.",
        "block",
    ),
    BandMethod(
        "posterior",
        "Posterior",
        "The middle of exact draws from the VAR's posterior, under a flat prior or its own.",
        "posterior",
    ),
    BandMethod(
        "newey",
        "Newey's standard errors",
        "A formula that allows for the shock having been estimated in a first step.",
        "formula",
        "sd",
    ),
    BandMethod(
        _ANDERSON_RUBIN,
        "Anderson-Rubin",
        "Every response that the data do not reject. It holds with a weak instrument, and is then "
        "often unbounded.",
        "formula",
        "sd",
        "the proxy SVAR",
    ),
    BandMethod(
        "newey-west",
        "Newey-West",
        "Each projection's standard errors, which allow for the overlap of its errors.",
        "formula",
        "sd",
        "local projections",
    ),
    BandMethod(
        "lag-augmented",
        "Lag-augmented",
        "A projection with one lag more, whose standard errors then need only White's formula.",
        "formula",
        "sd",
        "local projections",
    ),
)
BAND_METHODS: Mapping[str, BandMethod] = Registry({method.name: method for method in _ALL})


def band_method(name: str | None, estimator: Estimator, option: str = "method") -> BandMethod:
    name = estimator.usual_band if name is None else name
    if not isinstance(name, str) or name not in BAND_METHODS:
        raise unknown_name("kind of band", name, BAND_METHODS, option)
    if obstacle := BAND_METHODS[name].obstacle(estimator):
        raise OptionError(obstacle, option)
    return BAND_METHODS[name]


def draws_needed(level: float) -> int:
    """Enough for one draw to fall in each tail."""
    return math.ceil(round(2 / (1 - level), 6))


def check_draws(draws: int, level: float, option: str) -> None:
    if draws < draws_needed(level):
        raise OptionError(
            f"{draws} draws are too few for a {100 * level:g}% band: none would fall in its tails. "
            f"Use at least {draws_needed(level):,}, or a lower level.",
            option,
        )


def enough_left(kept: Ints | int, draws: int, level: float) -> np.ndarray:
    """Whether the draws that were not dropped can carry a band: at least half must remain."""
    return np.asarray(kept >= max(draws / 2, draws_needed(level)))


def normal_interval(estimate: Floats, error: Floats, level: float) -> tuple[Floats, Floats]:
    reach = NormalDist().inv_cdf(0.5 + level / 2) * error
    return estimate - reach, estimate + reach


def interval(
    kind: str, estimate: Floats, ordered: Floats, counts: Ints, level: float
) -> tuple[Floats, Floats]:
    """Lower and upper edges from draws sorted on their last axis, dropped (NaN) ones last."""
    if kind == "sd":
        deviations = np.nan_to_num(ordered - estimate[..., None], copy=False)
        squares = np.einsum("...d,...d->...", deviations, deviations)
        squares -= deviations.sum(axis=-1) ** 2 / np.maximum(counts, 1)
        spread = np.sqrt(squares.clip(min=0) / np.maximum(counts - 1, 1))
        return normal_interval(estimate, spread, level)
    low, high = sorted_quantiles(ordered, [0.5 - level / 2, 0.5 + level / 2], counts)
    return (2 * estimate - high, 2 * estimate - low) if kind == "hall" else (low, high)
