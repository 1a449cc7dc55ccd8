"""Growth models with tax shocks: Christiano, Eichenbaum and Vigfusson (2006); Kascha and Mertens.

Utility is log c + ψ ((1 - l)^(1-σ) - 1)/(1 - σ), and each tax rate is an AR(1) in levels.
"""

from collections.abc import Sequence

from svar_core.economies import parameters as kinds
from svar_core.economies.economy import Dynamics, EconomyFamily
from svar_core.economies.rbc.model import (
    CURVATURE,
    TIMING,
    GrowthModel,
    SteadyState,
    Wedge,
    designs,
)
from svar_core.options import Option, Settings

_CEV = "Christiano, Eichenbaum and Vigfusson (2006)"
_KASCHA_MERTENS = "Kascha and Mertens (2008), Table 1"
_TWO_SHOCKS = designs(labour_tax="hours")
_THREE_SHOCKS = designs(labour_tax="hours", investment_tax="investment_share")


def _build(given: Settings) -> Dynamics:
    implied = kinds.size_or_ratio(given, "sigma_l")
    p = {**given, **implied}
    steady = SteadyState(p["theta"], p["beta"], p["delta"], p["mu_z"], p["gamma"], p["tau_x"])
    # Taken at curvature 1: at any other, ψ adjusts so that steady-state hours stay the same.
    hours_to_leisure = (1 - p["tau_l"]) * (1 - p["theta"]) / (p["psi"] * steady.consumption_share)
    wedges = [Wedge("labour_tax", "labour", p["sigma_l"], p["rho_l"], 1 / (1 - p["tau_l"]))]
    variables = ["productivity", "hours"]
    if "sigma_x" in p:
        weight = 1 / (1 + p["tau_x"])
        wedges.append(Wedge("investment_tax", "investment", p["sigma_x"], p["rho_x"], weight))
        variables.append("investment_share")
    model = GrowthModel(
        steady,
        inverse_frisch=p["curvature"] * hours_to_leisure,
        sigma_z=p["sigma_z"],
        wedges=tuple(wedges),
        recursive=p["timing"] == "recursive",
        trending=p["trending"],
        implied=implied,
    )
    return model.dynamics(tuple(variables))


def _options(
    sigma_z: float,
    sigma_l: float,
    rho_l: float,
    investment_tax: Sequence[Option] = (),
    mu_z: float = 1.016**0.25 - 1,
    tau_l: float = 0.242,
) -> tuple[Option, ...]:
    """The shocks of one calibration, and CEV's equation 24 per quarter."""
    labour_tax_size = kinds.size(
        "sigma_l", "σ_l", "labour-tax",
        "Standard deviation of the innovation to the labour tax rate.", sigma_l,
    )  # fmt: skip
    highest_ratio = 2 if sigma_l < 1.2 * sigma_z else 4
    return (
        kinds.variance_ratio(labour_tax_size, sigma_z, "labour-tax", highest_ratio),
        kinds.persistence(
            "rho_l", "ρ_l", "the labour tax",
            "How slowly a tax shock fades. Near 1 it is hard to tell from a permanent shock.",
            rho_l,
        ),
        *investment_tax,
        TIMING,
        kinds.technology_size(sigma_z),
        labour_tax_size,
        CURVATURE,
        kinds.discount_factor(0.98**0.25),
        kinds.capital_share(0.33),
        kinds.depreciation(1 - 0.94**0.25),
        kinds.parameter(
            "psi", "ψ", "Weight on leisure", "Sets steady-state hours, taken at curvature 1.",
            2.5, above=0, maximum=1000,
        ),
        kinds.parameter(
            "gamma", "γ", "Population growth", "Quarterly growth of the population.",
            1.01**0.25 - 1, minimum=0, maximum=0.1,
        ),
        kinds.trend_growth(mu_z),
        kinds.TRENDING,
        kinds.mean_labour_tax(tau_l),
        kinds.parameter(
            "tau_x", "τ_x", "Mean investment tax", "The steady-state tax rate on investment.",
            0.3, above=-1, maximum=10,
        ),
    )  # fmt: skip


def _investment_tax(sigma_x: float, rho_x: float) -> tuple[Option, ...]:
    return (
        kinds.size(
            "sigma_x", "σ_x", "investment-tax",
            "Standard deviation of the innovation to the investment tax rate.",
            sigma_x, advanced=False,
        ),
        kinds.persistence(
            "rho_x", "ρ_x", "the investment tax", "How slowly a shock to the investment tax fades.",
            rho_x, advanced=True,
        ),
    )  # fmt: skip


RBC_CEV = EconomyFamily(
    name="rbc-cev",
    label="RBC, CEV calibration",
    explanation="A real business cycle model with small but very persistent labour-tax shocks.",
    source=f"{_CEV}, section 2.4.1",
    options=_options(sigma_z=0.00953, sigma_l=0.0056, rho_l=0.986),
    build=_build,
    designs=_TWO_SHOCKS,
)
RBC_CEV_3 = EconomyFamily(
    name="rbc-cev-3",
    label="RBC, CEV calibration, three shocks",
    explanation="CEV's model with an investment tax too, and a labour tax close to a random walk.",
    source=f"{_CEV}, section 2.4.1",
    options=_options(0.00968, 0.00631, 0.9994, _investment_tax(sigma_x=0.00963, rho_x=0.9923)),
    build=_build,
    designs=_THREE_SHOCKS,
)
RBC_CKM = EconomyFamily(
    name="rbc-ckm",
    label="RBC, CKM calibration",
    explanation="The same model with the larger tax shocks of Chari, Kehoe and McGrattan.",
    source=f"{_CEV}, section 2.4.2",
    options=_options(sigma_z=0.0131, sigma_l=0.0136, rho_l=0.952),
    build=_build,
    designs=_TWO_SHOCKS,
)
RBC_CKM_3 = EconomyFamily(
    name="rbc-ckm-3",
    label="RBC, CKM calibration, three shocks",
    explanation="The calibration of Chari, Kehoe and McGrattan with an investment tax too.",
    source=f"{_CEV}, section 2.4.2",
    options=_options(0.0131, 0.0136, 0.952, _investment_tax(sigma_x=0.0123, rho_x=0.98)),
    build=_build,
    designs=_THREE_SHOCKS,
)
RBC_KM_KP = EconomyFamily(
    name="rbc-km-kp",
    label="RBC, Kascha-Mertens KP",
    explanation="Technology shocks as large as Prescott's, beside a very persistent labour tax.",
    source=_KASCHA_MERTENS,
    options=_options(sigma_z=0.011738, sigma_l=0.0066, rho_l=0.993, mu_z=0.00516, tau_l=0.243),
    build=_build,
    designs=_TWO_SHOCKS,
)
RBC_KM_CKM = EconomyFamily(
    name="rbc-km-ckm",
    label="RBC, Kascha-Mertens CKM",
    explanation="Labour-tax shocks with twice the variance of technology shocks: a hard case.",
    source=_KASCHA_MERTENS,
    options=_options(sigma_z=0.00568, sigma_l=0.008, rho_l=0.94, mu_z=0.00516, tau_l=0.243),
    build=_build,
    designs=_TWO_SHOCKS,
)
