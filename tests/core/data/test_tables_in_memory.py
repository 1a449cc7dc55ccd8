"""A table in memory is dated as a file is, whatever holds its dates."""

import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal, assert_index_equal

import svar_core as sv
from svar_core.analysis.study_file import study_bytes

pytestmark = pytest.mark.filterwarnings("error::svar_core.errors.RowOrderWarning")

BOTH = sv.Recipe([sv.Formula("a", difference=1), "b"])


def made_up(freq="Q", start="1970", size=120):
    values = np.random.default_rng(0).normal(size=(size, 2))
    return pd.DataFrame(values, pd.period_range(start, periods=size, freq=freq), ["a", "b"])


DATA = made_up()
PREPARED = DATA.assign(a=DATA["a"].diff())[1:]


def per_year(p):
    return {"Y": 1, "Q": 4, "M": 12}[p.freqstr[0]]


def part(p):
    return p.quarter if per_year(p) == 4 else p.month


def noon(p):
    return p.to_timestamp() + pd.Timedelta(hours=12)


ANY_FREQUENCY = {
    "periods": lambda p: p,
    "period objects": lambda p: p.astype(object),
    "period text": lambda p: p.astype(str),
    "starts": lambda p: p.to_timestamp(),
    "ends": lambda p: p.to_timestamp(how="end"),
    "middles": lambda p: p.to_timestamp() + pd.Timedelta(days=3),
    "Tokyo": lambda p: p.to_timestamp().tz_localize("Asia/Tokyo"),
    "New York": lambda p: noon(p).tz_localize("America/New_York"),
    "dates": lambda p: pd.Index(p.to_timestamp().date),
    "ISO text": lambda p: p.to_timestamp().strftime("%Y-%m-%d"),
    "clock text": lambda p: noon(p).astype(str),
    "words": lambda p: p.to_timestamp().strftime("%b %d, %Y"),
    "day first": lambda p: p.to_timestamp(how="end").strftime("%d.%m.%Y"),
    "yyyymmdd": lambda p: p.to_timestamp().strftime("%Y%m%d").astype(int),
    "Arrow timestamps": lambda p: p.to_timestamp().astype("timestamp[us][pyarrow]"),
    "Arrow dates": lambda p: pd.Index(p.to_timestamp().date, dtype="date32[pyarrow]"),
    "categories": lambda p: pd.CategoricalIndex(p.astype(str)),
    "year, month and day": lambda p: pd.MultiIndex.from_tuples(
        [day.timetuple()[:3] for day in p.to_timestamp(how="end").date]
    ),
    "one country": lambda p: pd.MultiIndex.from_product([["US"], p]),
}
WITHIN_YEARS = {
    "decimal years": lambda p: p.year + (part(p) - 1) / per_year(p),
    "colon": lambda p: p.year.astype(str) + ":" + part(p).astype(str),
    "pairs": lambda p: pd.MultiIndex.from_arrays([p.year, part(p)]).to_flat_index(),
    "yyyymm": lambda p: p.year * 100 + p.month,
    "year and part": lambda p: pd.MultiIndex.from_arrays([p.year, part(p)]),
}
YEARS = {
    "years": lambda p: p.year,
    "float years": lambda p: p.year.astype(float),
    "nullable years": lambda p: p.year.astype("Int64"),
    "range of years": lambda p: pd.RangeIndex(p.year[0], p.year[-1] + 1),
}
KINDS = ANY_FREQUENCY | WITHIN_YEARS | YEARS
OFFERED = {
    "Y": [*ANY_FREQUENCY, *YEARS],
    "Q": [*ANY_FREQUENCY, *WITHIN_YEARS],
    "M": [*ANY_FREQUENCY, *WITHIN_YEARS],
    "W": list(ANY_FREQUENCY),
}
EVERY_KIND = [(freq, kind) for freq in OFFERED for kind in OFFERED[freq]]


def relabelled(data, kind):
    return data.set_axis(KINDS[kind](data.index))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.sampled_from(EVERY_KIND), st.integers(1800, 2000), st.integers(0, 11), st.integers(0))
def test_the_same_data_give_the_same_estimate(case, year, late, seed):
    freq, kind = case
    data = made_up(freq, str(year), 60)[late:]
    rows = np.random.default_rng(seed).permutation(len(data))
    table = relabelled(data, kind)
    when = data.index[20].start_time
    fit = sv.estimate(table.iloc[rows], lags=1, breaks=when)
    plain = sv.estimate(data.to_numpy(), lags=1, breaks=["20"])
    assert_array_equal(fit.impact, plain.impact)
    assert list(fit.shocks.index) == list(table.index[1:])


