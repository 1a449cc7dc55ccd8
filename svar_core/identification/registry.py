"""The estimators, by name."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from svar_core.economies import registry as economies
from svar_core.economies.economy import Economy
from svar_core.errors import OptionError, UnusedOptionWarning, unknown_name
from svar_core.identification import cholesky, long_run, max_variance, moving_average, two_step
from svar_core.identification.ab import AB
from svar_core.identification.instrument import SIMULATED
from svar_core.identification.local_projection import LOCAL_PROJECTION
from svar_core.identification.method import Estimator, Method
from svar_core.identification.proxy import PROXY
from svar_core.identification.released import RELEASED_OPTIONS
from svar_core.identification.sign import SIGN
from svar_core.identification.vecm import VECM
from svar_core.identification.volatility import VOLATILITY
from svar_core.options import Option, Settings, check_settings, one_or_several
from svar_core.sealing import built_ins

_ALL = (
    long_run.LONG_RUN,
    long_run.CEV_NW,
    long_run.CEV_AM,
    long_run.LSF,
    cholesky.CHOLESKY,
    max_variance.MAX_SHARE,
    max_variance.NAMS,
    max_variance.SPECTRAL,
    max_variance.LIMITED_SPECTRAL,
    two_step.TWO_STEP,
    moving_average.VARMA,
    moving_average.SUBSPACE,
    SIGN,
    PROXY,
    LOCAL_PROJECTION,
    AB,
    VOLATILITY,
    VECM,
)
ESTIMATORS: Mapping[str, Method] = built_ins(_ALL)

ALIASES: Mapping[str, tuple[str, Settings]] = {
    "blanchard-quah": (long_run.LONG_RUN.name, {"recursive": True}),
}
"""Other names for an estimator with some of its options set."""

ESTIMATOR_OPTIONS: Mapping[str, Option] = {
    option.name: option
    for added in (True, False)
    for method in reversed(list(ESTIMATORS.values()))
    for option in method.options
    if method.is_added(option.name) == added
}
"""Every option of any estimator, as the first estimator that had it describes it."""

OneEstimator = str | Method | Estimator
Estimators = OneEstimator | Iterable[OneEstimator]


def estimator(name: OneEstimator, /, label: str | None = None, **options: Any) -> Estimator:
    """An estimator with its own options, which a study's shared ones do not override.

    Parameters
    ----------
    name
        One of those that `help(sv.estimate)` lists.
    label
        Names it in results. By default that is its name followed by these options.
    options
        Values for its options. `help()` on the result lists them all.

    Returns
    -------
    Estimator

    Examples
    --------
    >>> sv.estimator("long-run", lags=12).label
    'long-run (lags=12)'
    """
    if isinstance(name, Estimator):
        if not options and label is None:
            return name
        return estimator(name.method, label, **{**name.given, **options})
    preset: Settings = {}
    if isinstance(name, Method):
        method, name = name, name.name
    elif isinstance(name, str) and name in (*ESTIMATORS, *ALIASES):
        proper, preset = ALIASES.get(name, (name, {}))
        method = ESTIMATORS[proper]
    else:
        raise unknown_name("estimator", name, [*ESTIMATORS, *ALIASES], "estimators")
    given = check_settings(method.options, options, name)
    if label is None:
        set_here = [
            f"{one.name}={one.to_text(given[one.name])}"
            for one in method.options
            if one.name in given
        ]
        label = f"{name} ({', '.join(set_here)})" if set_here else name
    return Estimator(method, {**preset, **given}, str(label))


def stored_name(one: Estimator) -> str:
    """Its name in a file, which must give this method back."""
    if not one.method.built_in and ESTIMATORS.get(one.name) is not one.method:
        raise OptionError(
            f"{one.name} is defined in Python, and a file holds only names. Register it first.",
            "estimators",
        )
    return one.name


def estimators_sharing(names: Estimators, shared: Settings) -> tuple[Estimator, ...]:
    """Each estimator with the shared options that it has. One that none could have is refused."""
    chosen = [estimator(name) for name in one_or_several(names)]
    if not chosen:
        raise OptionError("Choose at least one estimator.", "estimators")
    labels = [one.label for one in chosen]
    for label in labels:
        if labels.count(label) > 1:
            raise OptionError(
                f"{label!r} is listed twice. Give one of them other options or another label.",
                "estimators",
            )
    used = dict.fromkeys(option.name for one in chosen for option in one.method.options)
    unused = {name: value for name, value in shared.items() if name not in used}
    for name in unused:
        if name not in ESTIMATOR_OPTIONS:
            owners = " or ".join(dict.fromkeys(one.name for one in chosen))
            raise unknown_name(f"option of {owners}", name, used, name)
    check_settings(ESTIMATOR_OPTIONS.values(), unused, "an estimator")
    for name in unused:
        message = f"{name} has no effect on {', '.join(labels)}, and is ignored."
        warnings.warn(message, UnusedOptionWarning, stacklevel=3)
    return tuple(one.with_defaults(share_of(one, chosen, shared)) for one in chosen)


def share_of(one: Estimator, among: Iterable[Estimator], shared: Settings) -> Settings:
    """An option that was added to one estimator leaves a shared value to those that had it first.

    So a `shock` that is shared by `cholesky` and `long-run` is the Cholesky shock alone.
    """
    older = {name for each in among for name in RELEASED_OPTIONS.get(each.name, ())}
    ceded = {name for name in older & one.settings.keys() if one.method.is_added(name)}
    return {name: value for name, value in shared.items() if name not in ceded}


def names_true_shock(economy: Economy, shock: Any) -> bool:
    """Whether a `shock` among the estimators' options is the economy's, and not a variable."""
    return shock in economy.shocks and shock not in economy.observables


def facing(
    economy: str | Economy, names: Estimators | None, shared: Settings
) -> tuple[Economy, tuple[Estimator, ...]]:
    """The economy and the estimators of an experiment, by default those that suit its shock."""
    solved, options = economies.economy(economy), dict(shared)
    if names_true_shock(solved, shock := options.get("shock")):
        solved = solved.replace(shock=options.pop("shock"))
    elif shock and shock not in (*solved.observables, SIMULATED):
        known = [*solved.shocks, *solved.observables]
        raise unknown_name(f"shock or variable of {solved.name}", shock, known, "shock")
    chosen = estimators_sharing(solved.design.estimators if names is None else names, options)
    solved = altered_for(solved, chosen)
    return solved, tuple(one.within(solved) for one in chosen)


def altered_for(economy: Economy, estimators: Iterable[Estimator]) -> Economy:
    """With what these estimators need of its samples, such as a change in volatility."""
    for one in estimators:
        economy = one.method.alters(economy, one.settings) if one.method.alters else economy
    return economy
