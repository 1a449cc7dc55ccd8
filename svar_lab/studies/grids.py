"""The values at which a page samples a slider's range."""

from typing import Any

import numpy as np

from svar_core.options import Integer, Number


def grid_over(option: Number | Integer, points: int) -> list[Any]:
    """Closest where results change fastest: at small ratios and counts, and at high persistence."""
    assert option.slider is not None
    low, high, step = option.slider
    shares = np.linspace(0, 1, points)
    if isinstance(option, Integer) or option.instead_of:
        shares = shares**2
    elif option.below == 1:
        shares = 1 - shares[::-1] ** 2
    steps = np.round(shares * (high - low) / step)
    values = {min(round(float(low + count * step), 10), high) for count in steps}
    return sorted(map(int, values) if isinstance(option, Integer) else values)
