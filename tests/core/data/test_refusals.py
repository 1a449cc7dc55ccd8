"""What is asked about, what is refused, and how corrections settle it."""

import json
import pickle

import numpy as np
import pytest

from svar_core.data import AmbiguityError, read_file, read_series
from svar_core.errors import DataError, OptionError


def answers(source, option):
    """The frame for each answer to the question that the file raises."""
    with pytest.raises(AmbiguityError) as caught:
        read_series(source)
    question = pickle.loads(pickle.dumps(caught.value))
    assert question.option == option
    return {value: read_series(source, **{option: value}) for value in question.candidates}


def test_day_or_month_first():
    frames = answers("date,x\n01/02/2024,1\n01/03/2024,2\n01/04/2024,3\n", "date_style")
    assert str(frames["day-first"].index[0]) == "2024-02"
    assert str(frames["month-first"].index[0]) == "2024-01-02"


def test_quarter_or_month():
    frames = answers("date,x\n2024:1,1\n2024:2,2\n2024:3,3\n", "date_style")
    assert [str(frame.index[-1]) for frame in frames.values()] == ["2024Q3", "2024-03"]


def test_decimals_or_thousands():
    frames = answers("date;x\n2024Q1;1.234\n2024Q2;1.250\n", "decimal")
    assert [frame["x"].iloc[0] for frame in frames.values()] == [1.234, 1234]


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("date;y;x\n2024Q1;0,5;1.234\n2024Q2;0,6;1.250\n", 1250),
        ("date;y;x\n2024Q1;0.5;1.234\n2024Q2;0.6;1.250\n", 1.25),
        ("date;x\n2024Q1;987\n2024Q2;1.012\n", 1012),
        ("date,x\n2024Q1,1.234\n2024Q2,1.250\n", 1.25),
        ('date,x\n2024Q1,"12,345"\n2024Q2,"12,500"\n', 12500),
    ],
)
def test_other_cells_settle_the_decimal_mark(text, last):
    assert read_series(text)["x"].iloc[-1] == last


@pytest.mark.parametrize(("name", "code_page"), [("ВВП", "cp1251"), ("Spotřeba", "cp1250")])
def test_code_page(name, code_page):
    frames = answers(f"date,{name}\n2024Q1,1\n2024Q2,2\n".encode(code_page), "encoding")
    assert list(frames[code_page]) == [name]


def test_a_sentinel_is_missing_or_real():
    frames = answers("date,x\n2024Q1,1.5\n2024Q2,-999\n2024Q3,2\n", "missing")
    np.testing.assert_array_equal([f["x"].iloc[1] for f in frames.values()], [np.nan, -999])


def test_text_among_numbers_is_named():
    text = "date,x\n2024Q1,1.5\n2024Q2,l.6\n2024Q3,2\n"
    with pytest.raises(DataError, match=r"'x' has 'l.6' at 2024Q2 \(row 3\)"):
        read_series(text)
    assert answers(text, "missing")["l.6"]["x"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize("label", ["2024Q5", "2024-02-30", "Total", ""])
def test_a_row_without_a_date_inside_the_data(label):
    frames = answers(f"date,x\n2024Q1,1\n{label},2\n2024Q2,3\n2024Q3,4\n", "skip")
    assert frames["3"]["x"].tolist() == [1, 3, 4]


def test_a_mistyped_last_date_is_not_taken_for_a_footer():
    assert list(answers("date,x\n2024Q1,1\n2024Q2,3\n224Q3,4\n", "skip")) == ["4"]


@pytest.mark.parametrize("heading", ["period", ""])
def test_dates_in_an_unknown_form(heading):
    frames = answers(f"{heading},x\n2023-S1,1\n2023-S2,2\n2024-S1,3\n", "dates")
    assert frames["none"]["x"].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("date,x\n2024Q1,1\n2024Q2,2\n2024Q2,2\n", "2024Q2 appears twice for 'x', in rows 3 and 4"),
        ("date,x,note\n2024Q1,1,a\n2024Q2,2,b\n2024Q2,3,c\n", "2024Q2 appears twice"),
        (
            "geo,date,value\n" + "A,2024Q1,1\nA,2024Q2,1\nB,2024Q1,2\nB,2024Q2,2\nB,2024Q2,3\n",
            "2024Q2 appears twice for 'B'",
        ),
        ("date,x\n2024Q1,1,234.5\n2024Q2,1,250.5\n", "Line 2 has more cells"),
        ("date x y\n2024Q1 1 2\n2024Q2   3\n2024Q3 4 5\n", "Line 3 has 2 values"),
        ("date;x\n2024Q1;1,5\n2024Q2;2.5\n", "'2.5' at 2024Q2"),
        ("date,x\n2024Q1,1\n2024Q2,1e999\n", "infinite at 2024Q2"),
        ('date,x\n2024Q1,1\n2024Q2,"2\n2024Q3,3\n', "line 3 is not closed"),
        (b"\xef\xbb\xbfdate,x\n2024Q1,1\xff\n", "Line 2 is not utf-8"),
        (b"", "empty"),
        (b"date,x\n", "No numbers"),
        (b"<!DOCTYPE html>\n<html><body>404</body></html>", "web page"),
        (b'{"a": [1, 2]}', "not a table"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a table"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"<stata_dta><header>", "damaged"),
        ("no-such-file.csv", "Cannot open"),
        (3, "Give a path"),
    ],
)
def test_refusals_name_the_cause(source, message):
    with pytest.raises(DataError, match=message):
        read_series(source)


