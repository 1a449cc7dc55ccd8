"""Charts as data: what to draw, with no plotting library."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from svar_core.sealing import sealed
from svar_core.text import horizon_title

Role = Literal["truth", "population", "estimate", "centre", "band", "bars"]
"""An "estimate" is one line among others; a "centre" is the mean or median inside its bands."""


@sealed
@dataclass(frozen=True, eq=False)
class Curve:
    panel: str
    label: str
    x: Any
    y: Any
    """For a band, its lower edge."""
    role: Role = "estimate"
    estimator: str = ""
    """The method whose colour it takes, if any."""
    upper: Any = np.nan


@sealed
@dataclass(frozen=True, eq=False)
class Plot:
    source: str
    """The paper's figure that it redraws."""
    title: str
    curves: Sequence[Curve]
    y_title: str = "Percent"
    x_title: str = horizon_title()
    columns: int | None = None
    scales: Mapping[str, str] | None = None
    """Panels given the same name here share a vertical range. By default all do."""
    marks: Mapping[str, float] = field(default_factory=dict)
    """Vertical lines: label -> position."""

    @property
    def panels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(curve.panel for curve in self.curves))

    @property
    def table(self) -> pd.DataFrame:
        """Every point drawn, a row each."""
        parts = [
            pd.DataFrame(
                {"panel": one.panel, "curve": one.label, "role": one.role}
                | {name: np.asarray(getattr(one, name))[()] for name in ("x", "y", "upper")}
            )
            for one in self.curves
        ]
        return pd.concat(parts, ignore_index=True)


def fan(
    panel: str,
    rows: pd.DataFrame,
    estimator: str,
    x: str = "horizon",
    levels: Sequence[int] = (95, 68),
    centre: str = "median",
) -> Iterator[Curve]:
    """The spread of one estimator's draws around the truth, from rows of a study's summary."""
    for level in levels:
        lower, upper = rows[f"lower_{level}"], rows[f"upper_{level}"]
        yield Curve(panel, f"{level}% of draws", rows[x], lower, "band", estimator, upper)
    yield Curve(panel, centre.capitalize(), rows[x], rows[centre], "centre", estimator)
    if "truth" in rows:
        yield Curve(panel, "Truth", rows[x], rows["truth"], "truth")
