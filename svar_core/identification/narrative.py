"""Narrative restrictions: what the shocks did in known episodes.

After Antolín-Díaz and Rubio-Ramírez (2018). They cut off part of the likelihood, so a model that
meets them is weighted by one over the chance that fresh shocks would.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.arrays import Bools, Floats, Ints
from svar_core.identification.restrictions import Episode, refused
from svar_core.lazy import cached_property

LONGEST_EPISODE = 60
_SIMULATIONS = 4000
_VALUES_PER_STEP = 400_000


@dataclass(frozen=True)
class Claim:
    """An episode by positions."""

    line: Episode
    shock: int
    variable: int
    rows: range

    @classmethod
    def of(
        cls,
        line: Episode,
        shocks: Sequence[str],
        variables: Sequence[str],
        periods: pd.Index,
        used: Bools,
    ) -> "Claim":
        """`used` marks the periods that have a shock."""
        known, lags = [str(period) for period in periods], int(used.argmax())
        for date in (line.first, line.last):
            if date not in known[lags:]:
                raise refused(
                    f"In '{line}', {date} is not among the periods that have a shock, which run "
                    f"from {known[lags]} to {known[-1]}."
                )
        rows = range(known.index(line.first), known.index(line.last) + 1)
        if not 0 < len(rows) <= LONGEST_EPISODE:
            raise refused(f"'{line}' must run forwards, over at most {LONGEST_EPISODE} periods.")
        if not used[rows].all():
            raise refused(
                f"'{line}' tells of a period that is left out, or that serves only as a lag after "
                "one. Such a period has no shock."
            )
        variable = variables.index(line.variable) if line.variable else 0
        return cls(line, shocks.index(line.shock), variable, rows)

    def holds(self, paths: Floats, shocks: Floats) -> Bools:
        """(models, histories), from its variable's responses (models, periods, n), latest horizon
        first, and shocks (models or 1, n, periods, histories).
        """
        if self.line.sign:
            return np.asarray((self.line.sign * shocks[:, self.shock] > 0).all(axis=1))
        if len(shocks) == 1:
            parts = (paths.transpose(2, 0, 1) @ shocks[0]).swapaxes(0, 1)
        else:
            parts = np.einsum("mts,msth->msh", paths, shocks)
        sizes = np.abs(parts, out=parts)
        if self.line.relation == "dominates":
            return 2 * sizes[:, self.shock] > sizes.sum(axis=1)
        return sizes[:, self.shock] >= sizes.max(axis=1)


@dataclass(frozen=True, eq=False)
class Narrative:
    claims: tuple[Claim, ...] = ()

    @cached_property
    def rows(self) -> list[int]:
        """Those of the sample that some claim is about."""
        return sorted({row for claim in self.claims for row in claim.rows})

    @property
    def horizon(self) -> int:
        return max((len(claim.rows) - 1 for claim in self.claims), default=0)

    def holds(self, effects: Floats, form: Ints, q: Floats, surprises: Floats) -> Bools:
        """`surprises` are each form's Cholesky shocks in `rows`: (forms, rows, n)."""
        passing = np.ones(len(form), dtype=bool)
        for claim in self.claims:
            shocks = (surprises[:, self._places(claim)][form] @ q).swapaxes(1, 2)
            passing &= claim.holds(_paths(claim, effects, form, q), shocks[..., None])[:, 0]
        return passing

    def chance(
        self, effects: Floats, form: Ints, q: Floats, generator: np.random.Generator
    ) -> Floats:
        """That fresh shocks meet the claims, up to a factor that is the same for all models."""
        n, chance = q.shape[1], np.ones(len(form))
        fresh = generator.standard_normal((1, n, len(self.rows), _SIMULATIONS))
        # Drawn with the claimed signs, whose own chance is that factor.
        for claim in self.claims:
            if claim.line.sign:
                own = fresh[0, claim.shock, self._places(claim)]
                own[:] = claim.line.sign * np.abs(own)
        step = max(1, _VALUES_PER_STEP // (n * _SIMULATIONS))
        for group in self._independent_groups:
            paths = [_paths(claim, effects, form, q) for claim in group]
            for at in range(0, len(form), step):
                met = [
                    claim.holds(own[at : at + step], fresh[:, :, self._places(claim)])
                    for claim, own in zip(group, paths, strict=True)
                ]
                # Counting the data's own history keeps the weight finite, and makes it unbiased.
                chance[at : at + step] *= (np.all(met, axis=0).sum(axis=1) + 1) / (_SIMULATIONS + 1)
        return chance

    @cached_property
    def _independent_groups(self) -> list[list[Claim]]:
        """The claims on contributions, parted where they share no period."""
        groups: list[list[Claim]] = []
        for claim in sorted(self.claims, key=lambda one: one.rows.start):
            if claim.line.sign:
                continue
            if not groups or claim.rows.start >= max(one.rows.stop for one in groups[-1]):
                groups.append([])
            groups[-1].append(claim)
        return groups

    def _places(self, claim: Claim) -> slice:
        start = self.rows.index(claim.rows.start)
        return slice(start, start + len(claim.rows))


def _paths(claim: Claim, effects: Floats, form: Ints, q: Floats) -> Floats:
    return effects[:, len(claim.rows) - 1 :: -1, claim.variable][form] @ q