@pytest.mark.parametrize(
    ("rows", "advice"),
    [
        ("2024Q1,1\n2024Q2,2\n2O24Q3,3\n2024Q4,4", "stands where 2024Q3 should. Write its date"),
        ("2024Q1,1\n2024Q2,2\n,3\n,4\n2025Q1,5", "stands where 2024Q3, 2024Q4 should"),
        ("2024Q1,1\n2024Q2,2\n2024Q2,3", "They differ, so correct the date"),
        (
            "".join(f"2024-{month:02}-01,1\n" for month in range(1, 13)) + "2024-12-02,1",
            "different days.*set frequency to daily",
        ),
    ],
)
def test_no_refusal_advises_leaving_out_an_observation(rows, advice):
    with pytest.raises(DataError, match=advice) as caught:
        read_series(f"date,x\n{rows}\n")
    assert "skip" not in str(caught.value)


def test_a_copied_row_may_be_skipped():
    text = "date,x\n2024Q1,1\n2024Q2,2\n2024Q2,2\n"
    with pytest.raises(DataError, match="row 4 is only a copy, name it in skip"):
        read_series(text)
    assert read_series(text, skip="4")["x"].tolist() == [1, 2]


def test_a_period_that_is_left_out_becomes_a_named_gap():
    reading = read_file("date,x\n2023-10-01,1\n2024-01-01,2\n2024-07-01,3\n2024-10-01,4\n")
    np.testing.assert_array_equal(reading.frame["x"], [1, 2, np.nan, 3, 4])
    assert reading.warnings == ("'x' has no value for 2024Q2.",)


MIXED = ",Real output\n,y\n2023,10\n2024,20\n2024 Q1,1\n2024 Q2,2\n2024 JAN,0.1\n2024 FEB,0.2\n"


def test_the_finest_frequency_is_taken_and_the_others_are_offered():
    reading = read_file(MIXED)
    assert reading.frame["y"].tolist() == [0.1, 0.2]
    assert reading.alternatives["frequency"] == ("monthly", "quarterly", "annual")
    assert "The monthly data were taken" in repr(reading)
    assert json.loads(json.dumps(reading.choices)) == reading.choices
    assert read_series(MIXED, frequency="annual", header=1)["Real output"].tolist() == [10, 20]


def test_corrections_choose_dates_and_values():
    text = "a,b,x,y\n2020Q1,2021Q1,1,3\n2020Q2,2021Q2,2,4\n"
    frame = read_series(text, dates="b", values=["y"])
    assert (str(frame.index[0]), frame.to_dict("list")) == ("2021Q1", {"y": [3, 4]})


@pytest.mark.parametrize(
    "correction",
    [
        {"sheet": "Data"},
        {"frequency": "daily"},
        {"header": 5},
        {"dates": "nowhere"},
        {"skip": "first"},
        {"values": "z"},
        {"start": "1990Q1"},
        {"encoding": "klingon"},
        {"decimals": "comma"},
    ],
)
def test_an_impossible_correction_names_its_option(correction):
    with pytest.raises(OptionError) as caught:
        read_series(MIXED.encode(), **correction)
    assert caught.value.option in correction


def test_names_stay_text_and_distinct():
    names = ["<b>x</b>", "=1+1", r"\alpha_1", "__import__('os')", "x", "x"]
    reading = read_file(f"date,{','.join(names)}\n2024Q1,1,2,3,4,5,6\n2024Q2,1,2,3,4,5,6\n")
    assert list(reading.frame) == [*names[:5], "x (2)"]
    assert "Repeated names" in reading.warnings[0]
