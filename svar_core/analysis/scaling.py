"""Shocks of unit size, in place of one standard deviation."""

from collections.abc import Sequence

import numpy as np

from svar_core.arrays import Floats
from svar_core.errors import OptionError, unknown_name


def per_unit_impact(
    responses: Floats, impact: Floats, variables: Sequence[str], unit: str | None
) -> Floats:
    """Scale each draw's responses so that every shock moves the variable `unit` by one on impact.

    `responses` is (draws, horizons, n, shocks) and `impact` (draws, n, shocks). A shock that by
    construction leaves that variable alone keeps its size of one standard deviation.
    """
    if unit is None:
        return responses
    if unit not in variables:
        raise unknown_name("variable", unit, variables, "unit")
    size = impact[:, variables.index(unit)]
    if (size[:, 0] == 0).any():
        raise OptionError(
            f"The shock does not move {unit} on impact, so that cannot set its size.", "unit"
        )
    return responses / np.where(size == 0, 1.0, size)[:, None, None]
