"""What spreadsheets and their users do to dates and headings."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from svar_core.data import AmbiguityError, read_file, read_series
from svar_core.errors import DataError, OptionError
from tests.core.data.test_formats import xlsx
from tests.core.data.test_layouts import EXPECTED, check, lines

CASES = Path(__file__).parent / "cases"


def span(values):
    values = values.dropna()
    return len(values), str(values.index[0]), str(values.index[-1]), *values.iloc[[0, -1]]


def spans(text, **corrections):
    reading = read_file(text, **corrections)
    pd.testing.assert_frame_equal(read_series(text, **reading.choices), reading.frame)
    return {name: span(values) for name, values in reading.frame.items()}


@pytest.mark.parametrize(
    ("name", "output"),
    [
        ("decimal_months_filled_down.csv", (36, "1959-01", "1961-12", 2.04, 0.33)),
        ("decimal_quarters_filled_down.csv", (24, "1959Q1", "1964Q4", 2.04, 1.41)),
    ],
)
def test_decimal_dates_that_were_filled_down(name, output):
    found = spans(CASES / name)
    assert (list(found), found["output"]) == (["output", "prices"], output)


@pytest.mark.parametrize("noise", [1e-12, -1e-12, 1.2e-4, -1.2e-4])
@pytest.mark.parametrize(("code", "per_year"), [("Y", 1), ("Q", 4), ("M", 12)])
def test_noise_moves_no_decimal_date(code, per_year, noise):
    rows = "".join(f"{1990 + n / per_year + noise!r},{n}.5\n" for n in range(30))
    periods = pd.period_range("1990-01", periods=30, freq=code)
    check(f"T,x\n{rows}", pd.DataFrame({"x": np.arange(30) + 0.5}, periods))


def test_swapped_quarters_are_asked_about():
    path = CASES / "quarters_with_day_and_month_swapped.xlsx"
    with pytest.raises(AmbiguityError, match="swapped") as caught:
        read_series(path)
    assert (caught.value.option, *caught.value.candidates) == ("frequency", "quarterly", "daily")
    assert spans(path, frequency="quarterly")["output"] == (24, "1990Q1", "1995Q4", 2.04, 1.41)
    assert spans(path, frequency="daily")["output"][1:3] == ("1990-01-01", "1995-01-10")


def test_swapped_months_keep_their_sheet_once_answered():
    months = pd.period_range("1990-03", periods=30, freq="M")
    content = xlsx(
        Sound=[["date", "y"], *([str(p), 0.5] for p in months + 100)],
        Swapped=[["date", "x"], *([date(p.year, 1, p.month), 1.5] for p in months)],
    )
    with pytest.raises(AmbiguityError, match=r"In sheet 'Swapped'.*'Sound'.*1990-03 to 1992-08"):
        read_series(content)
    assert read_series(content, frequency="monthly")["x"].index.equals(months)


def test_days_that_were_swapped_up_to_the_twelfth():
    days = pd.period_range("1990-02-01", periods=70, freq="D")
    cells = [date(p.year, p.day, p.month) if p.day <= 12 else p.strftime("%d/%m/%Y") for p in days]
    reading = read_file(xlsx(Data=[["date", "x"], *([cell, n] for n, cell in enumerate(cells))]))
    assert reading.frame["x"].to_dict() == dict(zip(days, range(70), strict=True))
    assert "swapped back" in repr(reading)


def test_the_first_working_day_of_each_year_is_not_swapped():
    text = "date,x\n1990-01-02,1\n1991-01-02,2\n1992-01-03,3\n1993-01-04,4\n"
    assert spans(text) == {"x": (4, "1990", "1993", 1, 4)}


def test_a_date_column_beside_each_series():
    path, hours = CASES / "dates_beside_each_series.csv", (8, "1991Q1", "1992Q4", -2.56, -0.39)
    assert spans(path) == {"output": (12, "1990Q1", "1992Q4", 2.04, 0.55), "hours": hours}
    assert spans(path, dates="1") == spans(path)
    assert spans(path, values=["hours"]) == {"hours": hours}
    with pytest.raises(OptionError, match="Unknown column 'wage'"):
        read_series(path, values=["wage"])


@pytest.mark.parametrize(
    "text",
    [
        "date,x,date,y\n2024Q1,1,2023Q3,5\n2024Q2,2,2023Q4,6\n,,2024Q1,7\n",
        "x,date,y,date\n1,2024Q1,5,2023Q3\n2,2024Q2,6,2023Q4\n,,7,2024Q1\n",
        ",x,,,y\n2024-04-01,2,,2023-09-30,5\n2024-01-01,1,,2023-12-31,6\n,,,2024-03-31,7\n",
        "date,x,date,y\n,,2023Q3,5\n2024Q1,1,2023Q4,6\n2024Q2,2,2024Q1,7\n",
        "year,quarter,x,year,quarter,y\n2024,1,1,2023,3,5\n2024,2,2,2023,4,6\n,,,2024,1,7\n",
        "date,2024Q1,2024Q2,\nx,1,2,\ndate,2023Q3,2023Q4,2024Q1\ny,5,6,7\n",
        "date,x,date,y\n45292,1,45108,5\n45383,2,45200,6\n,,45292,7\n",
    ],
)
def test_tables_side_by_side_however_they_stand(text):
    assert spans(text) == {"x": (2, "2024Q1", "2024Q2", 1, 2), "y": (3, "2023Q3", "2024Q1", 5, 7)}


def test_years_side_by_side():
    text = "year,x,year,y\n2001,1,1991,5\n2002,2,1992,6\n"
    assert spans(text) == {"x": (2, "2001", "2002", 1, 2), "y": (2, "1991", "1992", 5, 6)}


def test_freds_add_in_gives_codes_and_several_frequencies():
    content = xlsx(
        Data=[
            ["GDPC1", None, "UNRATE", None, "GS10"],
            ["lin", "Billions", "lin", "Percent", "lin", "Percent"],
            ["Q", "Quarterly", "M", "Monthly", "M", "Monthly"],
            ["date", "value"] * 3,
            *(
                [date(1990, 3 * n + 1, 1), n, date(1990, n + 1, 1), n, date(1990, n + 3, 1), n]
                for n in range(4)
            ),
        ]
    )
    monthly = {"UNRATE": (4, "1990-01", "1990-04", 0, 3), "GS10": (4, "1990-03", "1990-06", 0, 3)}
    assert spans(content) == monthly
    assert "column 1 (quarterly)" in read_file(content).warnings[0]
    assert spans(content, frequency="quarterly") == {"GDPC1": (4, "1990Q1", "1990Q4", 0, 3)}


def test_skipping_a_stray_row_of_one_table_leaves_the_next_whole():
    text = "date,x,date,y\n2024Q1,1,2023Q1,5\nTotal,9,2023Q2,6\n2024Q2,2,2023Q3,7\n"
    with pytest.raises(AmbiguityError, match="column 1: Row 3") as caught:
        read_series(text)
    assert [one[0] for one in spans(text, skip=[*caught.value.candidates]).values()] == [2, 3]


def test_the_day_of_a_release_dates_no_series():
    check("date,gdp,released,rate\n" + lines("{p},{g},{n}/25/2005,{r}"))


def test_event_days_give_way_to_a_calendar_and_stay_readable():
    path = CASES / "event_days_then_months.xlsx"
    assert spans(path) == {"shock": (24, "1984-01", "1985-12", -2.56, 0.75)}
    days = {"surprise": (12, "1983-07-20", "1986-08-06", 2.04, 0.55)}
    assert spans(path, sheet="Daily") == spans(path, frequency="daily") == days


QUARTERS = [["date", "gdp", "rate"], *([str(p), g, r] for p, g, r in EXPECTED.itertuples())]


def test_a_list_of_the_series_is_not_the_data():
    listed = [[f"x{n}", f"{1950 + 2 * n}M{n + 1:02}", 5] for n in range(9)] + [["z", "1950M02", 1]]
    check(xlsx(Contents=[["name", "start", "code"], *listed, ["w", "1950M03", 2]], Data=QUARTERS))


def test_a_refusal_names_its_sheet_and_offers_the_others():
    content = xlsx(Draft=[*QUARTERS, ["2000Q1", 1, 2]], Final=QUARTERS)
    with pytest.raises(DataError, match="In sheet 'Draft': 2000Q1 appears twice") as caught:
        read_series(content)
    assert caught.value.candidates == {"Final": "10 quarterly periods"}


def test_stacked_headings_keep_to_their_columns():
    assert list(read_series(CASES / "stacked_headings.xlsx")) == [
        "Consumer Price Index CPI",
        "Real Price",
        "Real Total Return Price",
        "Real Wage",
        "Monthly Total Bond Returns",
        "Real Total Bond Returns",
    ]


@pytest.mark.parametrize(
    ("headings", "names"),
    [
        (",Real,,Real,\ndate,gdp,gdp,pay,pay", ["Real gdp", "gdp", "Real pay", "pay"]),
        (",US,,UK,\ndate,gdp,pay,gdp,cpi", ["US gdp", "US pay", "UK gdp", "UK cpi"]),
        (",US,,UK,\n,a,b,a,b\ndate,x,x,x,x", ["US a x", "US b x", "UK a x", "UK b x"]),
    ],
)
def test_a_heading_spreads_only_over_a_group(headings, names):
    assert list(read_series(f"{headings}\n" + lines("{p},{g},{r},{g},{r}"))) == names


@pytest.mark.parametrize("heading", ["quarter", "Q", "quarter_num", "Quarter of year"])
@pytest.mark.parametrize("form", ["{q}", "{q}.00", "0{q}", '"{q},0"', "{q:.3e}"])
def test_a_quarter_beside_the_date_is_no_series(heading, form):
    check(f"date,gdp,{heading},rate\n" + lines("{p},{g}," + form + ",{r}"))


def test_a_series_named_q_stays():
    assert list(read_series("date,q\n" + lines("{p},{r}"))) == ["q"]
