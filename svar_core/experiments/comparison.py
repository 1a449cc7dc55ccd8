"""Which estimated shock a study sets beside the true one, and with which sign."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from svar_core.economies.economy import Economy
from svar_core.identification import shorthands
from svar_core.identification.aim import Aim
from svar_core.identification.method import Estimator
from svar_core.series import Series, variables_of


@dataclass(frozen=True)
class ShockComparison:
    estimator: str
    true_shock: str
    estimated_shock: str
    """In words."""
    variable: str
    """The estimated shock's own, which it moves in `direction`, measured as `when` says."""
    direction: str
    when: str
    aligned: bool
    """False if the true shock moves that variable the other way."""
    purity: float
    """The true shock's share of what the scheme would pick if it knew the true responses."""

    @classmethod
    def of(
        cls, economy: Economy, estimator: Estimator, series: tuple[Series, ...]
    ) -> "ShockComparison":
        aim = estimator.aim(economy, series) or Aim("", "its first shock", "", np.nan, np.nan)
        down = estimator.points_down
        return cls(
            estimator=estimator.label,
            true_shock=economy.shock,
            estimated_shock=aim.shock,
            variable=aim.variable,
            direction="down" if down else "up",
            when=aim.when,
            aligned=not (aim.true_effect > 0 if down else aim.true_effect < 0),
            purity=aim.purity,
        )

    def notes(self, economy: Economy, series: tuple[Series, ...]) -> list[str]:
        """Nothing for an economy's default shock, sought in the usual way and with its own sign."""
        if not self.variable:
            return []
        moves, against = ("lowers", "raises") if self.direction == "down" else ("raises", "lowers")
        which = f"The true shock, {self.true_shock}, is compared with {self.estimated_shock}."
        if not self.aligned:
            return [
                f"The estimates have the opposite sign: {self.true_shock} {against} "
                f"{self.variable} {self.when}, and the estimated shock {moves} it. The option "
                "direction turns them over."
            ]
        if self.direction == "down":
            return [f"{which} Like the true shock, it {moves} {self.variable} {self.when}."]
        obvious = series[0].variable, shorthands.own_variable(variables_of(series))
        return [which] if economy.design.own_variable or self.variable not in obvious else []


def comparison_table(comparisons: Sequence[ShockComparison]) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, comparisons)).set_index("estimator")


def focus_of(economy: Economy, variables: Sequence[str], otherwise: int = -1) -> str:
    """Which of these variables to show first. `otherwise` is a position among them."""
    if economy.design.focus in variables:
        return economy.design.focus
    return shorthands.focus(variables, variables[min(otherwise, len(variables) - 1)])
