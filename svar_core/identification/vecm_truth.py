"""How a structural VECM relates to an economy: its true rank, and which assumptions are false."""

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.economy import Economy
from svar_core.identification import long_run_shock
from svar_core.identification.aim import NO_EFFECT, Aim, moved_by_first_shock, recursive_purity
from svar_core.identification.vecm_options import RANK, patterns_of, shock_position
from svar_core.options import Settings
from svar_core.series import DIFFERENCE, Series, variables_of
from svar_core.text import listed, shock_in_words


def true_relations(economy: Economy, series: tuple[Series, ...]) -> Floats:
    """Orthonormal columns that span the stationary combinations of the levels."""
    effects = _permanent_effects(economy, series)
    sizes = np.abs(effects).max(axis=1, keepdims=True)
    sizes[sizes == 0] = 1.0
    directions, values, _ = np.linalg.svd(effects / sizes)
    return np.linalg.qr(directions[:, (values > 100 * NO_EFFECT).sum() :] / sizes)[0]


def limiting_rank(economy: Economy, series: tuple[Series, ...], settings: Settings) -> int:
    """The one that is given, or else the one that a test would come to choose."""
    if isinstance(rank := settings[RANK.name], int):
        return rank
    return int(true_relations(economy, series).shape[1])


def aim(economy: Economy, series: tuple[Series, ...], settings: Settings) -> Aim:
    position = shock_position(series, economy, settings)
    own, impact = series[position].variable, economy.responses(0, variables_of(series))[0]
    if patterns_of(settings, series):
        shock = f"the shock in column {position + 1} of the patterns"
        return Aim(own, shock, "on impact", float(impact[position, 0]), np.nan)
    trends = len(series) - limiting_rank(economy, series, settings)
    if position < trends:
        return long_run_shock.aim_at(economy, _differences(series[: position + 1]))
    rows = np.vstack([_permanent_effects(economy, series)[:trends], impact[trends : position + 1]])
    shock = f"the transitory shock to {own}"
    if earlier := variables_of(series[trends:position]):
        shock += f" that does not move {listed(earlier)} on impact"
    return Aim(own, shock, "on impact", float(impact[position, 0]), recursive_purity(rows))


def caveats(economy: Economy, series: tuple[Series, ...], settings: Settings) -> list[str]:
    names, truth = variables_of(series), true_relations(economy, series).shape[1]
    used, position = (
        limiting_rank(economy, series, settings),
        shock_position(series, economy, settings),
    )
    notes = []
    if used != truth:
        notes.append(f"The VECM has rank {used}, but that of {listed(names)} is {truth} here.")
    elif settings[RANK.name] == "auto":
        notes.append(f"The VECM is given the true rank, {truth}, which a researcher must test for.")
    if patterns := patterns_of(settings, series):
        effects = {
            "on impact": (patterns.short_run, economy.responses(0, names)[0]),
            "in the long run": (patterns.long_run, _permanent_effects(economy, series)),
        }
        for when, (pattern, true) in effects.items():
            if moved := [names[i] for i in moved_by_first_shock(true) if pattern[i, position] == 0]:
                notes.append(
                    f"The pattern is false here: {economy.shock} moves {listed(moved)} {when}."
                )
    elif position >= len(series) - used:
        if not (purity := aim(economy, series, settings).purity) > 1 - NO_EFFECT:
            notes.append(
                f"The VECM's transitory shock to {names[position]} is not "
                f"{shock_in_words(economy.shock)}, which makes up "
                f"{np.nan_to_num(purity):.1%} of it."
            )
    elif idle := [name for name in names[: position + 1] if not economy.has_unit_root(name)]:
        notes.append(
            f"The VECM knows its permanent shocks by the first variables, but no shock moves "
            f"{listed(idle)} for ever. Put the variables with a unit root first."
        )
    else:
        notes += long_run_shock.caveats_at(economy, _differences(series[: position + 1]))
    return notes


def _differences(series: tuple[Series, ...]) -> tuple[Series, ...]:
    return tuple(Series(one.variable, DIFFERENCE) for one in series)


def _permanent_effects(economy: Economy, series: tuple[Series, ...]) -> Floats:
    return long_run_shock.summed_effects(economy, _differences(series))
