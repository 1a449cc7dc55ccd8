"""The named designs: monetary policy, supply and demand, technology, fiscal policy and oil."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from svar_core.data.design import BEFORE_THE_PANDEMIC, Design, Specification
from svar_core.data.recipes import Formula
from svar_core.data.roles import Role
from svar_core.sealing import Registry

Variables = Mapping[str, str]
Schemes = tuple[Specification, ...]

TAX_ELASTICITY = 2.08
"""Of net taxes to output within the quarter: the mean in Blanchard and Perotti's US sample."""


def _each(name: str, codes: str, **form: Any) -> tuple[Formula, ...]:
    return tuple(Formula(name, code, **form) for code in codes.split())


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


_OUTPUT_NAMES = _words("realgdp rgdp gdp gnp y ip industrialproduction")
_OUTPUT = Role(
    "output",
    "Output",
    (
        *_each("output", "GDPC1 INDPRO", log=True),
        *_each("output_gap", "output_gap gdp_gap gap"),
        *_each("unemployment", "UNRATE unemployment unemp"),
    ),
    _OUTPUT_NAMES,
)
_PRICES = Role(
    "prices",
    "Prices",
    (
        *_each("prices", "GDPCTPI GDPDEF CPIAUCSL PCEPI PCECTPI", log=True),
        *_each("inflation", "inflation infl pi"),
    ),
    _words("deflator gdpdeflator cpi hicp pricelevel p"),
)
_COMMODITIES = Role(
    "commodity_prices",
    "Commodity prices",
    _each("commodity_prices", "commodity_prices", log=True),
    _words("commodity commodities pcom"),
    optional=True,
)
_RATE = Role(
    "interest_rate",
    "Policy rate",
    _each("interest_rate", "FEDFUNDS DFF TB3MS GS1"),
    _words("ffr ff fundsrate policyrate shortrate rate tbilrate tbill i r"),
)
_SPREAD = Role("credit_spread", "Credit spread", _each("credit_spread", "EBP"), optional=True)
_SURPRISE = Role(
    "surprise",
    "Policy surprise (the instrument)",
    _each("surprise", "FF4", keep=False),
    _words("ff4tc mp1 mp1tc mps mpsorth instrument proxy shock z"),
)


def _recursive(variables: Variables, year: int) -> Schemes:
    options = {"shock": variables["interest_rate"], "deterministic": "trend"}
    return (Specification("Recursive", "cholesky", options),)


def _signs(variables: Variables, year: int) -> Schemes:
    half_a_year = f" at 0..{year // 2 - 1}" if year > 2 else ""
    signs = {"interest_rate": ">", "prices": "<", "commodity_prices": "<"}
    lines = tuple(
        f"monetary: {variables[role]} {sign} 0{half_a_year}"
        for role, sign in signs.items()
        if role in variables
    )
    return (Specification("Signs", "sign", {"restrictions": lines}),)


def _instrument(variables: Variables, year: int) -> Schemes:
    options = {"instrument": variables["surprise"], "shock": variables["interest_rate"]}
    return (Specification("Instrument", "proxy", options),)


def _long_run(variables: Variables, year: int) -> Schemes:
    return (Specification("Long-run", "long-run"),)


_PRODUCTIVITY = Role(
    "productivity",
    "Labour productivity",
    _each("productivity", "OPHNFB OPHPBS", log=True, difference=1),
    _words("labourproductivity laborproductivity outputperhour prod"),
)
_HOURS = Role(
    "hours",
    "Hours per person",
    _each("hours", "HOANBS HOABS", over="CNP16OV", log=True),
    _words("hoursworked hourspercapita"),
    stand_ins={
        Formula("hours", "HOANBS", log=True): "Hours are not per person, so they trend. Add "
        "FRED's population, CNP16OV, and the design divides by it."
    },
)
_NOMINAL_SHARE = Role(
    "consumption_share",
    "Consumption's share of GDP",
    (
        Formula("consumption_share", ("PCND", "PCESV"), over="GDP", scale=100, log=True),
        Formula("consumption_share", "PCEC", over="GDP", scale=100, log=True),
        Formula("consumption_share", "PCEC_GDP", log=True),
    ),
    optional=True,
)


