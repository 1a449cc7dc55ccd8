"""The words that the pages use, and which of them explains each control. Estimators add theirs."""

from typing import NamedTuple

from svar_core.identification.registry import ESTIMATOR_OPTIONS, ESTIMATORS


class Term(NamedTuple):
    word: str
    meaning: str
    controls: str = ""
    """Controls that link here and name no term themselves. A final _ stands for any ending."""


_GENERAL = {
    "bias": Term(
        "Bias",
        "The mean estimate over many samples, less the truth. The median estimate less the truth "
        "is called the median error.",
    ),
    "bootstrap": Term(
        "Bootstrap",
        "Building new samples from the fitted model and its own reshuffled errors, and estimating "
        "again on each. The spread of those estimates gives a confidence band.",
        "bootstrap_draws band_draws block_length band_divisor interval",
    ),
    "calibration": Term(
        "Calibration",
        "The numbers given to an economy's parameters. They fix its true responses, against which "
        "every estimate is judged.",
        "economy curvature beta theta delta psi gamma mu_z tau_ mean_hours government_share "
        "calvo calvo_ phi_ risk_aversion inverse_frisch habit smoothing adjustment_cost "
        "utilisation_cost wage_markup",
    ),
    "cev": Term(
        "CEV and CKM",
        "Christiano, Eichenbaum and Vigfusson, and Chari, Kehoe and McGrattan: the two sides of a "
        "debate on whether long-run restrictions work. Each gave the RBC model its own numbers, "
        "and a VAR errs far more under CKM's. CEV also proposed two of the estimators.",
    ),
    "rbc": Term(
        "RBC model",
        "A real business cycle model: households choose how much to work and save, prices adjust "
        "at once, and shocks such as technology drive the cycle. The Lab opens on one.",
    ),
    "labour-tax": Term(
        "Labour tax",
        "The RBC model's second shock. It stands for anything that makes work pay less. A rise "
        "lowers hours for years, but has no lasting effect on productivity.",
        "sigma_l tau_l",
    ),
    "shading": Term(
        "Bands of 38, 68 and 95%",
        "The shadings around a median hold the middle 38, 68 and 95% of the estimates from many "
        "samples. For a bell curve these reach half, one and two standard deviations either way. "
        "So the innermost, 38%, runs from the 31st percentile to the 69th.",
    ),
    "band": Term(
        "Confidence band",
        "An interval, made from one sample, that is meant to hold the truth in a stated share of "
        "samples. The shading on the Lab page is different: it shows where the estimates from "
        "many samples fall.",
        "level methods band",
    ),
    "confounder": Term(
        "Confounding shock",
        "Another shock that moves the target variable at the horizons or frequencies that an "
        "estimator looks at, and so gets mixed into the estimated shock.",
    ),
    "coverage": Term(
        "Coverage",
        "The share of samples whose confidence band holds the truth. For an honest 95% band it "
        "is 95%.",
    ),
    "prior": Term(
        "Minnesota prior",
        "The belief, held before seeing the data, that each series is close to a random walk and "
        "that distant lags matter little. It lets a large VAR be fitted to a short sample.",
    ),
    "deterministic": Term(
        "Deterministic terms",
        "The constant, trend, breaks and seasonal dummies that are fitted with a VAR, so that its "
        "lags have to explain only the movements around them. Exogenous series enter in the same "
        "way.",
    ),
    "outlier": Term(
        "Outlying period",
        "One whose surprise is far beyond all others, as in the spring of 2020. Least squares "
        "squares it, so it can outweigh decades. Left out, it counts neither as an observation nor "
        "as a lag.",
    ),
    "differences": Term(
        "Differences and levels",
        "A series enters a VAR as it is, as its change, or as a quasi-difference: its value less "
        "α times the one before. Responses are turned back into levels before they are shown.",
        "cumulate",
    ),
    "horizon": Term(
        "Horizon",
        "The number of periods since the shock. Horizon 0 is the impact.",
        "horizon",
    ),
    "identification": Term(
        "Identification",
        "The assumption that picks one set of shocks among the many that fit the data equally "
        "well. Each estimator is such an assumption together with a way to fit the dynamics.",
        "estimators estimator angle",
    ),
    "response": Term(
        "Impulse response",
        "The path of a variable after one shock, as a deviation from the path without it.",
    ),
    "invertibility": Term(
        "Invertibility",
        "Whether the shocks can be worked out from present and past values of the observed "
        "series. If they cannot, no VAR in those series recovers them exactly.",
    ),
    "lags": Term(
        "Lag length",
        "How many past periods a VAR uses. AIC, BIC and HQ choose it by weighing fit against the "
        "number of coefficients; AIC is the most generous.",
    ),
    "monte-carlo": Term(
        "Monte Carlo study",
        "Simulating many samples, or draws, from a known economy and estimating on each. The "
        "seed fixes the random numbers. Four times the draws halve the study's own error.",
        "draws draw seed",
    ),
    "persistence": Term(
        "Persistence",
        "The share of a disturbance that is left one period later. At 0.95 half is gone after "
        "about 14 periods. At 1, a unit root, it never fades.",
        "rho_",
    ),
    "population": Term(
        "Population estimate",
        "What an estimator gives on the economy's exact moments, as if the sample were endless, "
        "with its lag length and bandwidth held fixed. Charts draw it dotted.",
    ),
    "rmse": Term(
        "Root mean squared error",
        "The typical distance of an estimate from the truth. Its square is the squared bias plus "
        "the variance of the estimates.",
        "measure",
    ),
    "shock": Term(
        "Shock",
        "A surprise with one economic cause, uncorrelated with the other shocks and with the "
        "past. Its size is its standard deviation.",
        "sigma_",
    ),
    "small-sample": Term(
        "Small-sample error",
        "The part of the median error that a longer sample removes: the median less the "
        "population estimate.",
        "sample_size",
    ),
    "spectrum": Term(
        "Spectrum",
        "A series' variance, divided among cycles of different lengths. Its value at frequency "
        "zero, S(0), is the sum of all autocovariances, and holds the shocks' long-run effects.",
    ),
    "truncation": Term(
        "Truncation bias",
        "The population estimate less the truth. It comes from using too few lags, and is what "
        "remains of both the bias and the median error in an endless sample.",
    ),
    "var": Term(
        "VAR",
        "A vector autoregression: each variable is regressed on the past of all of them. Its "
        "residuals mix the shocks; a structural VAR adds an assumption that separates them.",
        "variables",
    ),
    "variance-ratio": Term(
        "Variance ratio",
        "The variance of the other shock divided by that of technology. The higher it is, the "
        "less of what the data show is technology's doing.",
        "variance_ratio",
    ),
    "variance-share": Term(
        "Variance share",
        "The part of the error in forecasting a variable, so many periods ahead, that is due to "
        "one shock.",
    ),
}

_OF_ESTIMATORS = {
    term.name: Term(term.word, term.meaning) for one in ESTIMATORS.values() for term in one.terms
}
TERMS = dict(sorted((_OF_ESTIMATORS | _GENERAL).items(), key=lambda pair: pair[1].word.casefold()))
"""By the name that a link uses."""

_BY_CONTROL = {control: name for name, term in TERMS.items() for control in term.controls.split()}
_BY_CONTROL |= {name: option.term for name, option in ESTIMATOR_OPTIONS.items() if option.term}


def term_for(option: str) -> str | None:
    """The name of the term that explains an option, if there is one."""
    stem, underscore, _ = option.partition("_")
    return _BY_CONTROL.get(option) or _BY_CONTROL.get(stem + underscore)
