"""A small extract of US series, and well-known VARs as recipes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib.resources import files
from typing import Any

import pandas as pd

from svar_core.data.recipes import Formula, Recipe
from svar_core.data.variables import Prepared, prepare
from svar_core.errors import DataError, unknown_name
from svar_core.sealing import Registry, sealed

US_CREDIT = (
    "US government series, in the public domain, from the Bureau of Labor Statistics (BLS), the "
    "Bureau of Economic Analysis (BEA) and the Federal Reserve Board, through FRED (Federal "
    "Reserve Bank of St. Louis). Names in capitals: the 2026 vintage, as carried by "
    "puremacro 5.7.1. Names in lower case: the vintage of 15 December 2009, 1959Q1 to 2009Q3, as "
    "carried by statsmodels (macrodata)."
)
US_SERIES: Mapping[str, str] = Registry(
    {
        "OPHNFB": "Output per hour, nonfarm business, index (BLS)",
        "HOANBS": "Hours of all persons, nonfarm business, index (BLS)",
        "CNP16OV": "Civilian noninstitutional population, thousands (BLS); 2025Q4 lacks October",
        "GDPC1": "Real GDP, billions of chained 2017 dollars (BEA)",
        "UNRATE": "Unemployment rate, percent (BLS); 2025Q4 lacks October",
        "PCEC_GDP": "Nominal consumption over nominal GDP, 1966Q1 = 100, to 2004Q4 (from BEA data)",
        "realgdp": "Real GDP, billions of chained 2005 dollars (BEA)",
        "realcons": "Real personal consumption, billions of chained 2005 dollars (BEA)",
        "realinv": "Real gross private investment, billions of chained 2005 dollars (BEA)",
        "cpi": "Consumer price index, end of quarter, 1982-84 = 100 (BLS)",
        "tbilrate": "Three-month Treasury bill rate, percent (Federal Reserve Board)",
    }
)


def us_data() -> pd.DataFrame:
    """The bundled quarterly series. `US_SERIES` describes them and `US_CREDIT` credits them."""
    with files(__package__).joinpath("us_quarterly.csv").open("rb") as file:
        frame = pd.read_csv(file, index_col="date")
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q").rename(None))


@sealed
@dataclass(frozen=True)
class Specification:
    """One line of an example's chart: `estimate(frame, estimator, cumulate=..., **options)`."""

    label: str
    estimator: str
    options: Mapping[str, Any] = field(default_factory=dict)


@sealed
@dataclass(frozen=True, kw_only=True)
class Example:
    """One set of variables, and the estimators that are compared on it."""

    name: str
    title: str
    explanation: str
    source: str
    recipe: Recipe
    lags: int
    specifications: tuple[Specification, ...]
    shock_names: tuple[str, ...] = ("technology",)
    stand_ins: tuple[str, ...] = ()
    """Where the bundled series are not the paper's, a sentence each."""
    bundled: bool = True
    """Otherwise the user brings the series in `recipe.columns()`."""

    def prepare(self) -> Prepared:
        if not self.bundled:
            raise DataError(
                f"Download {', '.join(self.recipe.columns())} from FRED, read the files, and give "
                "them to prepare with this example's recipe."
            )
        return prepare(us_data(), self.recipe)


_PRODUCTIVITY_GROWTH = Formula("productivity", "OPHNFB", log=True, difference=1)
_HOURS = Formula("hours", "HOANBS", over="CNP16OV", log=True)
_BOTH = {"variables": ("productivity", "hours")}
_LEVELS = Specification("Hours in levels", "long-run", {**_BOTH, "hours": "level"})
_DIFFERENCES = Specification("Hours in differences", "long-run", {**_BOTH, "hours": "difference"})
_ECB_SOURCE = "ECB Working Paper 2534 (2021)"
# Inferred: the paper's Table 5 and its falling hours come back only with hours in differences.
_ECB_HOURS = {"hours": "difference"}
_IN_LEVELS = {"productivity": "level", **_ECB_HOURS}
# The low frequencies of one author's published programs.
_UP_TO_50_YEARS = {**_IN_LEVELS, "longest_period": 200}
_ECB_SPECIFICATIONS = (
    Specification("Long-run", "long-run", _ECB_HOURS),
    Specification("Max-share", "max-share", _IN_LEVELS),
    Specification("Spectral", "spectral", _UP_TO_50_YEARS),
    Specification("Limited spectral", "limited-spectral", _UP_TO_50_YEARS),
    Specification("NAMS", "nams", _IN_LEVELS),
)

