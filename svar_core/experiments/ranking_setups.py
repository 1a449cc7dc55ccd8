"""Each scheme, set up for an economy's shock as someone who knew the economy would do it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from svar_core.economies.economy import Economy
from svar_core.errors import ModelError, SvarError
from svar_core.identification.aim import DIRECTION, NO_EFFECT, Aim
from svar_core.identification.instrument import INSTRUMENT, STRENGTH
from svar_core.identification.method import Estimator
from svar_core.identification.registry import estimator
from svar_core.identification.restrictions import Response
from svar_core.options import Settings
from svar_core.reduced_form.history import Offer
from svar_core.series import forecast_error_shares
from svar_core.text import listed, shock_in_words, upper_first

# Signs are given for so many periods and variables, where a response is this share of its peak.
_SIGNED, _MOST_SIGNS, _SIZEABLE, _PEAK_WITHIN = 4, 4, 0.25, 12


class Setup(NamedTuple):
    estimator: Estimator
    granted: str
    """What it was told of the economy, in a sentence."""
    from_outside: bool = False
    """Whether it needs more than the series, such as an instrument."""


def _purest(
    base: Estimator, economy: Economy, candidates: Iterable[Settings]
) -> tuple[Estimator, Aim]:
    """The options under which the shock that it picks has most of the true one. The first wins."""
    found, offer, errors = [], Offer.of(economy), []
    for options in candidates:
        one = estimator(base, base.label, **options)
        try:
            aim = one.aim(economy, one.series(offer))
        except SvarError as error:
            errors.append(error)
            continue
        found += [(one, aim)] if aim else []
    if not found:
        raise errors[0] if errors else ModelError("It does not say which shock it looks for.")
    return max(found, key=lambda each: round(np.nan_to_num(each[1].purity), 6))


def _recursive(base: Estimator, economy: Economy, ordering: Sequence[str]) -> Setup:
    candidates = ({"ordering": ordering, "shock": name} for name in reversed(ordering))
    one, aim = _purest(base, economy, candidates)
    return Setup(one, f"Your ordering, and what to seek: {aim.shock}.")


def _by_variance(base: Estimator, economy: Economy, _: Sequence[str]) -> Setup:
    one, aim = _purest(base, economy, ({"target": name} for name in economy.variables))
    return Setup(one, f"The best target: {aim.variable}.")


def _in_the_long_run(base: Estimator, economy: Economy, _: Sequence[str]) -> Setup:
    names, cointegrated = economy.variables, "rank" in base.settings
    if not (trending := [name for name in names if economy.has_unit_root(name)]):
        raise ModelError("No shock moves any of the observables for good.")
    candidates = []
    for first in trending:
        order = tuple(dict.fromkeys([first, *trending, *names]))
        # With two variables, the shock that does not last is what the other leaves.
        owns = order if len(names) == 2 or cointegrated else order[: len(trending)]
        for own in owns if "shock" in base.settings else order[:1]:
            moved = {"variables": order} if order != names else {}
            candidates.append(moved | ({"shock": own} if "shock" in base.settings else {}))
    one, aim = _purest(base, economy, candidates)
    if not aim.purity > NO_EFFECT:
        raise ModelError(
            f"{upper_first(shock_in_words(economy.shock))} moves no observable for good, and "
            "nothing else in the long run tells it from the other shocks."
        )
    return Setup(
        one, f"{'The true rank, and what' if cointegrated else 'What'} to seek: {aim.shock}."
    )


def _by_signs(base: Estimator, economy: Economy, _: Sequence[str]) -> Setup:
    """Those of the first periods in which a response is sizeable, as a theory would give them."""
    responses, lines = economy.responses(_PEAK_WITHIN, economy.variables), []
    shares = forecast_error_shares(responses[None])[0, _SIGNED - 1, :, 0]
    for row in sorted(np.argsort(-shares, kind="stable")[:_MOST_SIGNS]):
        path = responses[:, row, 0]
        signs = (np.sign(path) * (np.abs(path) > _SIZEABLE * np.abs(path).max()))[:_SIGNED]
        if shares[row] > NO_EFFECT and signs.any():
            first = int(np.flatnonzero(signs)[0])
            last = first + int(np.cumprod(signs[first:] == signs[first]).sum()) - 1
            relation = ">" if signs[first] > 0 else "<"
            lines.append(Response(economy.shock, economy.variables[row], relation, first, last))
    if not lines:
        raise ModelError(f"The shock hardly moves any observable in its first {_SIGNED} periods.")
    moves = listed(f"{one.variable} {'up' if one.sign > 0 else 'down'}" for one in lines)
    one = estimator(base, base.label, restrictions=list(map(str, lines)))
    return Setup(one, f"The true signs in up to {_SIGNED} periods: {moves}.")


def _by_instrument(base: Estimator, economy: Economy, _: Sequence[str]) -> Setup:
    impact = economy.responses(0, economy.variables)[0]
    shares = impact[:, 0] ** 2 / np.maximum((impact**2).sum(axis=1), 1e-300)
    if shares.max() < NO_EFFECT**2:
        raise ModelError("The shock moves no observable on impact, so no instrument predicts one.")
    own = economy.variables[int(shares.argmax())]
    one = estimator(base, base.label, instrument="simulated", shock=own)
    words = (
        f"A valid instrument, correlated {STRENGTH.default:g} with the shock, and the true impact "
        f"on {own}."
    )
    return Setup(one, words, from_outside=True)


def _by_zeros(base: Estimator, economy: Economy, _: Sequence[str]) -> Setup:
    names = economy.variables
    impact, n = np.abs(economy.responses(0, names)[0]), len(names)
    if len(economy.shocks) != n:
        raise ModelError(f"A pattern has a shock for each series, and {n} cannot hold them all.")
    shares = impact / np.maximum(impact.max(axis=1, keepdims=True), 1e-300)
    # Each shock goes with a variable that it moves.
    columns = scipy.optimize.linear_sum_assignment(-np.log(shares + NO_EFFECT))[1]
    zeros, needed = shares[:, columns] <= NO_EFFECT, n * (n - 1) // 2
    if zeros.sum() < needed:
        raise ModelError(
            f"It needs {needed} of the impacts to be zero, and {zeros.sum() or 'none'} "
            f"{'are' if zeros.sum() > 1 else 'is'}."
        )
    own = names[columns.tolist().index(0)]
    one = estimator(base, base.label, b=np.where(zeros, 0.0, np.nan), shock=own)
    return Setup(one, f"Every impact that is truly zero: {zeros.sum()} of {n * n}.")


def _by_volatility(base: Estimator, economy: Economy, _: Sequence[str]) -> Setup:
    words = (
        f"A known date from which the shock's variance is {base.settings['change_ratio']:g} times "
        "as large, and no other's rises."
    )
    return Setup(base, words, from_outside=True)


_BY_OPTION: Mapping[str, Callable[[Estimator, Economy, Sequence[str]], Setup]] = {
    INSTRUMENT.name: _by_instrument,
    "ordering": _recursive,
    "target": _by_variance,
    "restrictions": _by_signs,
    "b": _by_zeros,
    "rank": _in_the_long_run,
    "change_ratio": _by_volatility,
}


def as_the_truth_goes(name: str) -> Estimator:
    """The estimator, with the sign of the true shock if it can be told that."""
    base = estimator(name)
    follows = {DIRECTION.name: "truth"} if DIRECTION.name in base.settings else {}
    return estimator(base, name, **follows)


def set_up(name: str, economy: Economy, ordering: Sequence[str] = ()) -> Setup:
    """Raises a `SvarError` that says why, if the scheme cannot apply."""
    base = as_the_truth_goes(name)
    order = tuple(dict.fromkeys([*ordering, *economy.variables]))
    for option, arrange in _BY_OPTION.items():
        if option in base.settings:
            return arrange(base, economy, order)
    if base.method.aim and not base.method.allows_unit_roots:
        return _in_the_long_run(base, economy, order)
    return Setup(base, "Nothing: it has its usual settings.")
