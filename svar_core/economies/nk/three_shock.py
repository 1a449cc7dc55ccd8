"""The textbook New Keynesian model, with a shock to each of its three equations."""

from types import SimpleNamespace

from svar_core.economies import parameters as kinds
from svar_core.economies.algebra import solve_for, symbols
from svar_core.economies.design import Design
from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.economies.nk import policy
from svar_core.options import Settings, Slider
from svar_core.series import Series

_VARIABLES = ("output", "inflation", "interest_rate")
# Two lags of these variables are the model's exact VAR.
_DESIGNS = {
    shock: Design(own_variable=own, lags=2, focus="output", estimators=("cholesky", "proxy"))
    for shock, own in zip(("demand", "supply", "monetary"), _VARIABLES, strict=True)
}


def _build(parameters: Settings) -> Dynamics:
    p = SimpleNamespace(**parameters)
    y, pi, i, d, s, m = symbols("y pi i d s m")
    e_d, e_s, e_m = (kinds.PERCENT * shock for shock in symbols("demand supply monetary"))
    equations = [
        y == y(+1) - (i - pi(+1)) / p.risk_aversion + d,
        pi == p.beta * pi(+1) + p.kappa * y - s,
        i == p.smoothing * i(-1) + (1 - p.smoothing) * (p.phi_pi * pi + p.phi_y * y) + m,
        d == p.rho_d * d(-1) + p.sigma_d * e_d,
        s == p.rho_s * s(-1) + p.sigma_s * e_s,
        m == p.rho_m * m(-1) + p.sigma_m * e_m,
    ]
    return Dynamics(
        system=solve_for([y, pi, i], equations, list(_DESIGNS)),
        observables=tuple(map(Series, _VARIABLES)),
        shocks=tuple(_DESIGNS),
        variables=_VARIABLES,
    )


NK_THREE_SHOCK = EconomyFamily(
    name="nk-three-shock",
    label="New Keynesian, three shocks",
    explanation="Three equations, and demand, supply and monetary shocks that each move all three.",
    source="The textbook model, calibrated after Wolf (2020) at second hand",
    options=(
        *kinds.process("m", "monetary", "the policy rule", 0.00229, 0.2, main=True),
        kinds.parameter(
            "kappa", "κ", "Slope of the Phillips curve",
            "How far inflation rises with output. The stickier prices are, the lower.",
            0.169, above=0, maximum=100, slider=Slider(0.01, 1, 0.001), advanced=False,
        ),
        policy.smoothing(0.9, advanced=False),
        policy.response_to_inflation(1.5, advanced=False),
        policy.response("phi_y", "φ_y", "output", 0.1),
        *kinds.process("d", "demand", "demand", 0.016013, 0.8),
        *kinds.process("s", "supply", "supply", 0.009488, 0.9),
        kinds.risk_aversion(1.0),
        kinds.discount_factor(0.995),
    ),
    build=_build,
    designs=_DESIGNS,
)  # fmt: skip
