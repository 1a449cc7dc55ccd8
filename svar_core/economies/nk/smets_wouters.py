"""Smets and Wouters (2007) at the posterior mode, in percent deviations from the linear trend."""

from dataclasses import replace
from types import SimpleNamespace

from svar_core.economies import parameters as kinds
from svar_core.economies.algebra import ZERO, Sum, change, solve_for, symbols
from svar_core.economies.design import Design
from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.economies.nk import policy
from svar_core.economies.nk.calvo import indexation, phillips_slope, stickiness
from svar_core.economies.solver import Equation
from svar_core.errors import ModelError
from svar_core.options import Number, Settings
from svar_core.series import Series


def _design(own: str, *variables: str) -> Design:
    return Design(
        variables=variables,
        own_variable=own,
        focus="output",
        estimators=("cholesky", "proxy"),
    )


_NOMINAL = ("inflation", "interest_rate")
_DESIGNS = {
    "technology": Design(
        variables=("productivity", "hours", *_NOMINAL),
        own_variable="productivity",
        focus="hours",
        estimators=("long-run", "max-share"),
    ),
    "risk_premium": _design("consumption", "consumption", "output", *_NOMINAL),
    "government": _design("government_spending", "government_spending", "output", *_NOMINAL),
    "investment_technology": _design("investment", "investment", "output", *_NOMINAL),
    "monetary": _design("interest_rate", "output", "hours", *_NOMINAL),
    "price_markup": _design("inflation", "inflation", "real_wage", "output", "interest_rate"),
    "wage_markup": _design("real_wage", "real_wage", "inflation", "output", "interest_rate"),
}

a, b, g, v, m, z_p, z_w, e_p, e_w = symbols("a b g v m z_p z_w e_p e_w")


def _exogenous(p: SimpleNamespace) -> list[Equation]:
    shock = {name: kinds.PERCENT * symbols(name)[0] for name in _DESIGNS}
    e_a = p.sigma_a * shock["technology"]
    return [
        a == p.rho_a * a(-1) + e_a,
        b == p.rho_b * b(-1) + p.sigma_b * shock["risk_premium"],
        g == p.rho_g * g(-1) + p.sigma_g * shock["government"] + p.spending_on_technology * e_a,
        v == p.rho_v * v(-1) + p.sigma_v * shock["investment_technology"],
        m == p.rho_m * m(-1) + p.sigma_m * shock["monetary"],
        e_p == p.sigma_p * shock["price_markup"],
        e_w == p.sigma_w * shock["wage_markup"],
        z_p == p.rho_p * z_p(-1) + e_p - p.ma_p * e_p(-1),
        z_w == p.rho_w * z_w(-1) + e_w - p.ma_w * e_w(-1),
    ]


def _real_side(p: SimpleNamespace, mark: str = "") -> tuple[list[Equation], Sum, Sum]:
    """The equations that hold however prices are set, then marginal cost and the wage gap.

    `mark` ends the names of the variables, to tell a second copy of them from the first.
    """
    names = ("y", "c", "i", "n", "k", "u", "q", "r", "w", "real_rate")
    y, c, i, n, k, u, q, r, w, real_rate = symbols(" ".join(name + mark for name in names))
    alpha, sigma, delta, G, B = p.theta, p.risk_aversion, p.delta, p.growth, p.discount
    rent, h, d = G / B - 1 + delta, p.habit / G, 1 - (1 - delta) / G
    i_y = alpha * (G - 1 + delta) / rent
    c_y = 1 - p.government_share - i_y
    if c_y <= 0:
        raise ModelError(
            "The economy has no steady state: investment and government purchases would leave "
            "nothing to consume. Lower theta or government_share."
        )
    on_work = (sigma - 1) * (1 - alpha) / ((1 + p.wage_markup) * c_y * sigma * (1 + h))
    on_rate = (1 - h) / (sigma * (1 + h))
    cost = p.investment_cost * G**2
    services = k(-1) + u
    equations = [
        y == (1 + p.price_markup) * (alpha * services + (1 - alpha) * n + a),
        y == c_y * c + i_y * i + alpha * u + g,
        u == (1 - p.utilisation_cost) / p.utilisation_cost * r,
        r == w + n - services,
        i == (i(-1) + B * i(+1) + q / cost) / (1 + B) + v,
        k == (1 - d) * k(-1) + d * (i + cost * v),
        q == (rent * r + (1 - delta) * q)(+1) / (rent + 1 - delta) - real_rate + b / on_rate,
        c == (h * c(-1) + c(+1)) / (1 + h) + on_work * (n - n(+1)) - on_rate * real_rate + b,
    ]
    marginal_cost = alpha * r + (1 - alpha) * w - a
    wage_gap = p.inverse_frisch * n + (c - h * c(-1)) / (1 - h) - w
    return equations, marginal_cost, wage_gap


