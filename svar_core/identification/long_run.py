"""Long-run restrictions: only the first shock moves the first variable's level for ever.

All four estimators take A(1) = chol S(0), the factor of the spectrum at frequency zero, and map it
back to impacts. They differ in where S(0) comes from, and in whether the way back allows for
serially correlated residuals. The notation is that of Mertens (2008).
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from svar_core.arrays import Floats, Ints
from svar_core.economies.economy import Economy
from svar_core.errors import OptionError
from svar_core.figures import Look
from svar_core.identification.long_run_kernel import own_long_run_impact
from svar_core.identification.long_run_shock import (
    SHOCK_OPTIONS,
    aim,
    caveats,
    series_for_long_run,
    structural,
)
from svar_core.identification.method import Method, Term, check_var, var_cost
from svar_core.identification.series_choice import SERIES_OPTIONS
from svar_core.identification.structural import Structural
from svar_core.options import Flag, Integer, Settings, Slider
from svar_core.reduced_form.factorization import factorize
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.small_linalg import cholesky, inverse, sandwich
from svar_core.reduced_form.sources import Source
from svar_core.reduced_form.specification import VAR_OPTIONS, VarSpec
from svar_core.reduced_form.terms import EXOGENOUS
from svar_core.reduced_form.varma import Varma
from svar_core.series import Series

BANDWIDTH = Integer(
    name="bandwidth",
    label="Bandwidth",
    symbol="b",
    explanation="How many autocovariances estimate the spectrum. More cut bias but add noise.",
    default="auto",
    minimum=0,
    maximum=100_000,
    keywords=("auto",),
    slider=Slider(0, 175, 1),
    term="bandwidth",
)
TRUE_LAG_SUM = Flag(
    name="true_lag_sum",
    label="Supply the true B(1)",
    explanation="Identify with the economy's own sum of lag coefficients; estimate all the rest.",
    default=False,
    advanced=True,
    term="d1",
)
# Long-run effects this small beside the innovations are zeros that the solver has rounded.
_NO_LONG_RUN_EFFECT = 1e-7


def long_run_impact(form: Varma, spectrum: Floats | None = None) -> Floats:
    """A_0 = C(1)^-1 chol S(0), with the model's own S(0) = C(1) Ω C(1)' unless one is given."""
    if spectrum is not None:
        return inverse(form.ma_at_one) @ form.ar_at_one @ cholesky(spectrum)
    parts = form.ar_at_one, form.ma_at_one, form.covariance
    return own_long_run_impact(*map(np.ascontiguousarray, parts))


def _structural(
    source: Source, settings: Settings, form: Varma, impact: Floats, bandwidths: Ints | None = None
) -> Structural:
    stable = source.var(VarSpec.of(settings)).stable
    return structural(source, settings, impact, form=form, admissible=stable, bandwidths=bandwidths)


def _true_long_run(economy: Economy | None, series: tuple[Series, ...]) -> Floats:
    """C(1) = (I - B(1))^-1 of the economy's infinite-order VAR in these series."""
    if economy is None:
        raise OptionError(
            "true_lag_sum needs the true B(1), which is known only in an economy. Turn it off "
            "for data, or run a Monte Carlo study.",
            "true_lag_sum",
        )
    system = economy.state_space(series)
    effects = system.long_run() / np.sqrt(np.diag(system.autocovariances(0)[0]))[:, None]
    if np.linalg.matrix_rank(effects, tol=_NO_LONG_RUN_EFFECT) < len(series):
        raise OptionError(
            f"{', '.join(map(str, series))} have no finite B(1) in {economy.name}: a stationary "
            "series is differenced, the levels are cointegrated, or there are too few shocks. "
            "Choose other series or forms, or turn true_lag_sum off.",
            "true_lag_sum",
        )
    return system.wold_sum()


