"""The controls of the Results step: the bands and the horizon."""

from collections.abc import Iterable
from typing import Any

import svar_core as sv
from svar_core.analysis.description import ANALYSIS_OPTIONS, NO_BANDS, named_bands
from svar_core.options import Settings
from svar_lab.views.data import shock_controls
from svar_lab.views.data.option_controls import Asker


def ask_settings(
    asker: Asker, keys: str, given: Settings, estimators: Iterable[sv.Estimator], *, shown: bool
) -> dict[str, Any]:
    """The values of `ANALYSIS_OPTIONS` that matter now, over those that were given."""
    values = {option.name: given.get(option.name, option.default) for option in ANALYSIS_OPTIONS}
    values["bands"] = named_bands(values["bands"], estimators)
    for option in ANALYSIS_OPTIONS:
        of_bands = option.name in ("level", "draws", "seed", "block_length", "simultaneous")
        idle = not option.matters(values) or (of_bands and values["bands"] == NO_BANDS)
        if idle or option.name in shock_controls.OPTIONS:
            continue
        in_front = option.name in ("bands", "simultaneous")
        title = "Uncertainty" if in_front else "More about bands and horizons"
        asker.form.section(title, folded=not in_front, hidden=not shown)
        values[option.name] = asker.ask(option, keys + option.name, values[option.name])
    return values | shock_controls.hold_shocks(asker, keys, values)