def _build(parameters: Settings) -> Dynamics:
    p = SimpleNamespace(**parameters)
    p.growth = 1 + p.mu_z
    p.discount = B = p.beta * p.growth ** (1 - p.risk_aversion)
    kappa_p = phillips_slope(p.calvo_prices, B) / (1 + p.price_markup * p.kimball)
    kappa_w = phillips_slope(p.calvo_wages, B) / (1 + p.wage_markup * p.kimball)
    iota_p, iota_w, rho = p.price_indexation, p.wage_indexation, p.smoothing

    y, c, i, n, w, real_rate, pi, R, potential = symbols("y c i n w real_rate pi R y*")
    sticky, marginal_cost, wage_gap = _real_side(p)
    flexible, flexible_cost, flexible_gap = _real_side(p, "*")
    gap = y - potential
    wage_surprise = change(w) + pi - iota_w * pi(-1)
    equations = [
        *sticky,
        real_rate == R - pi(+1),
        pi == (iota_p * pi(-1) + B * pi(+1) + kappa_p * marginal_cost) / (1 + B * iota_p) + z_p,
        wage_surprise == B * wage_surprise(+1) + kappa_w * wage_gap + (1 + B) * z_w,
        rho * R(-1) + (1 - rho) * (p.phi_pi * pi + p.phi_y * gap) + p.phi_dy * change(gap) + m == R,
        *flexible,
        flexible_cost == ZERO,
        flexible_gap == ZERO,
        *_exogenous(p),
    ]
    observed = {
        Series("productivity"): y - n,
        Series("hours"): n,
        Series("output"): y,
        Series("inflation"): pi,
        Series("interest_rate"): R,
        Series("consumption"): c,
        Series("investment"): i,
        Series("real_wage"): w,
        Series("government_spending"): g,
        Series("consumption_share"): c - y,
        Series("investment_share"): i - y,
        Series("output_gap"): gap,
    }
    return Dynamics(
        system=solve_for(observed.values(), equations, list(_DESIGNS)),
        observables=tuple(observed),
        shocks=tuple(_DESIGNS),
        variables=_DESIGNS["technology"].variables,
        reports_all=True,
    )


def _moving_average(suffix: str, of: str, default: float) -> Number:
    return kinds.parameter(
        f"ma_{suffix}", f"μ_{suffix}", f"Reversal of {of} shocks",
        "The share of such a shock that is taken back a quarter later.",
        default, minimum=-1, maximum=1,
    )  # fmt: skip


SMETS_WOUTERS = EconomyFamily(
    name="smets-wouters",
    label="Smets-Wouters",
    explanation="The standard estimated model of the US economy: seven shocks, none permanent.",
    source="Smets and Wouters (2007), at the posterior mode",
    options=(
        *kinds.process("a", "technology", "technology", 0.00451788, 0.958774, main=True),
        *kinds.process("m", "monetary", "the policy rule", 0.00239839, 0.127131, main=True),
        stickiness("calvo_prices", "ξ_p", "price", 0.656266),
        stickiness("calvo_wages", "ξ_w", "wage", 0.737541),
        *kinds.process("b", "risk-premium", "the wish to spend", 0.00242461, 0.182439),
        *kinds.process("g", "government", "government spending", 0.0052001, 0.976161),
        *kinds.process("v", "investment-technology", "investment", 0.00450107, 0.709569),
        *kinds.process("p", "price-markup", "the price markup", 0.00141124, 0.903807),
        _moving_average("p", "price-markup", 0.744872),
        *kinds.process("w", "wage-markup", "the wage markup", 0.00244392, 0.971854),
        _moving_average("w", "wage-markup", 0.888146),
        kinds.parameter(
            "spending_on_technology", "ρ_ga", "Spending's response to technology",
            "How far government spending rises with a technology shock.",
            0.526121, minimum=-10, maximum=10,
        ),
        policy.smoothing(0.815325),
        policy.response_to_inflation(2.029467),
        policy.response("phi_y", "φ_y", "the output gap", 0.084687),
        policy.response("phi_dy", "φ_Δ", "the gap's change", 0.222926),
        indexation("price", 0.228354),
        indexation("wage", 0.591998),
        kinds.habit(0.712401),
        kinds.investment_cost(5.488197),
        kinds.parameter(
            "utilisation_cost", "ψ", "Utilisation cost",
            "The nearer to 1, the less the use of capital answers its rent.",
            0.547213, above=0, maximum=1,
        ),
        kinds.risk_aversion(1.395193),
        kinds.inverse_frisch(1.919884),
        kinds.markup("price", 0.61498),
        kinds.markup("wage", 0.5),
        kinds.parameter(
            "kimball", "ε", "Curvature of demand",
            "The higher, the less a firm or union dares to stray from the others' price.",
            10.0, minimum=0, maximum=1000,
        ),
        kinds.discount_factor(1 / 1.00160654),
        kinds.capital_share(0.1928),
        kinds.depreciation(0.025),
        kinds.trend_growth(0.00432026),
        replace(kinds.GOVERNMENT_SHARE, default=0.18),
    ),
    build=_build,
    designs=_DESIGNS,
)  # fmt: skip
