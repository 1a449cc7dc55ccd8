"""The growth model behind every real business cycle economy.

Households value log c and leisure; output is k^θ (Z l)^(1-θ); log Z is a random walk with drift.
The other shocks are wedges in the labour condition, the Euler equation or the resource constraint
(Christiano, Eichenbaum and Vigfusson 2006, section 2; Fève and Guay 2006, section 3).
"""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from svar_core.arrays import Floats
from svar_core.economies.design import Design
from svar_core.economies.economy import Dynamics
from svar_core.economies.parameters import PERCENT, parameter
from svar_core.economies.solver import Equation, LinearModel, Solution, Timing, solve
from svar_core.economies.state_space import StateSpace
from svar_core.errors import ModelError
from svar_core.options import Choice, Settings, Slider
from svar_core.series import DIFFERENCE, LEVEL, Series

TIMING = Choice(
    name="timing",
    term="cholesky",
    label="Timing",
    explanation="Under recursive timing, hours are chosen before today's technology is known.",
    default="standard",
    choices=(("standard", "Standard"), ("recursive", "Recursive")),
)
CURVATURE = parameter(
    "curvature", "σ", "Curvature of leisure", "The higher, the less elastic is labour supply.",
    1.0, minimum=0, maximum=100, slider=Slider(0, 10, 0.1),
)  # fmt: skip

_LABOUR_SUPPLY = 3
"""Its position among the equations."""


def designs(**own_variables: str) -> dict[str, Design]:
    """For technology, and for each other shock given with the variable that it is known by."""
    return {"technology": Design()} | {
        shock: Design(own_variable=own, ordering=("hours",), estimators=("long-run", "cholesky"))
        for shock, own in own_variables.items()
    }


class Wedge(NamedTuple):
    """The process w_t = persistence w_{t-1} + size ε_t, of which `weight` w_t distorts `margin`.

    A wedge on the "trend" is the growth rate of a second stochastic trend, which hours share.
    """

    shock: str
    margin: Literal["labour", "investment", "resources", "trend"]
    size: float
    persistence: float
    weight: float = 1.0


@dataclass(frozen=True)
class SteadyState:
    theta: float
    beta: float
    delta: float
    mu_z: float = 0.0
    population_growth: float = 0.0
    investment_tax: float = 0.0
    government_share: float = 0.0

    def __post_init__(self) -> None:
        if self.consumption_share <= 0:
            raise ModelError(
                "The economy has no steady state: investment and government purchases would "
                "leave nothing to consume. Lower theta, or what else raises their share of output."
            )

    @property
    def surviving(self) -> float:
        """What is left of a unit of detrended capital after a quarter."""
        return (1 - self.delta) / math.exp(self.mu_z)

    @property
    def investment_to_capital(self) -> float:
        return 1 + self.population_growth - self.surviving

    @property
    def rent_in_return(self) -> float:
        return 1 - self.beta * self.surviving

    @property
    def investment_share(self) -> float:
        capital_to_output = self.beta * self.theta / (1 + self.investment_tax) / self.rent_in_return
        return self.investment_to_capital * capital_to_output

    @property
    def consumption_share(self) -> float:
        return 1 - self.investment_share - self.government_share