def _treatments_of_hours(variables: Variables, year: int) -> Schemes:
    both = {"variables": ("productivity", "hours")}
    return (
        Specification("Hours in levels", "long-run", {**both, "hours": "level"}),
        Specification("Hours in differences", "long-run", {**both, "hours": "difference"}),
        *[Specification("Two-step", "two-step")] * ("consumption_share" in variables),
    )


def _share(name: str, label: str, nominal: tuple[str, ...], real: str, bundled: str) -> Role:
    form: dict[str, Any] = {"scale": 100, "log": True}
    words = f"The {name.replace('_', ' ')} is of real series; the paper's is nominal."
    stand_ins = [(real, "GDPC1"), (bundled, "realgdp")]
    return Role(
        name,
        label,
        (Formula(name, nominal, over="GDP", **form),),
        stand_ins={Formula(name, part, over=whole, **form): words for part, whole in stand_ins},
    )


_PRICE_INDICES = "DPCERD3Q086SBEA PCECTPI PCEPI CPIAUCSL cpi"
_WEEKLY_HOURS = Formula("hours", "PRS85006023", times="CE16OV", over="CNP16OV", log=True)
_ECB_ROLES = (
    _PRODUCTIVITY,
    replace(_HOURS, usual=(_WEEKLY_HOURS, *_HOURS.usual)),
    _share("investment_share", "Investment's share of GDP", ("PCDG", "GPDI"), "GPDIC1", "realinv"),
    _share("consumption_share", _NOMINAL_SHARE.label, ("PCND", "PCESV"), "PCECC96", "realcons"),
    Role(
        "inflation",
        "Prices",
        (
            *_each("inflation", _PRICE_INDICES, log=True, difference=1, cumulate="no"),
            *_each("inflation", "inflation infl pi"),
        ),
        _PRICES.names,
    ),
    replace(_RATE, label="Interest rate", usual=_each("interest_rate", "GS10 FEDFUNDS tbilrate")),
)


def _maximal_shares(variables: Variables, year: int) -> Schemes:
    # Inferred: the paper's Table 5 and its falling hours come back only with hours in differences.
    hours = {"hours": "difference"}
    in_levels = {"productivity": "level", **hours}
    # The low frequencies of one author's published programs.
    up_to_50_years = {**in_levels, "longest_period": 50 * year}
    return (
        Specification("Long-run", "long-run", hours),
        Specification("Max-share", "max-share", in_levels),
        Specification("Spectral", "spectral", up_to_50_years),
        Specification("Limited spectral", "limited-spectral", up_to_50_years),
        Specification("NAMS", "nams", in_levels),
    )


def _blanchard_perotti(variables: Variables, year: int) -> Schemes:
    a, b = f"1 0 0; 0 1 -{TAX_ELASTICITY}; * * 1", "* 0 0; * * 0; 0 0 *"
    return (Specification("Blanchard-Perotti", "ab", {"a": a, "b": b, "deterministic": "trend"}),)


def _oil_market(variables: Variables, year: int) -> Schemes:
    """The supply shock is a disruption, so that all three raise the price."""
    options = {"shock": variables["oil_production"], "direction": "down"}
    return (Specification("Recursive", "cholesky", options),)


