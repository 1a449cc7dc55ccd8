"""Sign restrictions: every model whose responses have the stated signs, zeros and history.

The prior is the VAR's, times the uniform one on rotations, as in Uhlig (2005).
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from svar_core.arrays import Bools
from svar_core.economies.economy import Economy
from svar_core.errors import EstimationError, unknown_name
from svar_core.figures import Look
from svar_core.identification import restrictions
from svar_core.identification.aim import NO_EFFECT, moved_by_first_shock
from svar_core.identification.method import Method, Term, var_cost
from svar_core.identification.model_set import Bounds, Models, ModelSet
from svar_core.identification.narrative import Claim, Narrative
from svar_core.identification.restrictions import Episode, Response, Restriction, refused
from svar_core.identification.rotations import Pattern, level_responses
from svar_core.identification.series_choice import SERIES_OPTIONS, chosen_series
from svar_core.identification.set_bounds import cone_bounds
from svar_core.identification.sign_draws import Search
from svar_core.options import Integer, Settings
from svar_core.reduced_form.history import Offer
from svar_core.reduced_form.small_linalg import cholesky
from svar_core.reduced_form.sources import Sample, Source
from svar_core.reduced_form.specification import PRIOR, VAR_OPTIONS, VarSpec
from svar_core.reduced_form.varma import Varma
from svar_core.runtime import blocks
from svar_core.runtime.blocks import Block, Stream
from svar_core.runtime.pool import single_threaded_blas
from svar_core.series import Series, forecast_error_shares, variables_of
from svar_core.text import listed, shock_in_words

DRAWS_ON_DATA, DRAWS_IN_A_STUDY, DRAWS_IN_POPULATION = 1000, 100, 4000
_TRIES_ON_DATA, _TRIES_IN_AN_ECONOMY = 10_000, 1000
_DRAWS_FOR_BOUNDS, _TRIES_FOR_BOUNDS, _DRAWS_PER_STEP = 10_000, 3_000_000, 1000
# Each further sign at least halves the share of tries that pass.
_MOST_TRUE_SIGNS = 4
UNNAMED = "shock 1"

RESTRICTIONS = restrictions.Restrictions(
    name=restrictions.NAME,
    label="Restrictions",
    explanation="What a shock does, in lines such as 'monetary: rate > 0 at 0..5', 'demand: output "
    "= 0 in the long run' or 'monetary: positive in 1979-10', parted by semicolons. In an economy "
    "they start from the true signs.",
    term="sign-restrictions",
)
DRAWS = Integer(
    name="draws",
    label="Models kept",
    explanation=f"How many models that meet the restrictions to draw: by default "
    f"{DRAWS_ON_DATA:,}, or {DRAWS_IN_A_STUDY} for each sample of a study.",
    default="auto",
    minimum=2,
    maximum=1_000_000,
    keywords=("auto",),
    advanced=True,
)
SEED = replace(
    blocks.SEED,
    label="Seed of the rotations",
    explanation="Picks the models that are tried.",
    advanced=True,
)
MAX_TRIES = Integer(
    name="max_tries",
    label="Tries for each model kept",
    explanation=f"The search gives up if it needs more: by default {_TRIES_ON_DATA:,}, or "
    f"{_TRIES_IN_AN_ECONOMY:,} in an economy.",
    default="auto",
    minimum=20,
    maximum=100_000_000,
    keywords=("auto",),
    advanced=True,
    term="sign-restrictions",
)


class RarelyMetError(EstimationError):
    """Restrictions that almost no model meets."""

    option = restrictions.NAME


@dataclass(frozen=True)
class Stated:
    """The restrictions that are in force, and their shocks, that of interest first."""

    lines: tuple[Restriction, ...]
    shocks: tuple[str, ...]
    series: tuple[Series, ...]

    @classmethod
    def of(
        cls, series: tuple[Series, ...], economy: Economy | None, settings: Settings
    ) -> "Stated":
        names = variables_of(series)
        lines = restrictions.parse(settings[RESTRICTIONS.name]) or usual_lines(names, economy)
        for line in lines:
            if line.variable and line.variable not in names:
                fault = unknown_name("variable", line.variable, names)
                raise refused(f"'{line}' names no variable of the VAR. {fault}")
            if isinstance(line, Episode) and economy is not None:
                raise refused(
                    f"'{line}' tells of one history, and every simulated sample has another. "
                    "Narrative restrictions are for data."
                )
        named = dict.fromkeys(line.shock for line in lines)
        shocks = sorted(named, key=lambda name: economy is None or name != economy.shock)
        if len(shocks) > len(names):
            raise refused(
                f"{len(names)} variables tell apart at most {len(names)} shocks, and the "
                f"restrictions name {len(shocks)}: {listed(shocks, 8)}."
            )
        return cls(tuple(lines), tuple(shocks), series)

    @property
    def pattern(self) -> Pattern:
        responses = tuple(line for line in self.lines if isinstance(line, Response))
        pattern = Pattern(self.series, self.shocks, responses)
        pattern.check_zeros()
        return pattern

    def narrative(self, periods: pd.Index, used: Bools) -> Narrative:
        within = self.shocks, variables_of(self.series), periods, used
        episodes = (line for line in self.lines if isinstance(line, Episode))
        return Narrative(tuple(Claim.of(line, *within) for line in episodes))


def usual_lines(variables: tuple[str, ...], economy: Economy | None) -> list[Restriction]:
    """The true signs of the variables that the shock moves most, when it first moves any.

    On data, only that the shock raises the first variable.
    """
    if economy is None:
        return [Response(UNNAMED, variables[0], ">")]
    for horizon, effects in enumerate(economy.responses(12, variables)):
        if moved := moved_by_first_shock(effects):
            shares = forecast_error_shares(effects[None])[0, :, 0]
            most = sorted(sorted(moved, key=lambda row: -shares[row])[:_MOST_TRUE_SIGNS])
            signs = {variables[row]: ">" if effects[row, 0] > 0 else "<" for row in most}
            return [Response(economy.shock, *pair, horizon, horizon) for pair in signs.items()]
    return [Response(economy.shock, variables[0], ">")]


def _series(offer: Offer, settings: Settings) -> tuple[Series, ...]:
    series = chosen_series(offer, settings)
    _ = Stated.of(series, offer.economy, settings).pattern
    return series


def _identify(source: Source, settings: Settings) -> ModelSet:
    spec, economy = VarSpec.of(settings), source.economy
    stated = Stated.of(source.series, economy, settings)
    pattern, narrative = stated.pattern, stated.narrative(source.periods, spec.used(source.periods))
    var, sampled = source.var(spec), isinstance(source, Sample)
    if var.sample is not None and not sampled:
        raise EstimationError("One model out of a set has no bands of its own. Use the set's.")
    usual = DRAWS_IN_A_STUDY if economy else DRAWS_ON_DATA
    draws = _or(settings[DRAWS.name], usual if sampled else DRAWS_IN_POPULATION)
    max_tries = _or(settings[MAX_TRIES.name], _TRIES_IN_AN_ECONOMY if economy else _TRIES_ON_DATA)
    factor = cholesky(var.covariance)
    fitted = np.isfinite(factor).all(axis=(1, 2)) & np.isfinite(var.ar).all(axis=(1, 2, 3))
    if pattern.has_long_run:
        fitted &= var.stable
    first = source.first if isinstance(source, Sample) else 0
    members: list[Models | None] = [None] * len(factor)
    with single_threaded_blas():
        for index in np.flatnonzero(fitted).tolist():
            generator = _generator(settings[SEED.name], first + index)
            search = Search(pattern, narrative, var, index, sampled, generator)
            members[index] = search.run(draws, max_tries)
            if members[index] is None and not (economy and sampled):
                raise _rarely_met(search, stated, max_tries)
    return ModelSet(
        series=source.series,
        form=var,
        impact=factor,
        identified=len(stated.shocks),
        admissible=np.array([one is not None for one in members]),
        shock_names=stated.shocks,
        members=tuple(members),
        bounds=partial(_bounds, stated, narrative, var, settings[SEED.name], max_tries),
        lines=tuple(map(str, stated.lines)),
        notes=_notes(stated, settings, economy),
    )


def _or(value: int | str, usual: int) -> int:
    return usual if isinstance(value, str) else value


def _generator(seed: int, sample: int) -> np.random.Generator:
    return Block(seed, sample, 1).generator(Stream.ROTATIONS)


def _rarely_met(search: Search, stated: Stated, max_tries: int, where: str = "") -> RarelyMetError:
    return RarelyMetError(
        f"{where}Fewer than one try in {max_tries:,} meets the restrictions. "
        f"{search.binding(stated.lines)} Drop or change it, or allow more tries."
    )


def _bounds(
    stated: Stated, narrative: Narrative, var: Varma, seed: int, max_tries: int, horizon: int
) -> Bounds:
    """Exact for one shock without a narrative; otherwise the range of many rotations."""
    pattern, ar, factor = stated.pattern, var.ar[:1], cholesky(var.covariance[:1])
    search = Search(pattern, narrative, var, 0, False, _generator(seed, 0))
    where = "The identified set of the fitted VAR is empty, or nearly. "
    effects = level_responses(ar, factor, stated.series, horizon)[0]
    if len(stated.shocks) == 1 and not narrative.claims:
        restricted = pattern.effects(ar, factor)
        rows = (cells[0].rows(restricted)[0] for cells in (pattern.signs, pattern.zeros))
        if (edges := cone_bounds(effects.reshape(-1, effects.shape[2]), *rows)) is None:
            raise _rarely_met(search, stated, max_tries, where)
        return edges[0].reshape(horizon + 1, -1, 1), edges[1].reshape(horizon + 1, -1, 1), True
    if (models := search.run(_DRAWS_FOR_BOUNDS, max_tries, _TRIES_FOR_BOUNDS)) is None:
        raise _rarely_met(search, stated, max_tries, where)
    lowest, highest = [], []
    for at in range(0, len(models.impact), _DRAWS_PER_STEP):
        impact = models.impact[at : at + _DRAWS_PER_STEP, :, : len(stated.shocks)]
        responses = level_responses(ar, impact, stated.series, horizon)
        lowest.append(responses.min(axis=0))
        highest.append(responses.max(axis=0))
    return np.min(lowest, axis=0), np.max(highest, axis=0), False


def _notes(stated: Stated, settings: Settings, economy: Economy | None) -> tuple[str, ...]:
    notes = [
        f"No restriction gives {shock_in_words(shock)} a sign, so its opposite passes too and its "
        "median responses are near zero."
        for shock in stated.shocks
        if not any(line.sign for line in stated.lines if line.shock == shock)
    ]
    if not settings[RESTRICTIONS.name] and economy is None:
        notes.append(
            f"No restriction was given, so all that is asked is '{stated.lines[0]}', which says "
            "almost nothing. State what the shock does."
        )
    return tuple(notes)


def _caveats(economy: Economy, series: tuple[Series, ...], settings: Settings) -> list[str]:
    stated = Stated.of(series, economy, settings)
    notes = list(_notes(stated, settings, economy))
    if economy.shock not in stated.shocks:
        notes.append(
            f"The restrictions do not name {shock_in_words(economy.shock)}, so it is compared with "
            f"{shock_in_words(stated.shocks[0])}."
        )
    false = [f"'{line}'" for line in stated.pattern.lines if not _is_true(line, stated, economy)]
    if false:
        notes.append(f"In this economy, {listed(false, 4)} {'are' if false[1:] else 'is'} false.")
    return notes


def _is_true(line: Response, stated: Stated, economy: Economy) -> bool:
    """A line on a shock that the economy does not know passes."""
    shock = economy.shock if line.shock == stated.shocks[0] else line.shock
    if shock not in economy.shocks:
        return True
    effects = economy.responses(2000 if line.long_run else line.last, [line.variable])[:, 0]
    scale, weight = np.abs(effects).max(), dict(stated.series)[line.variable]
    if line.long_run:
        effects = effects[-1:] + (1 - weight) * effects[:-1].sum(axis=0)
    own = effects[line.first :, economy.shocks.index(shock)]
    return bool((np.sign(own) * (np.abs(own) > 100 * NO_EFFECT * scale) == line.sign).all())


def _cost(settings: Settings, n: int, sample_size: int) -> float:
    """If one try in fifty passes, or a hundredth of what it may take when that is set."""
    draws = _or(settings[DRAWS.name], DRAWS_IN_A_STUDY)
    tries = max(50, _or(settings[MAX_TRIES.name], 0) / 100)
    size = n * n * VarSpec.of(settings).longest
    fitting = var_cost(settings, n, sample_size) + var_cost({**settings, PRIOR.name: "flat"}, n, 0)
    return 2.5e-3 + fitting + draws * (1e-8 * n * tries + 6e-8 * size + 1e-6 * n)


SIGN = Method(
    name="sign",
    label="Sign restrictions",
    explanation="Keeps every model whose responses have the stated signs, and takes their median.",
    source="Uhlig (2005); Arias, Rubio-Ramírez and Waggoner (2018); Antolín-Díaz and "
    "Rubio-Ramírez (2018)",
    options=(RESTRICTIONS, *VAR_OPTIONS, *SERIES_OPTIONS, DRAWS, SEED, MAX_TRIES),
    identify=_identify,
    series=_series,
    cost=_cost,
    gives="set",
    usual_band="posterior",
    allows_unit_roots=True,
    caveats=_caveats,
    look=Look("#b0479f", "solid", "diamond-open"),
    terms=(
        Term(
            "sign-restrictions",
            "Sign restrictions",
            "They say only which way a shock moves some variables. Many models agree with that, so "
            "the estimate is the median of a random draw of them. A mixture of other shocks can "
            "have the same signs, and passes too.",
        ),
        Term(
            "identified-set",
            "Identified set",
            "The range of a response over all models that fit the data equally well and meet the "
            "restrictions. More data do not narrow it; only more restrictions do.",
        ),
    ),
)