@pytest.mark.parametrize(("freq", "kind"), EVERY_KIND)
def test_every_index_is_sorted_and_checked(freq, kind):
    data = made_up(freq, size=48)
    table = relabelled(data, kind)
    frame = sv.prepare(table.iloc[::-1], BOTH).frame
    assert_array_equal(frame["a"], np.diff(data["a"]))
    if freq != "W":  # A week is named after the day that stands for it.
        assert_index_equal(frame.index, data.index[1:])
    holed = table.iloc[np.r_[:20, 22:48]]
    with pytest.raises(sv.DataError, match="Periods are missing"):
        sv.estimate(holed)
    with pytest.raises(sv.DataError, match="has no value for"):
        sv.prepare(holed, BOTH)
    with pytest.raises(sv.DataError, match="appears twice"):
        sv.estimate(table.iloc[np.r_[:20, 19:48]])


def test_newest_first_text_gives_the_known_impact():
    growth = sv.Formula("dy", "GDPC1", log=True, difference=1)
    data = sv.prepare(sv.us_data(), sv.Recipe([growth, "UNRATE"], end="2019Q4")).frame
    fit = sv.estimate(relabelled(data, "ISO text")[::-1])
    assert_allclose(fit.impact, [[0.770, -0.266], [-0.080, 0.249]], atol=5e-4)


COLUMNS = {"a": DATA["a"].to_numpy(), "b": DATA["b"].to_numpy()}
STARTS = DATA.index.to_timestamp()
DATED = {"date": list(STARTS.date), **COLUMNS}
YEAR_AND_QUARTER = {"year": DATA.index.year, "quarter": DATA.index.quarter, **COLUMNS}
TABLES = {
    "date column": pd.DataFrame(DATED)[::-1],
    "reset index": DATA.reset_index(),
    "text column, last": pd.DataFrame(COLUMNS).assign(when=DATA.index.astype(str)),
    "year and quarter": pd.DataFrame(YEAR_AND_QUARTER).astype(float),
    "year in the index": pd.DataFrame(YEAR_AND_QUARTER).set_index("year"),
    "date and its parts": pd.DataFrame(YEAR_AND_QUARTER | DATED),
    "dict": DATED,
    "dict of series": dict(DATA.items()),
    "records": pd.DataFrame(DATED).to_dict("records"),
    "structured array": DATA.to_timestamp().rename_axis("date").to_records(),
    "polars": pl.DataFrame(DATED).reverse(),
    "lazy polars": pl.LazyFrame(DATED),
    "polars in a zone": pl.DataFrame(DATED).with_columns(
        pl.col("date").cast(pl.Datetime).dt.replace_time_zone("Asia/Tokyo")
    ),
    "Arrow": pa.table(DATED),
    "Arrow batch": pa.record_batch(DATED),
    "Arrow from pandas": pa.Table.from_pandas(DATA),
}


@pytest.mark.parametrize("kind", TABLES)
def test_every_table_brings_its_names_and_dates(kind):
    table = TABLES[kind]
    fit = sv.estimate(table, breaks="1984Q1", cumulate=["a"])
    assert fit.variables == ("a", "b")
    assert fit.impact.iloc[0, 0] == pytest.approx(0.9526248975)
    assert_array_equal(fit.shocks.index, DATA.index[4:])
    assert_frame_equal(sv.combine(table).frame, DATA)
    assert_frame_equal(sv.prepare([table], BOTH).frame, PREPARED)
    assert_frame_equal(sv.Analysis(table, BOTH).prepared.frame, PREPARED)


def test_undated_polars_keeps_its_names():
    fit = sv.estimate(pl.DataFrame(COLUMNS), breaks=["56"])
    assert (fit.variables, fit.impact.iloc[0, 0]) == (("a", "b"), pytest.approx(0.9526248975))


def test_results_line_up_with_the_frame_that_series_were_picked_from():
    wide = pd.DataFrame(DATED)
    for when in ("56", "1984Q1"):
        fit = sv.estimate(wide, variables=["a", "b"], breaks=[when])
        assert fit.impact.iloc[0, 0] == pytest.approx(0.9526248975)
        assert list(fit.shocks.index) == list(wide.index[4:])


def test_every_function_uses_the_door():
    sample = sv.economy("rbc-cev").simulate(120)
    backwards = relabelled(sample.set_axis(DATA.index), "ISO text")[::-1]
    assert sv.log_likelihood(backwards) == sv.log_likelihood(sample)
    assert_frame_equal(sv.unit_root_tests(backwards), sv.unit_root_tests(sample))
    assert sv.data.unit_root_test(backwards["hours"]) == sv.data.unit_root_test(sample["hours"])
    for function in (sv.log_likelihood, sv.fit_economy, sv.unit_root_tests):
        with pytest.raises(sv.DataError, match="missing between 1979Q4 and 1980Q2"):
            function(backwards.drop("1980-01-01"))


