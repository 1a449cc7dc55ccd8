"""The matrices A and B of A u = B ε that meet linear restrictions, and whether these identify.

All work is done in standard units, in which every error u_i and every equation is of size one, so
nothing depends on the variables' units. A point is (A, B) stacked: (draws, 2, n, n).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from svar_core.arrays import Bools, Floats, Ints
from svar_core.errors import OptionError
from svar_core.lazy import cached_property
from svar_core.reduced_form.small_linalg import inverse
from svar_core.text import listed

# In standard units, a singular value below this is a zero that has been rounded.
_ZERO = 1e-9


class Product(NamedTuple):
    """Restrictions on `multiplier @ B`, such as long-run effects. They may be redundant."""

    multiplier: Floats
    """(draws, n, n)."""
    pattern: Floats
    """(n, n), NaN where free."""


@dataclass(frozen=True, eq=False)
class AbSpace:
    """For each draw, the points `offset + Σ_p γ_p basis_p`. Make one with `of`."""

    pattern: Floats
    """(2, n, n), in the variables' units."""
    correlation: Floats
    """The errors' covariance in standard units: (draws, n, n)."""
    units: Floats
    """A point times these is in the variables' units."""
    offset: Floats
    basis: Floats
    """Orthonormal: (draws, free, 2, n, n), with 1 for draws if all have the same."""
    pinned: Bools
    """Where (2, n, n) a fixed number other than zero, in a product too, settles a sign."""
    consistent: Bools
    """False for a draw whose restrictions contradict each other."""
    scalable: Ints
    """The equations whose fixed numbers only normalise them, beside free entries of A."""

    @classmethod
    def of(
        cls, covariance: Floats, a: Floats | None, b: Floats, products: Sequence[Product] = ()
    ) -> "AbSpace":
        """Gather the restrictions on a batch of error covariances.

        Parameters
        ----------
        covariance : array (draws, n, n)
            That of the errors u. A draw that has failed may be NaN.
        a, b : array (n, n)
            Patterns, NaN where free. For `a`, None is the identity.
        products : sequence of Product
            Further restrictions on B, which may differ by draw.

        Returns
        -------
        AbSpace

        Examples
        --------
        >>> import numpy as np
        >>> from svar_core.identification.ab_space import AbSpace
        >>> AbSpace.of(np.eye(2)[None], None, np.diag([np.nan, np.nan])).overidentifying
        1
        """
        n = len(b)
        pattern = np.array([np.eye(n) if a is None else a, b], dtype=float)
        sizes = np.sqrt(np.einsum("dii->di", covariance))
        fixed = np.nan_to_num(pattern)
        across = np.stack([sizes, np.ones_like(sizes)], axis=1)[:, :, None, :]
        of_a, of_b = (np.abs(fixed) * across).max(axis=3).swapaxes(0, 1)
        equations = np.where(of_a > 0, of_a, np.where(of_b > 0, of_b, 1.0))
        units = equations[:, None, :, None] / across
        offset, pinned = fixed / units, fixed != 0
        basis = np.eye(2 * n * n)[np.isnan(pattern).ravel()][None]
        consistent = np.ones(len(sizes), dtype=bool)
        scalable = np.flatnonzero(pinned[0].any(axis=1) & np.isnan(pattern[0]).any(axis=1))
        if any(np.isfinite(one.pattern).any() for one in products):
            weights, targets = _equations(products, sizes, equations)
            offset, basis, consistent = _meeting(offset, basis, weights, targets)
            for one in products:
                pinned[1] |= np.nan_to_num(one.pattern) != 0
            scalable = scalable[:0]
        correlation = covariance / sizes[:, :, None] / sizes[:, None, :]
        basis = basis.reshape(*basis.shape[:2], 2, n, n)
        return cls(pattern, correlation, units, offset, basis, pinned, consistent, scalable)

    @property
    def free(self) -> int:
        return self.basis.shape[1]

    @property
    def overidentifying(self) -> int:
        """How many more restrictions there are than identification needs."""
        n = self.pattern.shape[1]
        return n * (n + 1) // 2 - self.free

    @cached_property
    def unnormalised(self) -> "AbSpace":
        """With the scale of those equations free too, as the last directions.

        A search can then take a normalised entry through zero, and the others through infinity.
        """
        if not len(self.scalable):
            return self
        rows = self.equations(self.offset)
        if (self.pinned.sum(axis=(0, 2))[self.scalable] == 1).all():  # All draws have the same.
            rows = self.equations(self.pinned[None].astype(float))
        basis = np.broadcast_to(self.basis, (len(rows), *self.basis.shape[1:]))
        return replace(self, basis=np.concatenate([basis, rows], axis=1))

    def equations(self, point: Floats) -> Floats:
        """Each scalable equation alone, at length one: (draws, equations, 2, n, n)."""
        rows = point[:, None] * np.eye(point.shape[-1])[self.scalable][:, None, :, None]
        return rows / np.sqrt((rows**2).sum(axis=(2, 3, 4), keepdims=True))

    def normalised(self, draws: Ints, point: Floats) -> Floats:
        """A point of `unnormalised`, with its fixed numbers restored."""
        offset, scale = self.offset[draws], np.ones(point.shape[::2])
        fixed, found = ((offset * one).sum(axis=(1, 3)) for one in (offset, point))
        scale[:, self.scalable] = fixed[:, self.scalable] / found[:, self.scalable]
        return point * scale[:, None, :, None]

    def directions(self, draws: Ints) -> Floats:
        return self.basis if len(self.basis) == 1 else self.basis[draws]

    def moved(self, draws: Ints, step: Floats) -> Floats:
        """Σ_p step_p basis_p."""
        basis = self.directions(draws)
        flat = basis.reshape(len(basis), self.free, self.pattern.size)
        return (step[:, None] @ flat).reshape(len(draws), *self.pattern.shape)

    def nearest(self, draws: Ints, guess: Floats) -> Floats:
        offset = self.offset[draws]
        step = np.einsum("...pmij,...mij->...p", self.directions(draws), guess - offset)
        return offset + self.moved(draws, step)

    def slopes(self, draws: Ints, point: Floats) -> tuple[Floats, Floats]:
        """G_p = dK K^-1 with K = B^-1 A, and H_p = B^-1 dB: (draws, free, n, n) each."""
        basis, (a, b) = self.directions(draws), point.swapaxes(0, 1)
        undo = inverse(b)[:, None]
        of_b = undo @ basis[:, :, 1]
        if not np.isnan(self.pattern[0]).any():
            return -of_b, of_b
        return undo @ basis[:, :, 0] @ (inverse(a) @ b)[:, None] - of_b, of_b


