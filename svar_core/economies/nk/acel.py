"""Altig, Christiano, Eichenbaum and Lindé (2005), at the working paper's estimates.

Variables are in percent of their steady state. Output, consumption, the wage and money are divided
by Z* = Z Υ^(α/(1-α)), and investment and capital by Z* Υ, where Z is neutral technology and Υ
investment-specific technology.
"""

from dataclasses import replace
from types import SimpleNamespace

from svar_core.economies import parameters as kinds
from svar_core.economies.algebra import change, solve_for, symbols
from svar_core.economies.design import Design
from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.economies.nk.calvo import indexation, phillips_slope, stickiness
from svar_core.economies.solver import Equation, Timing
from svar_core.options import Choice, Number, Settings, Slider
from svar_core.series import DIFFERENCE, Series

_FISHER = Design(
    variables=("investment_price", "productivity", "hours"),
    focus="hours",
    estimators=("long-run", "max-share"),
)
_DESIGNS = {
    "technology": replace(_FISHER, own_variable="productivity"),
    "investment_technology": replace(_FISHER, own_variable="investment_price"),
    "monetary": Design(
        variables=("productivity", "hours", "interest_rate"),
        own_variable="interest_rate",
        focus="hours",
        estimators=("cholesky", "proxy"),
    ),
}

y, c, i, h, k, u, w = symbols("y c i h k u w")
s, r, price, lam, pi, R, q, m = symbols("s r price lambda pi R q m")
g_z, g_v, x, x_z, x_v, x_m, e_z, e_v = symbols("g_z g_v x x_z x_v x_m e_z e_v")


def _exogenous(p: SimpleNamespace) -> list[Equation]:
    """The growth of both technologies, and money growth x, which answers all three shocks."""
    neutral, specific, monetary = (kinds.PERCENT * one for one in symbols(" ".join(_DESIGNS)))
    return [
        e_z == p.sigma_z * neutral,
        e_v == p.sigma_v * specific,
        g_z == p.rho_z * g_z(-1) + e_z,
        g_v == p.rho_v * g_v(-1) + e_v,
        x_z == p.money_z_persistence * x_z(-1) + p.money_z * e_z + p.money_z_lag * e_z(-1),
        x_v == p.money_v_persistence * x_v(-1) + p.money_v * e_v + p.money_v_lag * e_v(-1),
        x_m == p.rho_m * x_m(-1) + p.sigma_m * monetary,
        x == x_z + x_v + x_m,
    ]


def _build(parameters: Settings) -> Dynamics:
    p = SimpleNamespace(**parameters)
    alpha, beta, delta, b, eta = p.theta, p.beta, p.delta, p.habit, p.transaction_cost
    markup, iota = 1 + p.price_markup, p.price_indexation

    # The steady state: gross growth of output and of capital, the rent, and the nominal rate.
    g = (1 + p.mu_z) * (1 + p.mu_v) ** (alpha / (1 - alpha))
    G = g * (1 + p.mu_v)
    rent, rate = G / beta - 1 + delta, (1 + p.mu_money) / beta
    i_y = alpha * (G - 1 + delta) / rent
    c_y = (1 - i_y) / (1 + eta)
    tau = (rate - 1) / p.velocity
    omega = 1 / (4 * p.cash_elasticity * p.velocity * (1 + eta + tau))
    cash_share = c_y / (c_y + p.velocity * (1 - alpha) / rate)
    kappa_w = phillips_slope(p.calvo_wages, beta)
    kappa_w /= 1 + p.inverse_frisch * (1 + p.wage_markup) / p.wage_markup

    trend = g_z + alpha / (1 - alpha) * g_v
    capital_trend = trend + g_v
    services = u + k(-1) - capital_trend
    # From output net of utilisation costs, as in the Macroeconomic Model Data Base's version.
    labour_to_capital = (y / markup - services) / (1 - alpha)
    surplus = (g * c - b * c(-1) + b * trend) / (g - b)
    marginal_utility = (beta * b * (surplus + trend)(+1) - g * surplus) / (g - beta * b)
    wage_surprise = change(w) + change(pi) + trend
    price_surprise = pi - iota * pi(-1)
    investing = change(i) + capital_trend
    return_on_capital = beta / G * (rent * r + (1 - delta) * price)

    equations = [
        y == markup * (alpha * services + (1 - alpha) * h) - alpha * u,
        y == c_y * ((1 + eta) * c + tau * (c - q)) + i_y * i,
        k == (1 - delta) / G * (k(-1) - capital_trend) + (1 - (1 - delta) / G) * i,
        r == w + R + labour_to_capital,
        s == w + R + alpha * labour_to_capital,
        lam + price == (lam - capital_trend + return_on_capital)(+1),
        lam == (lam + R - pi - trend)(+1),
        c - q == 4 * p.cash_elasticity * rate * R,
        m + x == cash_share * q + (1 - cash_share) * (w + h),
        change(m) == x(-1) - pi - trend,
        *_exogenous(p),
    ]
    chosen_early = {
        "i": price == p.investment_cost * G**2 * (investing - beta * investing(+1)),
        "pi": price_surprise == beta * price_surprise(+1) + p.kappa * s,
        "c": lam + omega * (c - q) == marginal_utility,
        "w": wage_surprise == beta * wage_surprise(+1) + kappa_w * (p.inverse_frisch * h - lam - w),
        "u": p.utilisation_cost * u == r,
    }
    observed = {
        Series("productivity", DIFFERENCE): change(y - h) + trend,
        Series("hours"): h,
        Series("output", DIFFERENCE): change(y) + trend,
        Series("inflation"): 4 * pi,
        Series("interest_rate"): 4 * R,
        Series("investment_price", DIFFERENCE): -g_v,
        Series("consumption", DIFFERENCE): change(c) + trend,
        Series("investment", DIFFERENCE): change(i) + capital_trend,
        Series("real_wage", DIFFERENCE): change(w) + trend,
        Series("consumption_share"): c - y,
        Series("investment_share"): i - y,
        Series("utilisation"): u,
        Series("money_growth"): 4 * x,
        Series("velocity"): y - q,
    }
    timing = Timing({name: row for row, name in enumerate(chosen_early)}, unseen=["monetary"])
    system = solve_for(
        observed.values(),
        [*chosen_early.values(), *equations],
        list(_DESIGNS),
        timing if p.timing == "recursive" else None,
    )
    return Dynamics(
        system=system,
        observables=tuple(observed),
        shocks=tuple(_DESIGNS),
        variables=_FISHER.variables,
        reports_all=True,
    )


