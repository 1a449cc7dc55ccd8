"""A linear economy in state-space form, and its exact moments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from svar_core.arrays import Complexes, Floats
from svar_core.errors import ModelError
from svar_core.lazy import cached_property

UNIT_ROOT_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class StateSpace:
    """s_t = A s_{t-1} + B ε_t and x_t = C s_{t-1} + D ε_t, with ε_t ~ N(0, I) and A stable.

    With m states, k shocks and n observables, A is (m, m), B (m, k), C (n, m) and D (n, k). This
    is the form of Fernández-Villaverde, Rubio-Ramírez, Sargent and Watson (2007).
    """

    A: Floats
    B: Floats
    C: Floats
    D: Floats

    def __post_init__(self) -> None:
        for name in "ABCD":
            object.__setattr__(self, name, np.array(getattr(self, name), dtype=float, order="C"))

    def select(self, rows: Sequence[int]) -> "StateSpace":
        return StateSpace(self.A, self.B, self.C[list(rows)], self.D[list(rows)])

    def with_shocks(self, columns: Sequence[int]) -> "StateSpace":
        return StateSpace(self.A, self.B[:, list(columns)], self.C, self.D[:, list(columns)])

    def quasi_differenced(self, weights: Sequence[float]) -> "StateSpace":
        """The system for x_t - weights * x_{t-1}; each lag it needs becomes a state."""
        rows = np.flatnonzero(weights)
        if rows.size == 0:
            return self
        transition = np.vstack([self.A, self.C[rows]])
        return StateSpace(
            np.hstack([transition, np.zeros((len(transition), rows.size))]),
            np.vstack([self.B, self.D[rows]]),
            np.hstack([self.C, -np.diag(weights)[:, rows]]),
            self.D,
        )

    def sums_to_zero(self, row: int) -> bool:
        """Whether this observable is the difference of a stationary series."""
        one = self.select([row])
        return bool(np.abs(one.long_run()).max() <= 1e-9 * np.abs(one.responses(len(self.A))).max())

    def undifferenced(self, rows: Sequence[int]) -> "StateSpace":
        """With these rows, which must sum to zero, as their levels -C (I - A)^-1 s_t."""
        if not rows:
            return self
        loading = -np.linalg.solve((np.eye(len(self.A)) - self.A).T, self.C[list(rows)].T).T
        C = self.C.copy()
        C[list(rows)] = loading @ self.A
        return StateSpace(self.A, self.B, C, self.D)

    def responses(self, horizon: int) -> Floats:
        """D, CB, CAB, ...: (horizon + 1, n, k)."""
        return np.concatenate([self.D[None], self.C @ _powers_times(self.A, self.B, horizon)])

    @cached_property
    def state_covariance(self) -> Floats:
        """P = A P A' + B B'."""
        if self.A.size == 0:
            return self.A
        if np.abs(np.linalg.eigvals(self.A)).max() >= 1 - UNIT_ROOT_TOLERANCE / 2:
            raise ModelError("These series have a root of one or more, so they have no moments.")
        # A user's states come in any units, which alone can make the equation look singular.
        A, (units, _) = scipy.linalg.matrix_balance(self.A, permute=False, separate=True)
        scale = np.outer(units, units)
        covariance: Floats = scale * scipy.linalg.solve_discrete_lyapunov(
            A, self.B @ self.B.T / scale
        )
        return (covariance + covariance.T) / 2

    @cached_property
    def state_covariance_root(self) -> Floats:
        """The symmetric root of P, which unlike other roots moves smoothly with the parameters."""
        values, vectors = np.linalg.eigh(self.state_covariance)
        return (vectors * np.sqrt(values.clip(min=0))) @ vectors.T

    def autocovariances(self, lags: int) -> Floats:
        """Γ_k = E x_t x_{t-k}' for k = 0, ..., lags: (lags + 1, n, n)."""
        P = self.state_covariance
        variance = self.C @ P @ self.C.T + self.D @ self.D.T
        state_with_observables = self.A @ P @ self.C.T + self.B @ self.D.T
        later = self.C @ _powers_times(self.A, state_with_observables, lags)
        return np.concatenate([variance[None], later])

    def transfer(self, frequencies: Floats) -> Complexes:
        """D + C z (I - A z)^-1 B at z = exp(-iω): (frequencies, n, k)."""
        z = np.exp(-1j * np.asarray(frequencies, dtype=float))[:, None, None]
        return self.D + z * self.C @ np.linalg.solve(np.eye(len(self.A)) - z * self.A, self.B[None])

    def spectrum(self, frequencies: Floats) -> Complexes:
        """S(ω) = Σ_k Γ_k exp(-iωk), without a factor 1/2π: (frequencies, n, n)."""
        transfer = self.transfer(frequencies)
        return transfer @ transfer.conj().swapaxes(1, 2)

    def long_run(self) -> Floats:
        """The sum of all responses: (n, k)."""
        return self.transfer(np.zeros(1))[0].real

    @cached_property
    def inverse_radius(self) -> float:
        """The largest modulus among the eigenvalues of M = A - B D^-1 C; inf if D has no inverse.

        Below one, the shocks can be recovered from current and past observables.
        """
        n, k = self.D.shape
        if n < k or np.linalg.matrix_rank(self.D) < k:
            return np.inf
        M = self.A - self.B @ np.linalg.pinv(self.D) @ self.C
        return float(np.abs(np.linalg.eigvals(M)).max(initial=0.0))

    @cached_property
    def innovations(self) -> tuple[Floats, Floats]:
        """The gain K and the covariance Ω of the errors e_t of forecasts from the whole past.

        They give the Wold form ŝ_t = A ŝ_{t-1} + K e_t, x_t = C ŝ_{t-1} + e_t.
        """
        A, B, C, D = self.A, self.B, self.C, self.D
        if len(D) > D.shape[1]:
            raise ModelError(
                f"{len(D)} observables driven by {D.shape[1]} shocks have no VAR: some of them "
                "can be forecast without error. Use at most as many observables as shocks."
            )
        if A.size == 0 or self.inverse_radius < 1 + UNIT_ROOT_TOLERANCE:
            return B @ np.linalg.pinv(D), D @ D.T
        try:
            unseen = scipy.linalg.solve_discrete_are(A.T, C.T, B @ B.T, D @ D.T, s=B @ D.T)
            covariance = C @ unseen @ C.T + D @ D.T
            return np.linalg.solve(covariance, C @ unseen @ A.T + D @ B.T).T, covariance
        except (np.linalg.LinAlgError, ValueError) as error:
            raise ModelError(
                "These observables have no infinite-order VAR: one is redundant or differenced "
                "once too often. Choose other observables, or use levels."
            ) from error

    def wold_coefficients(self, lags: int) -> Floats:
        """C_0 = I, C_1, ... in x_t = C(L) e_t: (lags + 1, n, n)."""
        gain, _ = self.innovations
        return StateSpace(self.A, gain, self.C, np.eye(len(self.C))).responses(lags)

    def var_coefficients(self, lags: int) -> Floats:
        """B_j = C (A - K C)^(j-1) K, the first lags of the infinite-order VAR: (lags, n, n)."""
        gain, _ = self.innovations
        return self.C @ _powers_times(self.A - gain @ self.C, gain, lags)

    def wold_sum(self) -> Floats:
        """C(1) = (I - B(1))^-1."""
        gain, _ = self.innovations
        return StateSpace(self.A, gain, self.C, np.eye(len(self.C))).long_run()


def _powers_times(matrix: Floats, start: Floats, count: int) -> Floats:
    """start, matrix @ start, matrix^2 @ start, ..., in log(count) steps."""
    terms, power = start[None], matrix
    while len(terms) < count:
        terms, power = np.concatenate([terms, power @ terms]), power @ power
    return terms[:count]
