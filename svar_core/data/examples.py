"""A small extract of US series, and the designs worked out on them or on simulated data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any

import pandas as pd

from svar_core.data.design import FilledDesign
from svar_core.data.designs import DESIGNS
from svar_core.data.recipes import Formula
from svar_core.data.simulated import SIMULATED_TABLE, simulated_data
from svar_core.data.variables import Prepared, prepare
from svar_core.errors import DataError, unknown_name
from svar_core.sealing import Registry, sealed

US_TABLE = "US data"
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
        "CPIAUCSL": "Consumer price index, 1982-84 = 100 (BLS); 2025Q4 lacks October",
        "FEDFUNDS": "Effective federal funds rate, percent (Federal Reserve Board)",
    }
)


def us_data() -> pd.DataFrame:
    """The bundled quarterly series. `US_SERIES` describes them and `US_CREDIT` credits them.

    Returns
    -------
    pandas.DataFrame
        A column a series, on a quarterly PeriodIndex.

    Examples
    --------
    >>> unemployment = sv.us_data()["UNRATE"]
    """
    with files(__package__).joinpath("us_quarterly.csv").open("rb") as file:
        frame = pd.read_csv(file, index_col="date")
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q").rename(None))


@sealed
@dataclass(frozen=True, kw_only=True)
class Example(FilledDesign):
    """A design on data that come with it: one set of variables, and the estimators to compare."""

    name: str
    title: str
    explanation: str
    source: str
    stand_ins: tuple[str, ...] = ()
    """Where the bundled series are not the paper's, a sentence each."""
    bundled: bool = True
    """Otherwise the user brings the series in `recipe.columns()`."""
    design: str = ""
    """Its name in `DESIGNS`."""
    simulated: bool = False
    """Its data are made up, since no real ones may be bundled."""

    def tables(self) -> dict[str, pd.DataFrame]:
        """The data that come with it.

        Returns
        -------
        dict
            One table, under a name that says whether it is real or simulated.

        Examples
        --------
        >>> list(sv.data_example("oil").tables())
        ['Simulated data']
        """
        if not self.bundled:
            raise DataError(
                f"Download {', '.join(self.recipe.columns())} from FRED, read the files, and give "
                "them to prepare with this example's recipe."
            )
        if self.simulated:
            return {SIMULATED_TABLE: simulated_data(self.design)}
        return {US_TABLE: us_data()}

    def prepare(self) -> Prepared:
        return prepare(self.tables(), self.recipe)


def _usual(design: str, *columns: str) -> dict[str, Formula]:
    """By role, the design's own formula that starts from each of these columns."""
    formulas: dict[str, Formula] = {}
    for role in DESIGNS[design].roles:
        for one in (*role.usual, *role.stand_ins):
            if one.add[0] in columns:
                formulas.setdefault(role.name, one)
    return formulas


def _example(
    design: str,
    formulas: Mapping[str, Formula],
    sample: Mapping[str, str],
    frequency: str = "quarterly",
    /,
    **own: Any,
) -> Example:
    """It has the design's name and words, unless it brings its own."""
    of = DESIGNS[design]
    words = {name: getattr(of, name) for name in ("name", "title", "explanation", "source")}
    return Example(**vars(of.on(formulas, frequency, **sample)), **words | own, design=design)


def _simulated(design: str, frequency: str) -> Example:
    formulas = {
        role.name: replace(role.usual[0], add=f"simulated_{role.name}", over=())
        for role in DESIGNS[design].roles
        if not role.optional
    }
    return _example(design, formulas, {}, frequency, simulated=True)


_HOURS = _usual("technology", "OPHNFB", "HOANBS")
_MONEY = _usual("monetary", "GDPC1", "CPIAUCSL", "FEDFUNDS")
_BEFORE_THE_LOWER_BOUND = {"end": "2007Q4"}
_CPI = "Consumer prices stand in for the GDP deflator."
_TABLE_7 = {role.name: role.usual[0] for role in DESIGNS["technology-shares"].roles}