@dataclass(frozen=True)
class GrowthModel:
    steady: SteadyState
    inverse_frisch: float
    sigma_z: float
    wedges: tuple[Wedge, ...]
    recursive: bool = False
    trending: bool = False
    implied: Settings = field(default_factory=dict)

    @property
    def shocks(self) -> tuple[str, ...]:
        return ("technology", *(wedge.shock for wedge in self.wedges))

    def dynamics(self, variables: tuple[str, ...], notes: tuple[str, ...] = ()) -> Dynamics:
        """The solution. Its states are capital, then the wedges, then lags for growth rates."""
        observables = {
            "da": Series("productivity", DIFFERENCE),
            "hours": Series("hours", DIFFERENCE if self._on("trend") else LEVEL),
            "dy": Series("output", DIFFERENCE),
            "c/y": Series("consumption_share"),
            "i/y": Series("investment_share"),
        }
        system = self._state_space(self._solve(), list(observables))
        growing = ("productivity", "output", "consumption") if self.trending else ()
        return Dynamics(
            system,
            (*observables.values(), Series("consumption", DIFFERENCE)),
            self.shocks,
            variables,
            implied=self.implied,
            notes=notes,
            drift=dict.fromkeys(growing, PERCENT * self.steady.mu_z),
        )

    @property
    def _wedge_variables(self) -> list[str]:
        return [f"{wedge.margin}_wedge" for wedge in self.wedges]

    def _on(self, margin: str, times: float = 1.0, timing: str = "") -> dict[str, float]:
        """The term of the wedge on this margin, if there is one."""
        return {
            f"{margin}_wedge{timing}": times * wedge.weight
            for wedge in self.wedges
            if wedge.margin == margin
        }

    def _equations(self) -> list[Equation]:
        """In log deviations, with unit shocks. Trending variables are divided by their trend.

        Capital k is that at the end of the quarter, and `growth` is the growth of its trend.
        """
        s, on = self.steady, self._on
        rent, surviving = s.rent_in_return, s.surviving
        hours_drift = {"l(-1)": -1, **on("trend")} if on("trend") else {}
        return [
            {"y": -1, "k(-1)": s.theta, "growth": -s.theta, "l": 1 - s.theta},
            {"y": -1, "c": s.consumption_share, "i": s.investment_share, **on("resources")},
            {
                "i": -s.investment_to_capital,
                "k": 1 + s.population_growth,
                "k(-1)": -surviving,
                "growth": surviving,
            },
            # Labour supply.
            {"c": 1, "y": -1, "l": 1 + self.inverse_frisch, **on("labour")},
            # Euler equation; next period's trend growth is unforecastable.
            {"c": 1, "c(+1)": -1, "y(+1)": rent, "k": -rent}
            | on("investment", -1)
            | on("investment", 1 - rent, "(+1)"),
            {"growth": -1, "technology": 1, **on("trend")},
            *(
                {name: -1, f"{name}(-1)": wedge.persistence, wedge.shock: 1}
                for name, wedge in zip(self._wedge_variables, self.wedges, strict=True)
            ),
            {"a": -1, "y": 1, "l": -1},
            {"da": -1, "a": 1, "a(-1)": -1, "technology": 1},
            {"dy": -1, "y": 1, "y(-1)": -1, "growth": 1},
            {"hours": -1, "l": 1, **hours_drift},
            {"c/y": -1, "c": 1, "y": -1},
            {"i/y": -1, "i": 1, "y": -1},
        ]

    def _solve(self) -> Solution:
        """Under recursive timing, hours are set knowing only today's labour wedge."""
        variables = ["y", "c", "i", "l", "k", "growth", *self._wedge_variables]
        variables += ["a", "da", "dy", "hours", "c/y", "i/y"]
        model = LinearModel.from_equations(variables, self.shocks, self._equations())
        unseen = ["technology", *(one.shock for one in self.wedges if one.margin != "labour")]
        return solve(model, Timing({"hours": _LABOUR_SUPPLY}, unseen) if self.recursive else None)

    def _state_space(self, solution: Solution, observables: list[str]) -> StateSpace:
        """Of these observables, and then of consumption's growth."""

        def positions(names: list[str]) -> list[int]:
            return [solution.variables.index(name) for name in names]

        def rules(names: list[str]) -> Floats:
            return np.hstack([solution.transition, solution.impact])[positions(names)]

        core = ["k", *self._wedge_variables]
        state_names = [*core, "a", "y"] if self.recursive else [*core, "a"]
        states = positions(state_names)
        transition = solution.transition.copy()
        if not self.recursive:
            # Output and hours can be read off the same quarter's capital and wedges, so their
            # lags need no states of their own.
            weights = np.linalg.lstsq(rules(core).T, rules(["y", "l"]).T)[0].T
            transition[:, positions(core)] += transition[:, positions(["y", "l"])] @ weights
        sizes = PERCENT * np.array([self.sigma_z, *(wedge.size for wedge in self.wedges)])
        transition, impact = transition[:, states], solution.impact * sizes
        rows = positions(observables)
        # It is output's growth and the change in c/y, whose lag can be read off the states too.
        lagged_share = np.linalg.lstsq(rules(state_names).T, rules(["c/y"])[0])[0]
        parts = positions(["dy", "c/y"])
        C = np.vstack([transition[rows], transition[parts].sum(axis=0) - lagged_share])
        D = np.vstack([impact[rows], impact[parts].sum(axis=0)])
        return StateSpace(transition[states], impact[states], C, D)
