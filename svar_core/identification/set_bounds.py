"""The lowest and highest value of c'q over unit vectors q in the cone R q >= 0, Z q = 0."""

from math import comb

import numpy as np
import scipy

from svar_core.arrays import Floats

_ROUNDING = 1e-9
# Listing a cone's edges takes time in proportion to about this count.
_MOST_FACES = 300_000


def cone_bounds(targets: Floats, signs: Floats, zeros: Floats) -> tuple[Floats, Floats] | None:
    """For each row c of `targets`. None if the cone has no interior.

    A positive maximum is the length of c's projection on the cone. Any other lies on an edge, and
    is put at zero if the edges are too many to list.
    """
    from scipy.optimize import nnls

    free = scipy.linalg.null_space(_unit(zeros)) if len(zeros) else np.eye(targets.shape[1])
    both, rows = np.vstack([targets, -targets]) @ free, _unit(signs @ free)
    lengths = np.linalg.norm(both, axis=1)
    lengths[lengths < _ROUNDING * np.tile(np.linalg.norm(targets, axis=1), 2)] = 0.0
    highest = (lengths > 0).astype(float)
    if len(rows):
        # By Gordan's theorem, there is an interior unless the rows average to zero somehow.
        stacked = np.vstack([rows.T, np.ones(len(rows))])
        if nnls(stacked, np.eye(len(stacked))[-1], maxiter=100 * len(rows))[1] < _ROUNDING:
            return None
        directions = _unit(both)
        for at in np.flatnonzero(lengths):
            weights = nnls(-rows.T, directions[at], maxiter=100 * len(rows))[0]
            highest[at] = np.linalg.norm(directions[at] + weights @ rows)
        if (behind := (highest < 1e-7) & (lengths > 0)).any():
            edges = _edges(rows)
            highest[behind] = (directions[behind] @ edges.T).max(axis=1) if len(edges) else 0.0
    highest = np.where(np.abs(highest) < _ROUNDING, 0.0, highest) * lengths
    return -highest[len(targets) :] + 0.0, highest[: len(targets)]


def _edges(rows: Floats) -> Floats:
    """The unit vectors that span the cone. There are none if it holds a whole line."""
    from scipy.spatial import ConvexHull, QhullError

    count, size = rows.shape
    if size == 1:
        return rows[:1]
    if np.linalg.matrix_rank(rows) < size or comb(count - size // 2, size // 2) > _MOST_FACES:
        return rows[:0]
    try:
        faces = ConvexHull(np.vstack([np.zeros(size), rows])).equations
    except QhullError:
        return rows[:0]
    # Each face through the origin of the rows' own cone is at right angles to an edge.
    return np.asarray(-faces[np.abs(faces[:, -1]) < _ROUNDING, :-1])


def _unit(rows: Floats) -> Floats:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1.0)