_ALL = (
    Example(
        name="hours-debate",
        title="Do hours rise after a technology shock?",
        explanation="One restriction, three treatments of hours: in levels, in differences, or "
        "left out of the VAR and regressed on its shock.",
        source="Fève and Guay (2006), sections 1 and 5",
        recipe=Recipe(
            (
                _PRODUCTIVITY_GROWTH,
                _HOURS,
                Formula("consumption_share", "PCEC_GDP", log=True),
            ),
            end="2002Q4",
        ),
        lags=4,
        specifications=(_LEVELS, _DIFFERENCES, Specification("Two-step", "two-step")),
        stand_ins=(
            "All nominal consumption stands in for nondurables and services in the share of GDP.",
            "That series begins in 1966; the paper starts in 1955.",
        ),
    ),
    Example(
        name="hours-1955",
        title="Levels against differences, 1955 to 2002",
        explanation="The two standard VARs on the paper's own sample.",
        source="Fève and Guay (2006), section 1",
        # Hours are differenced here, from 1954Q4, so that neither VAR loses the first quarter.
        recipe=Recipe(
            (_PRODUCTIVITY_GROWTH, replace(_HOURS, difference=1)), start="1955Q1", end="2002Q4"
        ),
        lags=4,
        specifications=(_LEVELS, _DIFFERENCES),
    ),
    Example(
        name="blanchard-quah",
        title="Supply and demand shocks",
        explanation="Only the supply shock moves output in the long run. Growth has a new mean "
        "from 1974, and unemployment loses a linear trend.",
        source="Blanchard and Quah (1989)",
        recipe=Recipe(
            (
                Formula("output", "GDPC1", log=True, difference=1, breaks="1974Q1"),
                Formula("unemployment", "UNRATE", detrend="linear"),
            ),
            start="1948Q2",
            end="1987Q4",
        ),
        lags=8,
        specifications=(Specification("Long-run", "long-run"),),
        shock_names=("supply", "demand"),
        stand_ins=(
            "Real GDP stands in for real GNP.",
            "The overall unemployment rate stands in for that of men aged 20 and over.",
        ),
    ),
    Example(
        name="ecb",
        title="Technology shocks in a six-variable VAR",
        explanation="The long-run restriction against schemes that maximise the shock's share of "
        "productivity, as far as the bundled series allow. Hours enter in differences, which is "
        "inferred from the paper's results.",
        source=_ECB_SOURCE,
        recipe=Recipe(
            (
                _PRODUCTIVITY_GROWTH,
                _HOURS,
                Formula("investment_share", "realinv", over="realgdp", scale=100, log=True),
                Formula("consumption_share", "realcons", over="realgdp", scale=100, log=True),
                Formula("inflation", "cpi", log=True, difference=1, cumulate="no"),
                Formula("interest_rate", "tbilrate"),
            )
        ),
        lags=4,
        specifications=_ECB_SPECIFICATIONS,
        stand_ins=(
            "Nonfarm business hours stand in for weekly hours times civilian employment.",
            "The investment share is a stand-in: real, not nominal, and without durable goods.",
            "The consumption share is a stand-in: real, not nominal, and with durable goods.",
            "CPI inflation stands in for PCE inflation.",
            "The three-month bill rate stands in for the ten-year yield.",
            "The sample is 1959Q2 to 2009Q3; the paper's is 1953Q2 to 2018Q3.",
        ),
    ),
    Example(
        name="ecb-table-7",
        title="The six-variable VAR, from your FRED files",
        explanation="The paper's own series, transformations and sample. Hours enter in "
        "differences, which is inferred from its results.",
        source=f"{_ECB_SOURCE}, Table 7",
        recipe=Recipe(
            (
                _PRODUCTIVITY_GROWTH,
                Formula("hours", "PRS85006023", times="CE16OV", over="CNP16OV", log=True),
                Formula("investment_share", ("PCDG", "GPDI"), over="GDP", scale=100, log=True),
                Formula("consumption_share", ("PCND", "PCESV"), over="GDP", scale=100, log=True),
                Formula("inflation", "DPCERD3Q086SBEA", log=True, difference=1, cumulate="no"),
                Formula("ten_year_yield", "GS10"),
            ),
            start="1953Q2",
            end="2018Q3",
            frequency="quarterly",
        ),
        lags=4,
        specifications=_ECB_SPECIFICATIONS,
        bundled=False,
    ),
)
DATA_EXAMPLES: Mapping[str, Example] = Registry({example.name: example for example in _ALL})


def data_example(name: str) -> Example:
    """One of the `DATA_EXAMPLES`: a paper's variables, sample and estimators."""
    if name not in DATA_EXAMPLES:
        raise unknown_name("example", name, DATA_EXAMPLES, "example")
    return DATA_EXAMPLES[name]