def _equations(
    products: Sequence[Product], sizes: Floats, equations: Floats
) -> tuple[Floats, Floats]:
    """Weights (draws, m, 2 n²) on a point in standard units, and what they must add up to."""
    draws, n = sizes.shape
    weights, targets = [], []
    for multiplier, pattern in products:
        rows, columns = np.nonzero(np.isfinite(pattern))
        standard = multiplier * equations[:, None, :] / sizes[:, :, None]
        scale = np.abs(standard).max(axis=(1, 2), initial=_ZERO)[:, None]
        on_b = standard[:, rows, :, None] * np.eye(n)[columns][:, None, :] / scale[..., None, None]
        weights.append(np.stack([0 * on_b, on_b], axis=2).reshape(draws, len(rows), 2 * n * n))
        targets.append(pattern[rows, columns] / sizes[:, rows] / scale)
    return np.concatenate(weights, axis=1), np.concatenate(targets, axis=1)


def _meeting(
    offset: Floats, basis: Floats, weights: Floats, targets: Floats
) -> tuple[Floats, Floats, Bools]:
    """The part of a space in which weights @ point = targets."""
    gaps = targets - (weights @ offset.reshape(len(offset), -1, 1))[..., 0]
    sound = np.asarray(np.isfinite(gaps).all(axis=1))
    on_free = np.where(sound[:, None, None], weights @ basis.swapaxes(1, 2), 0.0)
    left, values, right = np.linalg.svd(on_free)
    rank = int((values > _ZERO).sum(axis=1).max())
    along = (gaps[:, None] @ left)[:, 0]
    with np.errstate(all="ignore"):
        shift = (along[:, :rank] / values[:, :rank])[:, None] @ right[:, :rank] @ basis
    consistent = (np.abs(along[:, rank:]) < 1e-6).all(axis=1)
    return offset + shift.reshape(offset.shape), right[:, rank:] @ basis, consistent


