"""The library's options, cut down to what a lesson can answer at once."""

from dataclasses import replace

import svar_core as sv
from svar_core.economies.economy import SAMPLE_SIZE
from svar_core.experiments.monte_carlo import DRAWS
from svar_core.experiments.one_sample import DRAW
from svar_core.identification.registry import ESTIMATOR_OPTIONS
from svar_core.options import Integer, Number, Option, Slider

ANGLE = Number(
    name="angle",
    label="Angle",
    symbol="θ",
    explanation="Turns one pair of uncorrelated shocks into another, in degrees.",
    default=0.0,
    minimum=-90,
    maximum=90,
    slider=Slider(0, 60, 0.1),
)
SHOCK_SIZE = Number(
    name="size",
    label="Size of the shocks",
    explanation="In standard deviations: 1 is a typical quarter's shock.",
    default=1.0,
    minimum=-2,
    maximum=2,
    slider=Slider(-2, 2, 0.1),
)
_OPTIONS = {
    one.name: one
    for one in (
        *sv.ECONOMIES["toy-low-frequency"].options,
        *(one for one in sv.ECONOMIES["nk-three-shock"].options if one.name == "sigma_m"),
        *ESTIMATOR_OPTIONS.values(),
        *(SAMPLE_SIZE, DRAWS, DRAW),
    )
}


def slider(
    name: str, start: float, low: float, high: float, step: float, label: str = ""
) -> Option:
    """A typed value must stay within the slider too, since the chart's axes are fixed."""
    option = _OPTIONS[name]
    assert isinstance(option, Number | Integer)
    changes = {"default": start, "minimum": low, "maximum": high, "label": label or option.label}
    return replace(option, slider=Slider(low, high, step), keywords=(), **changes)  # type: ignore[arg-type]