_ALL = (
    _example(
        "technology",
        _HOURS | _usual("technology", "PCEC_GDP"),
        {"end": "2002Q4"},
        name="hours-debate",
        title="Do hours rise after a technology shock?",
        explanation="One restriction, three treatments of hours: in levels, in differences, or "
        "left out of the VAR and regressed on its shock.",
        source="Fève and Guay (2006), sections 1 and 5",
        stand_ins=(
            "All nominal consumption stands in for nondurables and services in the share of GDP.",
            "That series begins in 1966; the paper starts in 1955.",
        ),
    ),
    _example(
        "technology",
        # Hours are differenced here, from 1954Q4, so that neither VAR loses the first quarter.
        _HOURS | {"hours": replace(_HOURS["hours"], difference=1)},
        {"start": "1955Q1", "end": "2002Q4"},
        name="hours-1955",
        title="Levels against differences, 1955 to 2002",
        explanation="The two standard VARs on the paper's own sample.",
        source="Fève and Guay (2006), section 1",
    ),
    _example(
        "blanchard-quah",
        _usual("blanchard-quah", "GDPC1", "UNRATE"),
        {"start": "1948Q2", "end": "1987Q4"},
        title="Supply and demand shocks",
        explanation="Only the supply shock moves output in the long run. Growth has a new mean "
        "from 1974, and unemployment loses a linear trend.",
        stand_ins=(
            "Real GDP stands in for real GNP.",
            "The overall unemployment rate stands in for that of men aged 20 and over.",
        ),
    ),
    _example(
        "technology-shares",
        _usual("technology-shares", "OPHNFB", "HOANBS", "realinv", "realcons", "cpi", "tbilrate"),
        {},
        name="ecb",
        title="Technology shocks in a six-variable VAR",
        explanation="The long-run restriction against schemes that maximise the shock's share of "
        "productivity, as far as the bundled series allow. Hours enter in differences, which is "
        "inferred from the paper's results.",
        stand_ins=(
            "Nonfarm business hours stand in for weekly hours times civilian employment.",
            "The investment share is a stand-in: real, not nominal, and without durable goods.",
            "The consumption share is a stand-in: real, not nominal, and with durable goods.",
            "CPI inflation stands in for PCE inflation.",
            "The three-month bill rate stands in for the ten-year yield.",
            "The sample is 1959Q2 to 2009Q3; the paper's is 1953Q2 to 2018Q3.",
        ),
    ),
    _example(
        "technology-shares",
        _TABLE_7 | {"interest_rate": replace(_TABLE_7["interest_rate"], name="ten_year_yield")},
        {"start": "1953Q2", "end": "2018Q3", "frequency": "quarterly"},
        name="ecb-table-7",
        title="The six-variable VAR, from your FRED files",
        explanation="The paper's own series, transformations and sample. Hours enter in "
        "differences, which is inferred from its results.",
        source="ECB Working Paper 2534 (2021), Table 7",
        bundled=False,
    ),
    _example(
        "monetary",
        _MONEY,
        _BEFORE_THE_LOWER_BOUND,
        stand_ins=(_CPI, "The paper's VAR also has commodity prices, reserves and money."),
    ),
    _example(
        "monetary-signs",
        _MONEY,
        _BEFORE_THE_LOWER_BOUND,
        stand_ins=(_CPI, "The paper's VAR is monthly, with commodity prices and reserves too."),
    ),
    _simulated("monetary-instrument", "monthly"),
    _simulated("fiscal", "quarterly"),
    _simulated("oil", "monthly"),
)
DATA_EXAMPLES: Mapping[str, Example] = Registry({example.name: example for example in _ALL})


def data_example(name: str) -> Example:
    """One of the `DATA_EXAMPLES`: a paper's variables, sample and estimators.

    Parameters
    ----------
    name
        Such as "hours-1955".

    Returns
    -------
    Example
        Its `prepare()` gives the data.

    Examples
    --------
    >>> data = sv.data_example("hours-1955").prepare()
    """
    if name not in DATA_EXAMPLES:
        raise unknown_name("example", name, DATA_EXAMPLES, "example")
    return DATA_EXAMPLES[name]
