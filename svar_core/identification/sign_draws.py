"""Accept or reject reduced forms and their rotations together, until enough are kept.

Every reduced form of a batch gets the same number of tries and all that pass are kept, so a form
counts by the share of its rotations that pass. The batches do not depend on how many draws are
wanted, so more draws extend fewer.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Floats
from svar_core.identification.model_set import Models
from svar_core.identification.narrative import Narrative
from svar_core.identification.restrictions import Restriction
from svar_core.identification.rotations import Pattern, Rotations
from svar_core.reduced_form.companion import is_stable
from svar_core.reduced_form.posterior import draw_coefficients, factor_of
from svar_core.reduced_form.posterior_factor import regression_rows
from svar_core.reduced_form.small_linalg import cholesky, inverse
from svar_core.reduced_form.varma import Varma
from svar_core.runtime.numpy_forms import parts_of_one_estimate

_FORMS = 128
_FIRST_TRIES, _MOST_TRIES, _TRIES_OF_ONE_FORM = 4, 512, 4096
_ENOUGH_TO_TUNE = 16
_VALUES_PER_BATCH = 8_000_000
# A reduced form takes about as long as so many rotations.
_TRIES_PER_FORM = 16
# The search may fall so many draws behind its allowance, so that bad luck at first ends nothing.
_GRACE = 5


class Forms(NamedTuple):
    ar: Floats
    deterministic: Floats
    factor: Floats
    effects: Floats
    surprises: Floats
    """The Cholesky shocks in the rows of the narrative."""


@dataclass(frozen=True, eq=False)
class Search:
    """Among the models of sample `index` of `var`: of its posterior, or else of the fit itself."""

    pattern: Pattern
    narrative: Narrative
    var: Varma
    index: int
    posterior: bool
    generator: np.random.Generator

    @parts_of_one_estimate()
    def run(self, draws: int, max_tries: int, enough_tries: float = np.inf) -> Models | None:
        """None as soon as it has taken more than `max_tries` for each draw kept. After
        `enough_tries` it makes do with fewer draws.
        """
        next_forms = self._supply()
        forms = next_forms()
        tries = self._tuned(forms, max_tries)
        batches, kept, tried, work, distinct = [], 0, 0, 0, 0
        while True:
            passed = self._passing(forms, tries)
            size = len(forms.ar)
            tried, work = tried + size * tries, work + size * (tries + _TRIES_PER_FORM)
            if len(passed.form):
                batches.append(self._kept(forms, passed, draws - kept))
                distinct += len(set(passed.form[: draws - kept].tolist()))
            kept += len(passed.form)
            if kept >= draws or (kept and tried >= enough_tries):
                break
            if work > max_tries * (kept + _GRACE):
                return None
            forms = next_forms()
        ar, deterministic, impact, weights = map(np.concatenate, zip(*batches, strict=True))
        return Models(
            series=self.pattern.series,
            ar=ar if self.posterior else forms.ar,
            deterministic=deterministic,
            impact=impact,
            weights=weights / weights.max(),
            accepted=kept / tried,
            forms=distinct if self.posterior else 1,
        )

    @parts_of_one_estimate()
    def binding(self, lines: Sequence[Restriction]) -> str:
        """In words, which of the lines stands in the way."""
        forms = self._supply()()
        tries = self._most_tries(forms) // max(1, len(lines) // 8) + 1

        def share(kept: Sequence[Restriction]) -> float:
            own = tuple(one for one in self.pattern.lines if one in kept)
            claims = tuple(one for one in self.narrative.claims if one.line in kept)
            fewer = replace(self, pattern=replace(self.pattern, lines=own))
            narrative = Narrative(claims)
            rows = [self.narrative.rows.index(row) for row in narrative.rows]
            seen = forms._replace(surprises=forms.surprises[:, rows])
            passed = replace(fewer, narrative=narrative)._passing(seen, tries)
            return len(passed.form) / (tries * len(forms.ar))

        without = [share([one for one in lines if one is not line]) for line in lines]
        if (most := max(without)) > 4 * share(lines) + 2 / (tries * len(forms.ar)):
            # Of lines that clash on equal terms, the latest is the likeliest slip.
            place = max(at for at, one in enumerate(without) if one >= 0.9 * most)
            return f"'{lines[place]}' binds most: without it, {percent(without[place])} pass."
        so_far = np.array([1.0, *(share(lines[: count + 1]) for count in range(len(lines)))])
        floor = 1 / (tries * len(forms.ar))
        place = int(np.argmin((so_far[1:] + floor) / (so_far[:-1] + floor)))
        return (
            f"'{lines[place]}' binds most: the lines before it let {percent(so_far[place])} pass, "
            f"and with it {percent(so_far[place + 1])} do."
        )

    def _supply(self) -> Callable[[], Forms]:
        var, at = self.var, slice(self.index, self.index + 1)
        p, n = int(var.lags[self.index]), len(self.pattern.series)
        terms, rows = np.empty((1, 0, n)), np.empty((0, n * p + n))
        if var.sample is not None:
            terms = var.sample.coefficients[at]
            rows = np.empty((0, terms.shape[1] + n * p + n))
            if self.narrative.claims:
                every = regression_rows(var.sample.values[at], var.sample.regressors, p)[0]
                rows = every[np.array(self.narrative.rows) - p]
        if not self.posterior:
            slopes = np.hstack([terms, var.ar[at, :p].swapaxes(2, 3).reshape(1, n * p, n)])
            fitted = self._forms(slopes, var.covariance[at], rows, p)
            return lambda: fitted
        factor = factor_of(var, self.index)
        return lambda: self._forms(*draw_coefficients(*factor, n, _FORMS, self.generator), rows, p)

    def _forms(self, slopes: Floats, covariance: Floats, rows: Floats, p: int) -> Forms:
        size, k, n = slopes.shape
        ar = slopes[:, k - n * p :].reshape(size, p, n, n).swapaxes(2, 3)
        factor, surprises = cholesky(covariance), np.empty((size, 0, n))
        if len(rows):
            surprises = (rows[:, k:] - rows[:, :k] @ slopes) @ inverse(factor).swapaxes(1, 2)
        effects = self.pattern.effects(ar, factor, self.narrative.horizon)
        return Forms(ar, slopes[:, : k - n * p], factor, effects, surprises)

    def _most_tries(self, forms: Forms) -> int:
        size, _, n, _ = forms.effects.shape
        cells = max(len(one.signs) for one in self.pattern.signs)
        zeros = n * sum(len(one.signs) for one in self.pattern.zeros)
        values = size * n * (cells + zeros + n + self.narrative.horizon)
        most = _MOST_TRIES if self.posterior else _TRIES_OF_ONE_FORM
        return max(2, min(most, _VALUES_PER_BATCH // values))

    def _tuned(self, forms: Forms, max_tries: int) -> int:
        """Tries for each form, so that one that passes has about one companion of its form."""
        most = self._most_tries(forms)
        if not self.posterior:
            return most
        most = max(2, min(most, max_tries // 16))
        tries = min(_FIRST_TRIES, most)
        while True:
            counts = np.bincount(self._passing(forms, tries).form)
            if counts.sum() >= _ENOUGH_TO_TUNE or tries == most:
                break
            tries = min(most, tries * 8)
        if not (total := counts.sum()):
            return most
        # Where few forms pass but then pass often, this is far above the share of all tries.
        among_passing = (counts * (counts - 1)).sum() / (total * (tries - 1))
        return min(most, round(1 / max(among_passing, total / (tries * len(forms.ar)))))

    def _passing(self, forms: Forms, tries: int) -> Rotations:
        passed = self.pattern.rotate(forms.effects, forms.ar.shape[1], tries, self.generator)
        kept = np.isfinite(passed.weights) & np.isfinite(forms.factor[passed.form, 0, 0])
        if self.narrative.claims:
            kept &= self.narrative.holds(forms.effects, passed.form, passed.q, forms.surprises)
        if self.pattern.has_long_run and self.posterior and kept.any():
            kept &= is_stable(np.ascontiguousarray(forms.ar))[passed.form]
        return passed if kept.all() else Rotations(*(one[kept] for one in passed))

    def _kept(self, forms: Forms, passed: Rotations, most: int) -> tuple[Floats, ...]:
        form, q, weights = passed.form[:most], passed.q[:most], passed.weights[:most]
        if self.narrative.claims:
            weights = weights / self.narrative.chance(forms.effects, form, q, self.generator)
        own = form if self.posterior else form[:0]
        impact = self.pattern.impact(forms.factor[form], q)
        return forms.ar[own], forms.deterministic[own], impact, weights


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"
