"""Made-up files in the layouts that publishers and people use. All hold the same numbers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from svar_core.data import AmbiguityError, read_file, read_series

QUARTERS = pd.period_range("1999Q3", periods=10, freq="Q")
MONTHS = pd.period_range("1999-08", periods=18, freq="M")
GDP = [1000.5 + 17.25 * n for n in range(10)]
RATE = [-1.5 + 0.75 * n for n in range(10)]
EXPECTED = pd.DataFrame({"gdp": GDP, "rate": RATE}, QUARTERS)


def lines(template):
    return "".join(
        template.format(p=p, y=p.year, q=p.quarter, d=p.start_time, g=g, r=r, n=n) + "\n"
        for n, (p, g, r) in enumerate(zip(QUARTERS, GDP, RATE, strict=True), 1)
    )


def across(values, template="{}", separator=","):
    return separator.join(template.format(value) for value in values)


def check(text, expected=EXPECTED, **corrections):
    reading = read_file(text, **corrections)
    pd.testing.assert_frame_equal(reading.frame, expected)
    pd.testing.assert_frame_equal(read_series(text, name=reading.name, **reading.choices), expected)
    return reading


def serial(when):
    return (when - pd.Timestamp("1899-12-30")).days


QUARTER_SPELLINGS = [
    *(
        lambda p, form=form: form.format(y=p.year, q=p.quarter, s=f"{p.year % 100:02}")
        for form in [
            "{y}Q{q}", "{y}q{q}", "{y}-Q{q}", "{y} Q{q}", "{y}:Q{q}", "{y}:{q}", "{y}:0{q}",
            "{y}.{q}", "{y}.0{q}", "{y}-{q}", "{y}/{q}", "{y}({q})", "{y}{q}", "{y}0{q}",
            "Q{q} {y}", "Q{q}-{y}", "Q{q}/{y}", "{q}Q{y}", "{q}Q{s}", "{s}Q{q}", "Q{q} '{s}",
            "{y}-T{q}", "{y}K{q}", "{q}. Quartal {y}", "{y} Quarter {q}", "{y}Q{q} (p)",
            "X{y}.Q{q}",
        ]
    ),
    *(
        lambda p, form=form, end=end: getattr(p, end).strftime(form)
        for end in ("start_time", "end_time")
        for form in [
            "%Y-%m-%d", "%Y/%m/%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%y", "%Y%m%d",
            "%Y-%m", "%YM%m", "%b-%y", "%B %Y", "%d%b%Y", "%d-%b-%y", '"%b %d, %Y"',
            "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT00:00:00Z", "%m/%Y", "%Y%m",
        ]
    ),
    lambda p: f"{p.year + (p.quarter - 1) / 4:g}",
    lambda p: f"{p.year + (p.quarter - 0.5) / 4:.3f}",
    lambda p: f"{p.year + (p.quarter - 0.5) / 4:.2f}",
    lambda p: f"{p.year + (p.quarter - 1) / 4:.18e}",
    lambda p: f"{p.year + (p.quarter - 1) / 4:.2f}",
    lambda p: f"{p.year}:{['I', 'II', 'III', 'IV'][p.quarter - 1]}",
    lambda p: f"{p.start_time:%b}-{p.end_time:%b} {p.year}",
    lambda p: str(serial(p.start_time)),
    lambda p: f"{p.year} Q{p.quarter}" if p.quarter == 1 or p == QUARTERS[0] else f"Q{p.quarter}",
]  # fmt: skip


@pytest.mark.parametrize("heading", ["date", ""])
@pytest.mark.parametrize("spell", QUARTER_SPELLINGS, ids=lambda spell: spell(QUARTERS[1]))
def test_ways_to_write_quarters(spell, heading):
    rows = "".join(f"{spell(p)},{g},{r}\n" for p, g, r in zip(QUARTERS, GDP, RATE, strict=True))
    pd.testing.assert_frame_equal(read_series(f"{heading},gdp,rate\n{rows}"), EXPECTED)


@pytest.mark.parametrize(
    "spell",
    [
        lambda p: f"{p.year}:{p.month}",
        lambda p: f"{p.year}m{p.month}",
        lambda p: f"{p.year}.{p.month:02}",
        lambda p: f"{p.year + p.month / 100:g}",
        lambda p: f"{p.year}.{p.month}",
        lambda p: f"{p.year + (p.month - 1) / 12:.3f}",
        lambda p: p.strftime("%Y %b").upper(),
        lambda p: p.strftime("%Y%b"),
        lambda p: f"{p.month}/1/{p.year}",
        lambda p: f"1/{p.month}/{p.year}",
        lambda p: p.strftime("%b %Y").replace("Mar", "März").replace("Dec", "déc."),
    ],
    ids=lambda spell: spell(MONTHS[2]),
)
def test_ways_to_write_months(spell):
    rows = "".join(f"{spell(p)},{n}.5\n" for n, p in enumerate(MONTHS))
    check(f"date,x\n{rows}", pd.DataFrame({"x": np.arange(18) + 0.5}, MONTHS))


WIDE = across(GDP), across(RATE)
LAYOUTS = {
    "FRED-MD": "sasdate,gdp,rate\nTransform:,5,2\n" + lines("{d.month}/1/{y},{g},{r}") + ",,\n",
    "R write.csv": '"","date","gdp","rate"\n' + lines('"{n}","{p}",{g},{r}'),
    "R write.csv2": '"";"gdp";"rate"\n' + lines('"{y} Q{q}";{g};{r}').replace(".", ","),
    "R write.table": '"gdp" "rate"\n' + lines('"{p}" {g} {r}'),
    "R write.table, numbered": '"date" "gdp" "rate"\n' + lines('"{n}" "{p}" {g} {r}'),
    "R print": "   gdp  rate\n" + lines("{y} Q{q}  {g}  {r}"),
    "pandas": ",year,quarter,gdp,rate\n" + lines("{n},{y}.0,{q}.0,{g},{r}"),
    "NumPy": "# date gdp rate\n" + lines("{p} {g:.8e} {r:.8e}"),
    "year and quarter": "Jahr;Quartal;gdp;rate\n" + lines("{y};{q};{g};{r}"),
    "quarter, then year": "gdp,rate,q,y\n" + lines("{g},{r},{q},{y}"),
    "year, month and day": "year,month,day,gdp,rate\n" + lines("{y},{d.month},1,{g},{r}"),
    "date, year and quarter": "date,year,qtr,gdp,rate\n" + lines("{p},{y},{q},{g},{r}"),
    "year written once": ",,gdp,rate\n" + "".join(
        f"{p.year if p.quarter == 1 or n == 0 else ''},Q{p.quarter},{GDP[n]},{RATE[n]}\n"
        for n, p in enumerate(QUARTERS)
    ),
    "title, units and footer": "My data, 2024\n2024-05-01\n\nQuarter,gdp,rate\n,bn,%\n"
    + lines("{p},{g},{r}") + "Mean,1,2\n\nSource: me\n2024-05-01\n",
    "units above names": ",(bn),(percent)\n,gdp,rate\n" + lines("{p},{g},{r}"),
    "margins": ",,,\n,date,gdp,rate\n" + lines(",{p},{g},{r},,"),
    "blank rows": "date,gdp,rate\n\n" + lines("{p},{g},{r}\n"),
    "repeated header": lines("date,gdp,rate\n{p},{g},{r}"),
    "newest first": "date,gdp,rate\n" + "\n".join(lines("{p},{g},{r}").split()[::-1]),
    "Excel hint": "sep=;\ndate;gdp;rate\n" + lines("{p};{g};{r}"),
    "pasted": "\tgdp\trate\r\n" + lines("{p}\t{g:,}\t{r}%\r"),
    "Markdown": "| date | gdp | rate |\n|---|---|---|\n" + lines("| {p} | {g} | {r} |"),
    "Stata list": ". list date gdp rate\n\n     +--------+\n     | date  gdp  rate |\n"
    + lines("     |--------|\n{n:3}. | {y}q{q}   {g:7}   {r:5} |") + "     +--------+\n\n. ",
    "Stata list, noobs": "  +--------+\n  |   date   gdp   rate |\n  |--------|\n"
    + lines("  | {d:%d%b%Y}   {g:,}   {r} |") + "  +--------+\n",
    "Stata list, divider": "     +--------+\n     | date | gdp | rate |\n     |--+--+--|\n"
    + lines("{n:3}. | {y}q{q} | {g} | {r} |") + "     +--------+\n",
    "Stata list, clean": "       date   gdp   rate\n" + lines("{n:3}.   {y}q{q}   {g}   {r}"),
    "MySQL": "+--+--+--+\n| date | gdp | rate |\n+--+--+--+\n"
    + lines("| {d:%Y-%m-%d} | {g} | {r} |") + "+--+--+--+\n10 rows in set (0.01 sec)\n",
    "boxed title": "+------+\n| Table 1 |\n+------+\ndate,gdp,rate\n" + lines("{p},{g},{r}"),
    "thousands": "date,gdp,rate\n" + lines('{p},"${g:,}",{r}').replace(",-", ",−"),
    "German": "Datum;gdp;rate\n"
    + lines("{p};{g:,};{r}").translate(str.maketrans(",.", ".,")),
    "French": "date;gdp;rate\n"
    + lines("{p};{g:,};{r}").translate(str.maketrans(",.", "\u202f,")),
    "Swiss": "date;gdp;rate\n" + lines("{p};{g:,};{r}").replace(",", "'"),
    "quoted commas": "date,gdp,rate\n"
    + lines('{p};"{g}";"{r}"').replace(".", ",").replace(";", ","),
    "flags": "date,gdp,rate,note\n" + lines("{p},{g} p,{r}*,revised"),
    "ONS": '"Title","Output","Bank rate"\n"CDID","gdp","rate"\n"Source dataset ID","A","B"\n'
    '"Release date","23-12-2024","23-12-2024"\n"1999","1","2"\n"2000","3","4"\n'
    + lines('"{y} Q{q}","{g}","{r}"'),
    "Bundesbank": '"",gdp,gdp_FLAGS,rate,rate_FLAGS\n"",Real output,,Bank rate,\nunit,EUR,,PC,\n'
    "Decimals,2,,2,\nlast update,2024-01-02 10:00:00,,2024-01-02 10:00:00,\n"
    + lines("{y}-Q{q},{g},,{r},Provisional value") + '"",General: a remark,,,\n',
    "ECB portal": '"DATE","TIME PERIOD","gdp","rate"\n' + lines('"{d:%Y-%m-%d}","{p}","{g}","{r}"'),
    "SDMX": "DATAFLOW,LAST UPDATE,freq,na_item,TIME_PERIOD,OBS_VALUE,OBS_FLAG,UNIT_MULT\n"
    + lines("E:X(1.0),21/01/25 23:00:00,Q,gdp,{y}-Q{q},{g},p,6")
    + lines("E:X(1.0),21/01/25 23:00:00,Q,rate,{y}-Q{q},{r},,0"),
    "tidy": "date,variable,value\n" + lines("{p},gdp,{g}\n{p},rate,{r}"),
    "BLS": "Series ID,Year,Period,Label,Value\n"
    + lines("gdp,{y},Q0{q},{y} Qtr{q},{g}") + lines("rate,{y},Q0{q},{y} Qtr{q},{r}"),
    "Eurostat": f"freq,na_item,geo\\TIME_PERIOD\t{across(QUARTERS[::-1], '{} ', chr(9))}\n"
    f"Q,gdp,DE\t{across(GDP[::-1], '{} p', chr(9))}\n"
    f"Q,rate,DE\t{across(RATE[::-1], '{} ', chr(9))}\n",
    "Eurostat sheet": f"Last updated:,21/01/2025 23:00\n\nTIME,{across(QUARTERS, '{},')}\n"
    f"GEO (Labels)\ngdp,{across(GDP, '{},p')}\nrate,{across(RATE, '{},')}\n"
    "\nSpecial value\n:,n/a\n",
    "BEA": "Table 1.1.5\n[Billions of dollars]\nLine,,1999,,2000,,,,2001,,,\n"
    f",,{across(QUARTERS.quarter, 'Q{}')}\n1,  gdp,{WIDE[0]}\n,Addenda:\n"
    f"2,rate,{WIDE[1]}\n1. Note\n",
    "labels at the right": f"{across(QUARTERS)},\n{WIDE[0]},gdp\n{WIDE[1]},rate\n",
    "blocks": "year,rate,gdp\n1999,1,2\n2000,3,4\n\ndate,gdp,rate\n" + lines("{p},{g},{r}"),
    "side by side": "date,gdp,,date,rate\n" + lines("{p},{g},,{d:%Y-%m-%d},{r}"),
    "DataBank": f"Series Name,Series Code,{across(QUARTERS, '{0} [YR{0}]')}\n"
    f"Real output,gdp,{WIDE[0]}\nBank rate,rate,{WIDE[1]}\n,,\nLast Updated: 01/28/2025\n",
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name):
    check(LAYOUTS[name])


def test_a_stata_listing_copied_from_a_web_page():
    check(LAYOUTS["Stata list"].replace(" ", "\u00a0"))


def test_world_bank_years_run_across_and_codes_name_the_series():
    text = (
        '"Data Source","World Development Indicators",\n\n"Last Updated Date","2025-01-28",\n\n'
        '"Country Name","Country Code","Indicator Name","Indicator Code","1960","1961","1962",\n'
        '"Aruba","ABW","GDP (US$)","NY.GDP","","","",\n'
        '"Korea, Rep.","KOR","GDP (US$)","NY.GDP","1961","1962.25","1963.5",\n'
        '"Chile","CHL","GDP (US$)","NY.GDP","","4.5","5.5",\n'
    )
    expected = {"KOR": [1961, 1962.25, 1963.5], "CHL": [np.nan, 4.5, 5.5]}
    check(text, pd.DataFrame(expected, pd.period_range("1960", periods=3, freq="Y")))


def test_a_panel_gives_a_series_for_each_variable_and_unit():
    text = "id,date,gdp,rate\n" + lines("111,{p},{g},{r}") + lines("134,{p},{r},{g}")
    expected = {"gdp 111": GDP, "gdp 134": RATE, "rate 111": RATE, "rate 134": GDP}
    check(text, pd.DataFrame(expected, QUARTERS))


def test_two_rows_of_headings_are_joined_where_one_is_not_enough():
    text = ",US,,UK,\ndate,gdp,rate,gdp,rate\n" + lines("{p},{g},{r},{r},{g}")
    expected = {"US gdp": GDP, "US rate": RATE, "UK gdp": RATE, "UK rate": GDP}
    check(text, pd.DataFrame(expected, QUARTERS))


def test_years_down_and_quarters_across():
    text = "Year,Qtr1,Qtr2,Qtr3,Qtr4,Annual\n2000,1,2,3,4,2.5\n2001,5,6,,,\n"
    expected = pd.DataFrame({"x": np.arange(1.0, 7)}, pd.period_range("2000Q1", "2001Q2", freq="Q"))
    check(text, expected, name="x.csv")


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(("count", "frequency"), [(4, "quarterly"), (12, "monthly")])
def test_a_calendar_headed_by_bare_numbers_is_asked_about(count, frequency, turned):
    periods = pd.period_range("2000-01", periods=3 * count, freq=frequency[0].upper())
    series = pd.DataFrame({"x": np.arange(3 * count) + 0.5}, periods)
    years = pd.period_range("2000", periods=3, freq="Y")
    table = pd.DataFrame(series.to_numpy().reshape(3, -1), years, map(str, range(1, count + 1)))
    written = table.T if turned else table
    with pytest.raises(AmbiguityError, match=f"headed 1 to {count}") as doubt:
        read_series(written.to_csv())
    assert (doubt.value.option, *doubt.value.candidates) == ("frequency", frequency, "annual")
    check(written.to_csv(), series, name="x.csv", frequency=frequency)
    assert read_series(written.to_csv(), frequency="annual").to_numpy().tolist() == [
        *map(list, table.to_numpy())
    ]
    corner = f"Year/{frequency.removesuffix('ly')}"
    check(written.to_csv(index_label=corner), series, name="x.csv")


@pytest.mark.parametrize(
    "text",
    [
        "Line,,2000,2001,2002\n1,a,1,5,9\n2,b,2,6,9\n3,c,3,7,9\n4,d,4,8,9\n",
        ",1,2,3,4\nyear,a,b,c,d\n2000,1,2,3,4\n2001,5,6,7,8\n2002,9,9,9,9\n",
        "year,a,b,c,d\n2000,1,2,3,4\n2001,5,6,7,8\n2002,9,9,9,9\n",
    ],
)
def test_numbered_series_with_names_are_no_calendar(text):
    years = pd.period_range("2000", periods=3, freq="Y")
    check(text, pd.DataFrame([[1, 2, 3, 4], [5, 6, 7, 8], [9] * 4], years, [*"abcd"], dtype=float))


@pytest.mark.parametrize("digits", [2, 3, 4])
@pytest.mark.parametrize("heading", ["date", ""])
def test_decimal_dates_in_the_middle_of_months_and_years(heading, digits):
    years = pd.period_range("1999", periods=18, freq="Y")
    for periods, middles in [
        (MONTHS, MONTHS.year + (MONTHS.month - 0.5) / 12),
        (years, years.year + 0.5),
    ]:
        rows = "".join(f"{middle:.{digits}f},{n}.5\n" for n, middle in enumerate(middles))
        check(f"{heading},x\n{rows}", pd.DataFrame({"x": np.arange(18) + 0.5}, periods))


def test_fred_text_is_named_by_its_series_id():
    text = (
        "Title:        Real Output\nSeries ID:    gdp\nDate Range:   1999-07-01 to 2001-10-01\n"
        "Notes:        Base 2012, see table 1.1\n\nDATE          VALUE\n"
    )
    check(text + lines("{d:%Y-%m-%d}  {g}"), EXPECTED[["gdp"]])


@pytest.mark.parametrize(
    "text",
    [
        "gdp,rate\n" + lines("{g},{r}"),
        '"","gdp","rate"\n' + lines('"{n}",{g},{r}'),
        "gdp rate\n" + lines("{n} {g} {r}"),
        "obs;gdp;rate\n" + lines("{n};{g};{r}").replace(".", ","),
        "Made in 2024\nDecimals,2\ngdp,rate\n" + lines("{g},{r}") + "Source: me\n",
    ],
)
def test_tables_without_dates(text):
    check(text, EXPECTED.reset_index(drop=True))
    check(text, start="1999Q3")


def test_columns_that_pandas_numbered():
    text = pd.DataFrame(EXPECTED.to_numpy()).to_csv()
    assert read_series(text).to_numpy().tolist() == EXPECTED.to_numpy().tolist()


def test_daily_excel_day_numbers_without_a_heading():
    days = pd.date_range("2020-01-01", periods=9)
    text = ",x\n" + "".join(f"{serial(day)},1.5\n" for day in days)
    assert read_series(text).index.equals(days.to_period("D"))


def test_names_that_look_like_years_do_not_turn_the_table():
    frame = pd.DataFrame(1.5, QUARTERS, [f"x{1990 + n}" for n in range(20)])
    check(frame.to_csv(), frame)


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("date,x\n2024-01,1\n2024-02,2\n2024-03,3\n", "2024-01", "2024-03"),
        ("year,x\n1999/00,1\n2000/01,2\n2001/02,3\n", "1999", "2001"),
        ("geo,year,value\nA,2000,1\nB,2000,2\nA,2001,3\nB,2001,4\n", "2000", "2001"),
        ("     Qtr1 Qtr2 Qtr3 Qtr4\n1960 1 2 3 4\n1961 5 6 7 8\n", "1960Q1", "1961Q4"),
        (",x\n192611,1\n192612,2\n192701,3\nAnnual\n,x\n1927,4\n1928,5\n", "1926-11", "1927-01"),
    ],
)
def test_short_tables(text, first, last):
    frame = read_series(text)
    assert (str(frame.index[0]), str(frame.index[-1]), frame.iloc[0, 0]) == (first, last, 1)


def test_a_matrix_saved_by_matlab_keeps_its_column_of_dates():
    text = "".join(
        f"   {p.year + (p.month - 1) / 12:.7e}   {1990.5 + p.month**2:.7e}\n" for p in MONTHS
    )
    frame = read_series(text)
    assert frame.index.equals(MONTHS)
    assert frame.to_numpy().tolist() == [[1990.5 + p.month**2] for p in MONTHS]


def test_one_column_with_decimal_commas():
    check("gdp\n" + lines("{g}").replace(".", ","), pd.DataFrame({"gdp": GDP}))


def test_numbers_that_resemble_dates_stay_data():
    values = {"a": [1990.0, 2004, 1987, 2011, 1999], "b": [1.0, 3, 2, 4, 1]}
    check(pd.DataFrame(values).to_csv(index=False), pd.DataFrame(values))
    years = pd.period_range("2000", periods=5, freq="Y")
    check(pd.DataFrame(values, years).to_csv(index_label="year"), pd.DataFrame(values, years))


def test_a_table_without_names_keeps_its_first_row():
    assert read_series(lines("{g},{r}")).to_numpy().tolist() == EXPECTED.to_numpy().tolist()
    assert read_series(lines("{p},{g},{r}")).index.equals(QUARTERS)


@pytest.mark.parametrize(
    "mark", ["", ".", "..", "NA", "#N/A", ":", ": c", "n.a.", "-", "(D)", "ND"]
)
def test_missing_marks(mark):
    reading = read_file(f"date,x,y\n2000Q1,1,1\n2000Q2,{mark},2\n2000Q3,(3),3\n2000Q4,4\n")
    np.testing.assert_array_equal(reading.frame.T, [[1, np.nan, -3, 4], [1, 2, 3, np.nan]])
    assert reading.warnings == ("'x' has no value for 2000Q2.",)


def test_weeks_keep_their_day():
    days = pd.date_range("2020-01-03", periods=9, freq="W-FRI")
    frame = read_series(pd.DataFrame({"x": range(9)}, days).to_csv(index_label="date"))
    assert frame.index.equals(days.to_period("W-FRI"))


def test_two_digit_years_form_one_run():
    quarters = pd.period_range("1947Q1", "2024Q4", freq="Q")
    text = "date,x\n" + "".join(f"{p.start_time:%m/%d/%y},1.5\n" for p in quarters)
    assert read_series(text).index.equals(quarters)
    assert str(read_series(text, century=1800).index[0]) == "1847Q1"


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 999),
    frequency=st.sampled_from("YQMD"),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|."]),
    transposed=st.booleans(),
    reversed_=st.booleans(),
    scale=st.sampled_from([1e-6, 1, 2000, 1e9]),
)
def test_what_pandas_writes_is_read_back(seed, frequency, marks, transposed, reversed_, scale):
    rng = np.random.default_rng(seed)
    index = pd.period_range(str(1900 + seed // 9), periods=rng.integers(5, 30), freq=frequency)
    frame = pd.DataFrame(scale * rng.normal(1, 1, (len(index), 3)), index, ["a b", "c", "d;e"])
    frame.iloc[2, 1] = np.nan
    written = frame[::-1] if reversed_ else frame
    text = (written.T if transposed else written).to_csv(sep=marks[0], decimal=marks[1])
    pd.testing.assert_frame_equal(read_series(text), frame, check_exact=True)


@pytest.mark.parametrize("beside", [1, 2, 3, 4])
@pytest.mark.parametrize("way", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(("heading", "gap"), [("year,quarter", ","), ("period", " ")])
def test_a_year_written_once_may_stand_beside_any_quarter(beside, way, heading, gap):
    rows = [
        f"{p.year if p.quarter == beside else ''}{gap}Q{p.quarter},{g},{r}\n"
        for p, g, r in zip(QUARTERS, GDP, RATE, strict=True)
    ]
    check(f"{heading},gdp,rate\n" + "".join(rows[::way]))


@pytest.mark.parametrize("below", [False, True])
@pytest.mark.parametrize("part", [slice(None), slice(2, None), slice(2, -2)])
def test_a_year_in_a_row_of_its_own_above_or_below_its_quarters(below, part):
    text, expected = "period,gdp,rate\n", EXPECTED.iloc[part]
    for year, rows in expected.groupby(expected.index.year):
        quarters = "".join(f"Q{p.quarter},{g},{r}\n" for p, g, r in rows.itertuples())
        total = f"{year},1.5,2.5\n" if rows.index[-1].quarter == 4 else ""
        text += quarters + total if below else f"{year},,\n" + quarters
    check(text, expected)


def test_years_across_and_quarters_down():
    rows = [f"Q{q + 1},{GDP[2 + q]},{GDP[6 + q]}\n" for q in range(4)]
    check("Quarter,2000,2001\n" + "".join(rows), EXPECTED[["gdp"]][2:], name="gdp.csv")


@pytest.mark.parametrize("heading", ["gdp rate", '"Index" "gdp" "rate"'])
def test_dates_that_r_writes_with_a_space(heading):
    check(f"{heading}\n" + lines("{y} Q{q} {g} {r}"))


@pytest.mark.parametrize("label", ["Total", "S01"])
def test_subtotals_between_the_periods_are_left_out_with_a_note(label):
    rows = lines("{y},Q0{q},{g},{r}").splitlines(keepends=True)
    rows.insert(6, f"2000,{label},5.5,6.5\n")
    rows.insert(2, f"1999,{label},5.5,6.5\n")
    assert label in " ".join(check("year,period,gdp,rate\n" + "".join(rows)).notes)


def test_numeric_codes_are_neither_series_nor_names():
    countries = ("111,USA", "112,GBR")
    expected = pd.DataFrame({"USA": GDP, "GBR": GDP}, QUARTERS)
    long = "".join(lines(country + ",{p},{g},{q}") for country in countries)
    check("Country Code,ISO,TIME_PERIOD,OBS_VALUE,DECIMALS\n" + long, expected)
    wide = "".join(f"{country},{across(GDP)}\n" for country in countries)
    check(f"Country Code,ISO,{across(QUARTERS)}\n{wide}", expected)


def full_width(number):
    return "".join(chr(ord(char) + 0xFEE0) for char in str(number))


SPELLINGS = ["{:.2f}".format, "{:.18e}".format, "{:.7E}".format, full_width]


@pytest.mark.parametrize("spelled", SPELLINGS)
@pytest.mark.parametrize("heading", ["year,quarter,gdp\n", ""])
def test_years_and_quarters_in_any_spelling_of_a_whole_number(spelled, heading):
    rows = [f"{spelled(1999 + n // 4)},{spelled(n % 4 + 1)},{n + 0.5}" for n in range(12)]
    frame = read_series((heading + "\n".join(rows)).encode())
    assert list(frame.index) == list(pd.period_range("1999Q1", periods=12, freq="Q"))
    assert frame.to_numpy().tolist() == [[n + 0.5] for n in range(12)]


@pytest.mark.parametrize("spelled", [str, *SPELLINGS])
@pytest.mark.parametrize(("start", "count"), [("2020-01-25", 14), ("2020-03-01", 10)])
def test_a_few_days_are_not_taken_for_months(spelled, start, count):
    days = pd.period_range(start, periods=count, freq="D")
    rows = [f"{spelled(day.year)},{spelled(day.month)},{spelled(day.day)},1.5" for day in days]
    frame = read_series("\n".join(["year,month,day,rate", *rows]).encode())
    assert list(frame.index) == list(days)
    assert list(frame) == ["rate"]


@pytest.mark.parametrize("spelled", [*SPELLINGS, "{:.0E}".format])
def test_a_calendar_is_asked_about_in_any_spelling_of_its_headings(spelled):
    heading = ",".join(["year", *map(spelled, range(1, 5))])
    content = f"{heading}\n2001,1.5,2.5,3.5,4.5\n2002,5.5,6.5,7.5,8.5".encode()
    with pytest.raises(AmbiguityError, match="headed 1 to 4"):
        read_series(content)
    frame = read_series(content, frequency="quarterly")
    assert frame.iloc[:, 0].tolist() == [n + 1.5 for n in range(8)]


def test_a_decimal_date_in_full_width_digits_keeps_its_row():
    rows = [f"{(full_width if n == 7 else str)(2001 + n / 4)},{n + 0.5}" for n in range(8)]
    frame = read_series("\n".join(["date,gdp", *rows]).encode())
    assert list(frame.index) == list(pd.period_range("2001Q1", periods=8, freq="Q"))
    assert frame["gdp"].tolist() == [n + 0.5 for n in range(8)]
