"""Prices or wages that can be reset only now and then (Calvo 1983)."""

from svar_core.economies.parameters import parameter
from svar_core.options import Number, Slider


def stickiness(name: str, symbol: str, of: str, default: float = 0.75) -> Number:
    return parameter(
        name, symbol, f"{of.capitalize()} stickiness",
        f"The chance that a {of} cannot be changed this quarter.",
        default, above=0, below=1, slider=Slider(0.05, 0.95, 0.01), advanced=False,
    )  # fmt: skip


def indexation(of: str, default: float) -> Number:
    return parameter(
        f"{of}_indexation", f"ι_{of[0]}", f"{of.capitalize()} indexation",
        f"How far a {of} that is not reset follows last quarter's inflation.",
        default, minimum=0, maximum=1, slider=Slider(0, 1, 0.01),
    )  # fmt: skip


def phillips_slope(stuck: float, beta: float) -> float:
    """κ = (1 - θ)(1 - βθ)/θ, where θ is the chance of being stuck."""
    return (1 - stuck) * (1 - beta * stuck) / stuck