def check_identified(space: AbSpace, shocks: Sequence[str], option: str) -> None:
    """Refuse restrictions that do not identify the shocks, and say why.

    The rank condition holds almost everywhere or nowhere, so a few random points decide it.

    Parameters
    ----------
    space : AbSpace
        Its first sound draw is examined.
    shocks : sequence of str
        Their names, for the message.
    option : str
        The option to blame.

    Examples
    --------
    >>> import numpy as np
    >>> from svar_core.identification.ab_space import AbSpace, check_identified
    >>> lower = np.array([[np.nan, 0], [np.nan, np.nan]])
    >>> check_identified(AbSpace.of(np.eye(2)[None], None, lower), ["supply", "demand"], "b")
    """
    sound = np.flatnonzero(np.isfinite(space.offset).all(axis=(1, 2, 3)))
    if len(sound) and (fault := _fault(space, int(sound[0]), shocks)):
        raise OptionError(fault, option)


def _fault(space: AbSpace, draw: int, shocks: Sequence[str]) -> str | None:
    n, draws = len(shocks), np.full(8, draw)
    if not space.consistent[draw]:
        return "The restrictions contradict each other: no matrix meets them all."
    if (lacking := -space.overidentifying) > 0:
        return (
            f"The pattern does not identify the shocks: it leaves {space.free} entries free, and "
            f"the errors of {n} variables have only {space.free - lacking} variances and "
            f"covariances (the order condition). Fix at least {lacking} more."
        )
    points = space.nearest(draws, np.random.default_rng(0).normal(size=(len(draws), 2, n, n)))
    values = np.linalg.svd(points, compute_uv=False)
    soundness = values[..., -1] / np.maximum(values[..., 0], _ZERO)
    for matrix, best in zip("AB", soundness.max(axis=0), strict=True):
        if best < _ZERO:
            return (
                f"The pattern makes {matrix} singular whatever its free entries are, as a row or "
                "a column of zeros does. Free an entry, or move a zero."
            )
    if not space.free:
        return None
    best = int(soundness.min(axis=1).argmax())
    slopes = space.slopes(draws[:1], points[[best]])[0][0]
    effects = (slopes + slopes.swapaxes(1, 2)).reshape(space.free, -1)
    left, values, _ = np.linalg.svd(effects, full_matrices=False)
    idle = left[:, values < _ZERO * values[0]].T
    if not len(idle):
        return None
    turns = np.abs(np.tensordot(idle, slopes, 1)).max(axis=(0, 1)) > 1e-6
    if turns.any():
        mixed = listed([shocks[j] for j in np.flatnonzero(turns).tolist()], 8)
        return (
            f"The pattern does not tell apart the shocks {mixed}: mixtures of them fit equally "
            "well (the rank condition). Fix an entry that holds for one of them alone."
        )
    loose = np.abs(space.moved(np.full(len(idle), draw), idle)).max(axis=(0, 1, 3)) > 1e-6
    rows = listed([str(row + 1) for row in np.flatnonzero(loose)], 8)
    return (
        f"The pattern does not identify {'rows' if loose.sum() > 1 else 'row'} {rows} of A and B: "
        "other values give the same shocks (the rank condition). Fix one more entry there, such "
        "as a 1 on a diagonal."
    )