@pytest.mark.parametrize("label", [int, "{}-01-01".format])
def test_tables_are_joined_on_their_years(label):
    a, b = (
        pd.Series(years, years, float, name)
        for name, years in (("a", range(1960, 2000)), ("b", range(1970, 2010)))
    )
    tables = [a.to_frame(), b] if label is int else [a.rename(label), b.rename(label)]
    recipe = sv.Recipe(["a", "b"])
    for frame in (sv.prepare(tables, recipe).frame, sv.Analysis(tables, recipe).prepared.frame):
        assert (len(frame), str(frame.index[0]), *frame.iloc[0]) == (30, "1970", 1970, 1970)


UNDATED = DATA.reset_index(drop=True)
LONG = pd.concat([pd.DataFrame(DATED).assign(country=name) for name in ("US", "UK")])
TEXT = relabelled(DATA, "period text")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.concat({"US": DATA, "UK": DATA}), "panel: it stacks 'US', 'UK'"),
        (pd.concat({"US": UNDATED, "UK": UNDATED}), "panel: it stacks 'US', 'UK'"),
        (pd.concat({"US": DATA[:60], "UK": DATA[60:]}, names=["country"]), "panel"),
        (LONG.sort_values("date"), "panel.*see 'country'"),
        (LONG.drop(columns="date"), "panel.*see 'country'"),
        (pd.concat([TEXT, TEXT]), "1970Q1 appears twice.*rows 1 and 121.*panel"),
        (TEXT.rename({"1999Q4": "Total"}), "Row 120 has no date: the index holds 'Total'"),
        (TEXT.rename({"1999Q4": "1999"}), "mixes quarterly and annual"),
        (DATA.set_axis(STARTS.where(STARTS[4] != STARTS)), "Row 5 has no date"),
        (pd.DataFrame(DATED | {"date": [None, *STARTS.date[1:]]}), "Row 1 has no date in 'date'"),
        (UNDATED.assign(first=STARTS, last=STARTS[::-1]), "Both 'first' and 'last' hold dates"),
        (DATA[:30].set_axis([f"01/04/{1970 + n}" for n in range(30)]), "day first or month first"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(table, message):
    for call in (
        sv.estimate,
        lambda one: sv.prepare(one, BOTH),
        lambda one: sv.Analysis(one, BOTH),
    ):
        with pytest.raises(sv.DataError, match=message):
            call(table)


@pytest.mark.parametrize("freq", ["B", "D", "h", "2W", "28D", "90D", "6MS", "SMS", "QS-NOV"])
def test_other_even_calendars_are_estimated_on(freq):
    times = pd.date_range("1984-11-01", periods=120, freq=freq)
    for index in (times, times.astype(str))[: 1 if freq in ("28D", "90D") else 2]:
        fit = sv.estimate(DATA.set_axis(index)[::-1], breaks=times[56].isoformat())
        assert fit.impact.iloc[0, 0] == pytest.approx(0.9526248975)


def test_days_may_skip_holidays_but_not_months_unless_they_are_periods():
    days = DATA.set_axis(pd.bdate_range("2020-01-01", periods=120))
    sv.estimate(days.drop(days.index[30:36]))
    holed = days.drop(days.index[30:70])
    with pytest.raises(sv.DataError, match=r"missing between 2020-02-11 and 2020-04-08.*to_period"):
        sv.estimate(holed)
    assert len(sv.estimate(holed.to_period("D")).shocks) == 76


def test_row_counters_stay_counters():
    sample = sv.economy("rbc-cev").simulate(2000)
    for rows in (sample[1800:], sample[::10], sample[1300:1500].rename_axis(None)):
        assert_index_equal(sv.estimate(rows).shocks.index, rows.index[4:])
        assert sv.log_likelihood(rows) == sv.log_likelihood(rows.reset_index(drop=True))
        assert isinstance(sv.combine(rows).frame.index, pd.RangeIndex)


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        (UNDATED[::-1], "row 118 follows row 119"),
        (UNDATED.rename(str)[::-1], "row 118 follows row 119"),
        (UNDATED.drop([40, 41]), "row 42 follows row 39"),
        (pd.concat([UNDATED, UNDATED]), "row 0 follows row 119"),
        (DATA.set_axis([f"{1940 + n // 2}H{n % 2 + 1}" for n in range(120)]), "'1940H1' cannot"),
    ],
)
def test_odd_row_labels_are_taken_as_they_stand_with_a_warning(table, doubt):
    with pytest.warns(sv.RowOrderWarning, match=doubt) as caught:
        fit = sv.estimate(table)
    assert caught[0].filename == __file__
    assert_array_equal(fit.impact, sv.estimate(table.to_numpy()).impact)


