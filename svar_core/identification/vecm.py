"""The structural VECM: with rank r, at least n - r shocks move the levels for ever.

Without patterns exactly that many do, and they are recursive in the long run (King, Plosser, Stock
and Watson 1991). Patterns restrict the impacts B and the permanent effects Ξ B, and maximum
likelihood estimates B given the reduced form (Breitung, Brüggemann and Lütkepohl 2004).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from svar_core.arrays import Bools, Floats, Ints
from svar_core.errors import EstimationError, OptionError
from svar_core.figures import Look
from svar_core.identification import vecm_options, vecm_truth
from svar_core.identification.ab_likelihood import AbEstimate, has_rivals, maximise
from svar_core.identification.ab_report import overidentification, pattern_notes
from svar_core.identification.ab_space import AbSpace, Product, check_identified
from svar_core.identification.johansen import johansen_of
from svar_core.identification.method import Method, Term, var_cost
from svar_core.identification.structural import Regime, Structural
from svar_core.identification.vecm_options import LONG_RUN, RANK, SHORT_RUN, Patterns
from svar_core.identification.vecm_report import VecmReport, relation_tables
from svar_core.options import Settings
from svar_core.reduced_form import companion
from svar_core.reduced_form.rank_tests import SIGNIFICANCE
from svar_core.reduced_form.small_linalg import cholesky, inverse
from svar_core.reduced_form.sources import Population, Sample, Source
from svar_core.reduced_form.vecm import Vecm, VecmSpec, fit_vecm, project_vecm
from svar_core.series import variables_of

_TESTS_IN_WORDS = {"auto": "trace", "trace": "trace", "max-eigen": "maximum-eigenvalue"}


@dataclass(frozen=True, eq=False, kw_only=True)
class StructuralVecm(Structural):
    form: Vecm
    settings: Settings
    as_written: Floats
    """The impacts before the shock of interest is moved to the front or turned over."""
    no_long_run: Bools
    """Where a permanent effect is imposed to be zero, laid out like `impact`."""
    solved: tuple[AbSpace, AbEstimate] | None = None
    """The restrictions and their estimate, if patterns gave them."""

    @property
    def unit_roots(self) -> int:
        return len(self.series) - int(self.form.ranks[0])

    def long_run(self, shocks: int) -> Floats:
        """Ξ B, the permanent effects on the levels."""
        return np.where(self.no_long_run[..., :shocks], 0.0, super().long_run(shocks))

    @property
    def regimes(self) -> tuple[Regime, ...]:
        """A bootstrap draws from a model in which the patterns hold."""
        return (Regime(slice(None), self.impact @ self.impact.swapaxes(1, 2)),)

    def report(self, shocks: Sequence[str]) -> VecmReport:
        form, spec, names = self.form, VecmSpec.of(self.settings), variables_of(self.series)
        rule, sampled = self.settings[RANK.name], form.sample is not None
        test, notes = None, tuple[str, ...]()
        if self.solved:
            space, estimate = self.solved
            rows = int(form.observations[0]) if sampled else 0
            found = rows, float(estimate.misfit[0]), space.overidentifying
            test, notes = (
                overidentification(*found),
                pattern_notes(*found, has_rivals(*self.solved)),
            )
        return VecmReport(
            **relation_tables(form, [*names, *spec.restricted().values()]),
            johansen=johansen_of(form, spec, names, SIGNIFICANCE) if sampled else None,
            overidentification=test,
            _chosen_by=_TESTS_IN_WORDS.get(rule, ""),
            _on_the_patterns=notes,
        )


def _identify(source: Source, settings: Settings) -> Structural:
    near = source.about if isinstance(source.about, StructuralVecm) else None
    form, n = _reduced_form(source, settings, near), len(source.series)
    if near is None and source.economy is None:
        _refuse_explosive(form)
    own = vecm_options.shock_position(source.series, source.economy, settings)
    order = [own, *(position for position in range(n) if position != own)]
    names, solved = tuple(f"shock {number + 1}" for number in range(n) if own), None
    if patterns := vecm_options.patterns_of(settings, source.series):
        solved = _most_likely(form, patterns, near)
        impact, zeros, identified = solved[1].b, patterns.long_run[None] == 0, n
        names = patterns.shocks or names
    else:
        trends = n - form.ranks
        impact, zeros = _recursive(form, trends, near)
        # One transitory shock is what the others leave. More are told apart only on request.
        identified = n if trends[0] >= n - 1 or own >= trends[0] else int(trends[0])
    return StructuralVecm(
        series=source.series,
        form=form,
        impact=impact[:, :, order],
        identified=identified,
        admissible=form.stable,
        shock_names=tuple(names[position] for position in order if names),
        settings=settings,
        as_written=impact,
        no_long_run=zeros[:, :, order],
        solved=solved,
    )


def _refuse_explosive(form: Vecm) -> None:
    if np.isfinite(form.ar[0]).all() and not form.stable[0]:
        raise EstimationError(
            f"At rank {form.ranks[0]} the VECM has a root of "
            f"{abs(companion.roots(form.stationary_ar[0])[0]):.4f} besides its unit roots, so it "
            "is explosive and no effect settles. Try a lower rank, fewer lags or a trend, or leave "
            "out extreme periods. A series whose growth itself wanders must enter as that growth."
        )


def _reduced_form(source: Source, settings: Settings, near: StructuralVecm | None) -> Vecm:
    spec, rank, economy = VecmSpec.of(settings), settings[RANK.name], source.economy
    if isinstance(source, Population):
        assert economy is not None
        rank = vecm_truth.limiting_rank(economy, source.series, settings)
        return project_vecm(source, spec, rank, vecm_truth.true_relations(economy, source.series))
    assert isinstance(source, Sample)
    if near is not None:  # A bootstrap keeps the rank of its estimate.
        rank = np.repeat(near.form.ranks, len(source.values) // len(near.impact))
    elif rank == "auto":
        rank = vecm_truth.limiting_rank(economy, source.series, settings) if economy else "trace"
    return fit_vecm(source, spec, rank)


def _recursive(form: Vecm, trends: Ints, near: StructuralVecm | None) -> tuple[Floats, Bools]:
    """The impacts that make triangular the first variables' permanent effects, with the other
    variables' impacts below them. Also the zeros that this puts in the permanent effects.
    """
    root, steps = cholesky(form.covariance), np.arange(form.ar.shape[2])
    permanent: Bools = steps < trends[:, None]
    effects = np.where(permanent[:, :, None], form.long_run @ root, root)
    rotation, triangle = np.linalg.qr(np.nan_to_num(effects).swapaxes(1, 2))
    impact, signs = root @ rotation, np.einsum("dii->di", triangle)
    if near is not None:  # A transitory shock may hardly move its own variable.
        before = np.repeat(near.as_written, len(impact) // len(near.impact), axis=0)
        signs = np.where(permanent, signs, np.einsum("dii->di", inverse(impact) @ before))
    zeros = ~permanent[:, None, :] | (steps[:, None] < steps)
    return impact * np.where(signs < 0, -1.0, 1.0)[:, None, :], zeros


def _most_likely(
    form: Vecm, patterns: Patterns, near: StructuralVecm | None
) -> tuple[AbSpace, AbEstimate]:
    n, rank = form.ar.shape[2], int(form.ranks[0])
    if (transitory := int((patterns.long_run == 0).all(axis=0).sum())) > rank:
        raise OptionError(
            f"The pattern makes {transitory} of the shocks transitory, but rank {rank} allows "
            f"{f'at most {rank}' if rank else 'none'}. Free a permanent effect, or raise the rank.",
            LONG_RUN.name,
        )
    covariance = np.where(form.stable[:, None, None], form.covariance, np.nan)
    effects = Product(form.long_run, patterns.long_run)
    space = AbSpace.of(covariance, None, patterns.short_run, [effects])
    if near is not None and near.solved:
        return space, maximise(space, near.solved[1])
    blamed = LONG_RUN if np.isnan(patterns.short_run).all() else SHORT_RUN
    try:
        check_identified(space, patterns.shocks or [str(j + 1) for j in range(n)], blamed.name)
    except OptionError as error:
        counted = f" At rank {rank}, a column of long-run zeros counts as {n - rank}."
        raise OptionError(f"{error}{counted * bool(transitory)}", blamed.name) from None
    return space, maximise(space)


def _cost(settings: Settings, n: int, sample_size: int) -> float:
    size = n * (VecmSpec.of(settings).var.longest + 1)
    scoring = 2e-6 * n**4 * bool(settings[SHORT_RUN.name] or settings[LONG_RUN.name])
    moments = (3e-9 + 1e-10 * size) * size * sample_size
    return var_cost(settings, n, sample_size) + 5e-6 * n + moments + scoring


VECM = Method(
    name="vecm",
    label="Cointegrated (VECM)",
    explanation="The levels share trends, and each trend has one shock whose effects last.",
    source="Johansen (1995); King, Plosser, Stock and Watson (1991)",
    options=vecm_options.OPTIONS,
    identify=_identify,
    series=vecm_options.levels,
    check=vecm_options.check,
    cost=_cost,
    depends_on="sample",
    allows_unit_roots=True,
    caveats=vecm_truth.caveats,
    aim=vecm_truth.aim,
    look=Look("#5b8f2a", "longdashdot", "hexagram-open"),
    terms=(
        Term(
            "cointegration",
            "Cointegration",
            "Series that wander are cointegrated if a combination of them does not, as output and "
            "consumption drift while their ratio returns. The rank counts such combinations.",
        ),
        Term(
            "vecm",
            "VECM",
            "A vector error-correction model: a VAR in differences that also reacts to how far the "
            "levels are from their long-run relations. It separates permanent shocks from others.",
        ),
        Term(
            "johansen",
            "Johansen's tests",
            "Tests of the cointegrating rank. They try rank 0, then 1, and so on, and stop at the "
            "first that the data do not reject. They need a long span of time.",
        ),
    ),
)
