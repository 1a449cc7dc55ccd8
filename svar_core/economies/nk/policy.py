"""The parameters of an interest-rate rule."""

from svar_core.economies.parameters import parameter
from svar_core.options import Number, Slider


def smoothing(default: float, symbol: str = "ρ", *, advanced: bool = True) -> Number:
    return parameter(
        "smoothing", symbol, "Interest-rate smoothing", "The weight on last quarter's rate.",
        default, minimum=0, below=1, slider=Slider(0, 0.95, 0.01), advanced=advanced,
    )  # fmt: skip


def response_to_inflation(default: float, *, advanced: bool = True) -> Number:
    return parameter(
        "phi_pi", "φ_π", "Response to inflation",
        "How far the interest rate rises with inflation.",
        default, minimum=0, maximum=100, slider=Slider(1.05, 4, 0.05), advanced=advanced,
    )  # fmt: skip


def response(name: str, symbol: str, to: str, default: float) -> Number:
    return parameter(
        name, symbol, f"Response to {to}", f"How far the interest rate rises with {to}.",
        default, minimum=0, maximum=100, slider=Slider(0, 2, 0.05),
    )  # fmt: skip