def _accommodation(suffix: str, of: str, now: float, later: float, rho: float) -> list[Number]:
    name = f"money_{suffix}"
    return [
        kinds.parameter(
            name, f"c_{suffix}", f"Money's response to {of}",
            f"How far money growth rises at once with a shock to {of}.",
            now, minimum=-100, maximum=100, slider=Slider(0, 5, 0.01),
        ),
        kinds.parameter(
            f"{name}_lag", f"d_{suffix}", f"Money's later response to {of}",
            "How much is added a quarter later.", later, minimum=-100, maximum=100,
        ),
        kinds.parameter(
            f"{name}_persistence", f"ρ_x{suffix}", f"Persistence of money's response to {of}",
            "How slowly that money growth fades.", rho, above=-1, below=1,
        ),
    ]  # fmt: skip


ACEL = EconomyFamily(
    name="acel",
    label="ACEL",
    explanation="Sticky prices and wages, two kinds of technology, and a rule for money growth.",
    source="Altig, Christiano, Eichenbaum and Lindé (2005), the working paper's estimates",
    options=(
        *kinds.process("z", "technology", "the growth of technology", 0.000673, 0.9041, main=True),
        *kinds.process(
            "v", "investment-technology", "the growth of investment-specific technology",
            0.003027, 0.2414, main=True,
        ),
        *kinds.process("m", "monetary", "money growth", 0.003285, -0.0335, main=True),
        stickiness("calvo_wages", "ξ_w", "wage", 0.7234),
        Choice(
            name="timing",
            label="Timing",
            explanation="Under recursive timing, prices, wages, consumption, investment and "
            "utilisation are chosen before today's monetary shock is known.",
            default="recursive",
            choices=(("standard", "Standard"), ("recursive", "Recursive")),
            term="cholesky",
        ),
        kinds.parameter(
            "kappa", "γ", "Slope of the Phillips curve",
            "How far inflation rises with marginal cost. The stickier prices are, the lower.",
            0.0401, above=0, maximum=100, slider=Slider(0.005, 0.5, 0.001),
        ),
        indexation("price", 1.0),
        kinds.habit(0.7048),
        kinds.investment_cost(3.2756),
        kinds.parameter(
            "utilisation_cost", "σ_a", "Utilisation cost",
            "The higher, the less the use of capital answers its rent.",
            2.0183, above=0, maximum=1e6, slider=Slider(0.1, 10, 0.1),
        ),
        *_accommodation("z", "technology", 2.9973, 1.4211, 0.3276),
        *_accommodation("v", "investment technology", 0.2461, 0.1342, 0.8217),
        kinds.parameter(
            "cash_elasticity", "ε", "Interest elasticity of cash",
            "The percent by which the demand for cash falls with a point on the annual rate.",
            0.8004, above=0, maximum=100,
        ),
        kinds.parameter(
            "transaction_cost", "η", "Transaction cost",
            "What it costs to buy a unit of consumption, in the steady state.",
            0.036, minimum=0, maximum=1,
        ),
        kinds.parameter(
            "velocity", "V", "Velocity", "Steady-state consumption over cash.",
            0.45, above=0, maximum=100,
        ),
        kinds.inverse_frisch(1.0),
        kinds.markup("price", 0.01),
        kinds.markup("wage", 0.05),
        kinds.discount_factor(0.9926),
        kinds.capital_share(0.36),
        kinds.depreciation(0.025),
        kinds.trend_growth(0.0001),
        kinds.parameter(
            "mu_v", "μ_v", "Trend growth of investment technology",
            "Its mean quarterly growth.", 0.0042, minimum=0, maximum=0.1,
        ),
        kinds.parameter(
            "mu_money", "μ_x", "Mean money growth", "Its steady-state quarterly rate.",
            0.017, minimum=0, maximum=1,
        ),
    ),
    build=_build,
    designs=_DESIGNS,
)  # fmt: skip