def _series_for_least_squares(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    series = series_for_long_run(offer, settings)
    if settings["true_lag_sum"]:
        _true_long_run(offer.economy, series)
    return series


def _least_squares(source: Source, settings: Settings) -> Structural:
    var = source.var(VarSpec.of(settings))
    if not settings["true_lag_sum"]:
        return _structural(source, settings, var, long_run_impact(var))
    # Christiano, Eichenbaum and Vigfusson (2006), section 4: Ω and the dynamics stay estimated.
    truth = _true_long_run(source.economy, source.series)
    impact = np.linalg.inv(truth) @ cholesky(sandwich(truth, var.covariance))
    return _structural(source, settings, var, impact)


def _newey_west(source: Source, settings: Settings) -> Structural:
    spec = VarSpec.of(settings)
    terms = "constant" if spec.deterministic == "none" else spec.deterministic
    demeaned = source.residuals(
        VarSpec(
            0, deterministic=terms, breaks=spec.breaks, seasonal=spec.seasonal, exclude=spec.exclude
        )
    )
    bandwidths = demeaned.bandwidths(settings["bandwidth"])
    var = source.var(spec)
    impact = long_run_impact(var, demeaned.long_run_covariance(bandwidths))
    return _structural(source, settings, var, impact, bandwidths)


def _andrews_monahan(source: Source, settings: Settings) -> Structural:
    spec = VarSpec.of(settings)
    var, residuals = source.var(spec), source.residuals(spec)
    bandwidths = residuals.bandwidths(settings["bandwidth"])
    spectrum = sandwich(var.long_run, residuals.long_run_covariance(bandwidths))
    return _structural(source, settings, var, long_run_impact(var, spectrum), bandwidths)


def _spectral_factorization(source: Source, settings: Settings) -> Structural:
    spec = VarSpec.of(settings)
    var, residuals = source.var(spec), source.residuals(spec)
    bandwidths = residuals.bandwidths(settings["bandwidth"])
    ma, covariance = factorize(residuals.bartlett_autocovariances(bandwidths), bandwidths)
    form = replace(var, ma=ma, covariance=covariance)
    return _structural(source, settings, form, long_run_impact(form), bandwidths)


def _check_bandwidth(settings: Settings, n: int, periods: pd.Index) -> None:
    check_var(settings, n, periods)
    bandwidth, rows = settings["bandwidth"], len(periods)
    if bandwidth != "auto" and bandwidth >= rows:
        raise OptionError(
            f"bandwidth must be from 0 to {rows - 1} in a sample of {rows} rows, not {bandwidth}. "
            "Lower it, use 'auto', or use a longer sample.",
            "bandwidth",
        )


def _factorization_cost(settings: Settings, n: int, sample_size: int) -> float:
    bandwidth = 10 if settings["bandwidth"] == "auto" else settings["bandwidth"]
    products = 1e-10 * n**2 * bandwidth * sample_size
    wilson = 1.5e-8 * n**2 * (n + 2) * (bandwidth + 2)
    # Nearly singular spectra need the Schur recursion. A tenth of its cost keeps a server's
    # budget meaningful for them, without refusing ordinary work.
    schur = (7e-10 if n <= 2 else 3e-9) * n * (n + n % 2) ** 2 * (bandwidth + 20) ** 2
    return var_cost(settings, n, sample_size) + products + wilson + schur / 10


# The four colours are from Okabe and Ito's palette for colour-blind readers.
LONG_RUN = Method(
    name="long-run",
    label="Long-run (OLS)",
    explanation="The standard SVAR: long-run effects come from the VAR's own coefficients.",
    source="Blanchard and Quah (1989); Galí (1999)",
    options=(*VAR_OPTIONS, *SERIES_OPTIONS, *SHOCK_OPTIONS, TRUE_LAG_SUM),
    identify=_least_squares,
    series=_series_for_least_squares,
    look=Look("#1f83c8", "solid", "circle"),
    terms=(
        Term(
            "long-run",
            "Long-run restriction",
            "The assumption that only one shock, technology, moves productivity for ever. It "
            "restricts no response on impact.",
        ),
        Term(
            "d1",
            "D(1)",
            "The sum of the moving-average coefficients that a VAR with too few lags leaves in its "
            "residuals. The usual long-run estimator takes it to be the identity matrix, I.",
        ),
    ),
    caveats=caveats,
    aim=aim,
)
_spectral_method = partial(
    Method,
    options=(BANDWIDTH, *VAR_OPTIONS, *SERIES_OPTIONS, *SHOCK_OPTIONS),
    series=series_for_long_run,
    caveats=caveats,
    aim=aim,
    check=_check_bandwidth,
    depends_on="var and sample",
)
CEV_NW = _spectral_method(
    name="cev-nw",
    refuses={
        EXOGENOUS.name: "it takes the long-run variance from the series themselves, where the "
        "lasting effects of an exogenous series would pass for shocks. Use cev-am."
    },
    label="CEV Newey-West",
    explanation="Takes long-run effects from the data's autocovariances, the rest from the VAR.",
    source="Christiano, Eichenbaum and Vigfusson (2006); Mertens (2008), section 2.2",
    identify=_newey_west,
    look=Look("#d55e00", "dash", "square"),
    terms=(
        Term(
            "bandwidth",
            "Bandwidth",
            "How many autocovariances go into an estimate of the spectrum. Each gets less weight "
            "than the one before. A larger bandwidth sees slower movements, with more noise.",
        ),
        Term(
            "newey-west",
            "Newey-West",
            "An estimate of the spectrum at frequency zero: the sum of the data's "
            "autocovariances, with weights that fall in a straight line to zero at the bandwidth.",
        ),
    ),
)
CEV_AM = _spectral_method(
    name="cev-am",
    label="CEV Andrews-Monahan",
    explanation="Corrects the VAR's long-run effects with its residuals' autocovariances.",
    source="Mertens (2008), equations 12 to 16",
    identify=_andrews_monahan,
    look=Look("#009e73", "dashdot", "diamond"),
    terms=(
        Term(
            "andrews-monahan",
            "Andrews-Monahan",
            "Newey-West, applied to a VAR's residuals and not to the data. The VAR first takes out "
            "most of the persistence, and its coefficients put it back afterwards.",
        ),
    ),
)
LSF = _spectral_method(
    name="lsf",
    label="Spectral factorization",
    explanation="Adds to the VAR the moving average that its residuals' spectrum implies.",
    source="Mertens (2008), section 4",
    identify=_spectral_factorization,
    cost=_factorization_cost,
    look=Look("#c566a0", "longdash", "triangle-up"),
    terms=(
        Term(
            "factorization",
            "Factorization, spectral",
            "Finding the one invertible moving average that has a given spectrum. Applied to a "
            "VAR's residuals it estimates D(L), and so D(1), which then enters the responses.",
        ),
    ),
)