_MONETARY = Design(
    name="monetary",
    title="Monetary policy, recursive",
    explanation="Output and prices react to a surprise in the policy rate only with a delay.",
    source="Christiano, Eichenbaum and Evans (1999)",
    roles=(_OUTPUT, _PRICES, _COMMODITIES, _RATE),
    schemes=_recursive,
    shock_names=("monetary",),
    horizon_years=5,
    stops=(
        (2007, "rates then sat at their lower bound, and 2020 would outweigh all other years"),
        BEFORE_THE_PANDEMIC,
    ),
    caveat="Prices often rise at first in a small recursive VAR. Commodity prices, as a further "
    "variable, may shrink this price puzzle.",
)
_ALL = (
    _MONETARY,
    replace(
        _MONETARY,
        name="monetary-signs",
        title="Monetary policy, by signs",
        explanation="A tightening raises the rate and lowers prices for half a year. Output is "
        "left free.",
        source="Uhlig (2005)",
        schemes=_signs,
        caveat="Signs alone leave many models, so the response of output is often unsettled.",
    ),
    replace(
        _MONETARY,
        name="monetary-instrument",
        title="Monetary policy, by instrument",
        explanation="Surprises around policy announcements move with the shock, and with no other.",
        source="Gertler and Karadi (2015)",
        roles=(
            _OUTPUT,
            _PRICES,
            replace(_RATE, usual=_each("interest_rate", "GS1 FEDFUNDS DFF TB3MS")),
            _SPREAD,
            _SURPRISE,
        ),
        schemes=_instrument,
        horizon_years=4,
        stops=(BEFORE_THE_PANDEMIC,),
        caveat="",
    ),
    Design(
        name="blanchard-quah",
        title="Supply and demand",
        explanation="Only the supply shock moves output in the long run.",
        source="Blanchard and Quah (1989)",
        roles=(
            Role(
                "output",
                "Output",
                _each("output", "GDPC1 GNPC96 INDPRO", log=True, difference=1, breaks="1974Q1"),
                (*_OUTPUT_NAMES, "gdpgrowth", "dy"),
            ),
            Role(
                "unemployment",
                "Unemployment rate",
                _each("unemployment", "UNRATE", detrend="linear"),
                _words("unemploymentrate unemp ur u"),
            ),
        ),
        schemes=_long_run,
        shock_names=("supply", "demand"),
        lag_years=2,
    ),
    Design(
        name="technology",
        title="Technology and hours",
        explanation="Only technology moves productivity in the long run. Do hours then rise?",
        source="Fève and Guay (2006)",
        roles=(_PRODUCTIVITY, _HOURS, _NOMINAL_SHARE),
        schemes=_treatments_of_hours,
        shock_names=("technology",),
    ),
    Design(
        name="technology-shares",
        title="Technology, by its share",
        explanation="Technology is the shock that explains most of productivity, in six variables.",
        source="ECB Working Paper 2534 (2021)",
        roles=_ECB_ROLES,
        schemes=_maximal_shares,
        shock_names=("technology",),
    ),
    Design(
        name="fiscal",
        title="Fiscal policy",
        explanation="Within a quarter, spending ignores output, and taxes follow it by a known "
        "elasticity.",
        source="Blanchard and Perotti (2002)",
        roles=(
            Role(
                "spending",
                "Real government purchases",
                _each("spending", "GCEC1", log=True),
                _words("governmentspending government gov realgovt g"),
            ),
            Role(
                "taxes",
                "Real net taxes",
                _each("taxes", "net_taxes", log=True),
                _words("tax revenue revenues"),
                stand_ins={
                    Formula("taxes", "FGRECPTx", log=True): "Federal receipts stand in for all "
                    "taxes net of transfers, and follow output less closely than those do."
                },
            ),
            Role("output", "Output", _each("output", "GDPC1", log=True), _OUTPUT_NAMES),
        ),
        schemes=_blanchard_perotti,
        shock_names=("spending", "tax", "output"),
        horizon_years=5,
        caveat=f"The elasticity of {TAX_ELASTICITY} is for quarterly US data, and the effect of "
        "taxes turns on it. Responses are in percent, not dollar multipliers.",
    ),
    Design(
        name="oil",
        title="The oil market",
        explanation="Within a month, production ignores demand, and activity the price of oil.",
        source="Kilian (2009)",
        roles=(
            Role(
                "oil_production",
                "World oil production",
                _each("oil_production", "oil_production", log=True, difference=1),
                _words("oilprod dprod production"),
            ),
            Role(
                "real_activity",
                "Global real activity",
                _each("real_activity", "IGREA"),
                _words("rea activity"),
            ),
            Role(
                "oil_price",
                "Real price of oil",
                _each("oil_price", "WTISPLC MCOILWTICO", over="CPIAUCSL", log=True),
                _words("realoilprice rpo rpoil"),
            ),
        ),
        schemes=_oil_market,
        shock_names=("oil supply", "aggregate demand", "oil-specific demand"),
        lag_years=2,
        horizon_years=1.5,
    ),
)
DESIGNS: Mapping[str, Design] = Registry({design.name: design for design in _ALL})