@pytest.mark.parametrize("join", [sv.prepare, lambda *both: sv.Analysis(*both).prepared])
def test_undated_tables_are_joined_only_row_for_row(join):
    assert len(join([UNDATED[["a"]], UNDATED[["b"]]], BOTH).frame) == 119
    with pytest.raises(sv.DataError, match="labelled differently"):
        join([UNDATED[["a"]][:100], UNDATED[["b"]][20:]], BOTH)


def test_a_file_read_without_dates_stays_so_in_a_study():
    text = UNDATED.assign(year=range(1900, 2020)).to_csv(index=False)
    recipe = sv.Recipe(["a", "year"], start=5)
    analysis = sv.Analysis(sv.read_series(text, dates="none"), recipe).trimmed()
    assert sv.read_analysis(study_bytes(analysis)).prepared.frame["year"][0] == 1904


def test_a_vintage_dates_no_row():
    fit = sv.estimate(
        UNDATED.assign(vintage="2024-05-01", tags=[[n] for n in range(120)]), variables=["a", "b"]
    )
    assert_array_equal(fit.impact, sv.estimate(UNDATED).impact)


def test_data_under_a_heading_that_suggests_dates_stay_data():
    waits = np.random.default_rng(1).permutation(120) + 3000
    for name, values in (("lead_time", waits), ("index", 1900 + waits % 100), ("m", waits % 9 + 1)):
        for table in (UNDATED, pd.DataFrame(DATED)):
            assert sv.estimate(table.assign(**{name: values})).variables == ("a", "b", name)


SPELLINGS = [
    *("1984Q1", "1984-01-01", "1984:1", "1984 Q1", "Q1 1984", "1984M01", "1984-01", "1984"),
    *("Jan 1, 1984", "1984-03-31", 1984, 1984.0, 198401, np.datetime64("1984-01-01")),
    *(pd.Timestamp("1984-01-01", tz="Asia/Tokyo"), pd.Period("1984Q1"), dt.date(1984, 2, 15)),
]


@pytest.mark.parametrize("when", SPELLINGS, ids=repr)
def test_a_date_is_spelled_any_usual_way(when):
    cases = [("periods", [when]), ("periods", when), ("starts", when), ("year and part", when)]
    for kind, breaks in cases:
        fit = sv.estimate(relabelled(DATA, kind), breaks=breaks)
        assert fit.impact.iloc[0, 0] == pytest.approx(0.9526248975)
    assert sv.prepare(DATA, sv.Recipe(["a"], start=when)).frame.index[0] == pd.Period("1984Q1")
    shifted = sv.prepare(DATA, sv.Recipe([sv.Formula("a", breaks=when)])).frame["a"]
    assert shifted["1984Q1":].mean() == pytest.approx(0, abs=1e-12)


def test_fiscal_quarters_keep_their_names():
    fiscal = DATA.set_axis(pd.period_range("1970Q1", periods=120, freq="Q-MAR"))
    assert sv.estimate(fiscal, breaks="Q1 1984").impact.iloc[0, 0] == pytest.approx(0.9526248975)
    assert str(sv.prepare(fiscal, sv.Recipe(["a"], start="1984Q1")).frame.index[0]) == "1984Q1"


@pytest.mark.parametrize(
    ("breaks", "message"),
    [
        ("01/04/1984", "may be 1 April 1984 or 4 January 1984"),
        ("1984-2", "may be 1984Q2 or February 1984"),
        (["1984Q1", "1984-02-01"], "are the same period"),
        ("2005-01-01", "from 1971Q2 to 1999Q4, not '2005-01-01'"),
        ("soon", "must be a period such as"),
    ],
)
def test_a_doubtful_break_is_refused(breaks, message):
    with pytest.raises(sv.OptionError, match=message):
        sv.estimate(DATA, breaks=breaks)


def test_a_spelled_break_reaches_bands_and_simulations():
    def results(when, table):
        analysis = sv.Analysis(table, BOTH, sv.estimator("long-run", "it", breaks=when), draws=50)
        stored = sv.read_analysis(study_bytes(analysis))
        trust = sv.trust(stored.replace(bands="none"), "long-var", long_lags=5, draws=20)
        return sv.analyse(stored).responses, trust.study.summary()

    spelled = results(dt.date(1984, 1, 1), TABLES["polars"])
    for ours, theirs in zip(spelled, results("1984Q1", DATA), strict=True):
        assert_frame_equal(ours, theirs)
