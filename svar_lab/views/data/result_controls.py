"""The controls of the Results step: the bands, the horizon, and the shocks' size and names."""

from collections.abc import Iterable
from typing import Any

import svar_core as sv
from svar_core.analysis.description import ANALYSIS_OPTIONS, NO_BANDS, named_bands
from svar_core.options import Settings
from svar_lab.kit.wording import in_words
from svar_lab.views.data.option_controls import Asker


def ask_settings(
    asker: Asker, keys: str, given: Settings, estimators: Iterable[sv.Estimator], *, shown: bool
) -> dict[str, Any]:
    """The values of `ANALYSIS_OPTIONS` that matter now, over those that were given."""
    values = {option.name: given.get(option.name, option.default) for option in ANALYSIS_OPTIONS}
    values["bands"] = named_bands(values["bands"], estimators)
    for option in ANALYSIS_OPTIONS:
        of_bands = option.name in ("level", "draws", "seed", "block_length")
        if not option.matters(values) or (of_bands and values["bands"] == NO_BANDS):
            continue
        in_front = option.name in ("bands", "unit")
        title = "Bands and shocks" if in_front else "More about bands and shocks"
        asker.form.section(title, folded=not in_front, hidden=not shown)
        if option.name == "unit":
            why = "One standard deviation, or the size that moves a variable by one on impact."
            sizes = {"usual": "One standard deviation"} | {
                number: f"One unit of {in_words(name)}" for number, name in asker.variables.items()
            }
            usual = asker.numbers.get(values["unit"])
            number = asker.form.choose("unit", option.label, sizes, usual, why, key=f"{keys}unit")
            values["unit"] = asker.variables.get(number, "")
        else:
            values[option.name] = asker.ask(option, keys + option.name, values[option.name])
    return values
