"""Prices or wages that can be reset only now and then (Calvo 1983)."""

from svar_core.economies.parameters import parameter
from svar_core.options import Number, Slider


def stickiness(name: str, symbol: str, of: str) -> Number:
    return parameter(
        name, symbol, f"{of.capitalize()} stickiness",
        f"The chance that a {of} cannot be changed this quarter.",
        0.75, above=0, below=1, slider=Slider(0.05, 0.95, 0.01), advanced=False,
    )  # fmt: skip


def phillips_slope(stuck: float, beta: float) -> float:
    """κ = (1 - θ)(1 - βθ)/θ, where θ is the chance of being stuck."""
    return (1 - stuck) * (1 - beta * stuck) / stuck
