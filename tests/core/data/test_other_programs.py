"""Files of MATLAB, R, gretl and LibreOffice, and those that are only named."""

import bz2
import gzip
import lzma
import struct
from datetime import date

import numpy as np
import pandas as pd
import pytest
import rdata

from svar_core.data import AmbiguityError, files, ods_files, r_files, read_file, read_series
from svar_core.errors import DataError, LimitError
from tests.core.data.test_damaged_tables import CASES, spans
from tests.core.data.test_formats import zipped
from tests.core.data.test_layouts import EXPECTED, GDP, QUARTERS, RATE, check
from tests.core.data.test_mat_files import saved

MATRIX = EXPECTED.to_numpy()
UNDATED = EXPECTED.reset_index(drop=True)
DECIMAL = [p.year + (p.quarter - 1) / 4 for p in QUARTERS]
DAYS = [float((p.start_time - pd.Timestamp(0)).days) for p in QUARTERS]
DATENUMS = [p.start_time.toordinal() + 366 for p in QUARTERS]
LABELS = [str(p) for p in QUARTERS]


@pytest.mark.parametrize("name", ["vectors.mat", "data_frame.rds", "time_series.gdt", "sheet.ods"])
def test_the_same_table_in_each_format(name):
    found = spans((CASES / name).read_bytes())
    assert found == {
        "output": (24, "1990Q1", "1995Q4", 2.04, 1.41),
        "prices": (24, "1990Q1", "1995Q4", -2.56, 0.75),
    }


def cells(rows):
    return np.array(rows, dtype=object)


NAMES = cells(["gdp", "rate"])
SERIES = {"gdp": GDP, "rate": RATE}
MAT_FILES = {
    "decimal dates": SERIES | {"T": DECIMAL, "lags": 4},
    "single precision": SERIES | {"T": np.float32(DECIMAL)},
    "datenum": SERIES | {"when": DATENUMS},
    "cells of text": SERIES | {"d": cells(LABELS)},
    "rows of text": {"X": MATRIX, "names": np.array(["gdp ", "rate"]), "d": np.array(LABELS)},
    "year and quarter": SERIES | {"dates": np.c_[QUARTERS.year, QUARTERS.quarter]},
    "datevec": SERIES | {"dates": [p.start_time.timetuple()[:6] for p in QUARTERS]},
    "long names too": {"X": MATRIX, "about": cells(["a b", "c"]), "v": NAMES, "T": DECIMAL},
    "series in rows": {"X": MATRIX.T, "names": NAMES, "T": DECIMAL},
    "dates in the matrix": {"X": np.c_[DECIMAL, MATRIX], "names": cells(["date", *NAMES])},
    "datenum in the matrix": {"X": np.c_[DATENUMS, MATRIX], "names": cells(["date", *NAMES])},
    "matrix and vectors": {"X": MATRIX, "names": NAMES, "T": DECIMAL} | SERIES,
    "struct": {"data": SERIES, "dates": DECIMAL, "codes": [5, 1]},
    "xlsread": {"num": MATRIX, "txt": cells([["", *NAMES], *([p, "", ""] for p in LABELS)])},
    "raw": {"raw": cells([["date", *NAMES], *zip(LABELS, GDP, RATE, strict=True)])},
}


@pytest.mark.parametrize("name", MAT_FILES)
def test_mat_files(name):
    check(saved(MAT_FILES[name], do_compression=True))


def test_a_mat_file_of_version_4():
    check(saved(MAT_FILES["decimal dates"], format="4"))


def test_a_missing_row_keeps_its_place_without_dates():
    frame = read_series(saved({"x": [np.nan, 1.5, np.nan, 2.5]}))
    np.testing.assert_array_equal(frame["x"], [np.nan, 1.5, np.nan, 2.5])


def test_names_that_fit_two_matrices_are_given_to_neither():
    reading = read_file(saved({"Y": MATRIX, "Z": -MATRIX, "names": NAMES}))
    assert list(reading.frame) == ["Y 1", "Y 2", "Z 1", "Z 2"]
    assert "fit another matrix" in reading.warnings[0]
    frame = read_series(saved({"Y": MATRIX, "Z": -MATRIX, "z_names": NAMES}))
    assert frame["gdp"].tolist() == [-one for one in GDP]


def test_series_of_other_lengths_are_other_sheets():
    content = saved(SERIES | {"T": DECIMAL, "growth": np.diff(GDP)})
    assert check(content).alternatives["sheet"] == ("gdp and 1 more", "growth")
    assert "10 dates and the series have 9" in read_file(content, sheet="growth").warnings[0]


def test_a_matrix_past_a_limit_leaves_the_others_on_offer():
    content = saved({"draws": np.ones((2, 200_001)), "X": MATRIX, "names_x": NAMES})
    with pytest.raises(AmbiguityError, match=r"In 'draws'.*200,000") as caught:
        read_series(content)
    assert isinstance(caught.value, LimitError)
    check(content, UNDATED, sheet="X")


def whole(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def char(text):
    return whole(0x8009, len(text.encode())) + text.encode()


def pairs(entries):
    named = (whole(0x402, 1) + char(name) + value for name, value in entries.items())
    return b"".join(named) + whole(254)


def r(values, **attributes):
    """An object as "R Internals" describes it. Bytes are objects already."""
    if isinstance(values[0], str):
        kind, body = 16, b"".join(map(char, values))
    elif isinstance(values[0], bytes):
        kind, body = 19, b"".join(values)
    else:
        kind, body = 14, np.array(values, ">f8").tobytes()
    named = {name.strip("_").replace("_", "."): r(one) for name, one in attributes.items()}
    return whole(kind | 0x200 * bool(named), len(values)) + body + (pairs(named) if named else b"")


def rds(one):
    return b"X\n" + whole(2, 0x40201, 0x20300) + one


def rda(**objects):
    return b"RDX2\n" + rds(pairs(objects))


def frame_of(dates):
    return r([dates, r(GDP), r(RATE)], names=["when", "gdp", "rate"], class_=["data.frame"])


def matrix_of(**attributes):
    return r(GDP + RATE, **{"dim": [10, 2], "dimnames": [whole(254), r([*NAMES])]} | attributes)


def counting(length):
    kind = whole(2, 1) + char("compact_intseq") + whole(254)
    return whole(238) + kind + r([length, 1, 1]) + whole(254)


TSP = [1999.5, 2001.75, 4]
SECONDS = [86_400 * day for day in DAYS]
TOKYO = [second - 9 * 3600 for second in SECONDS]
R_FILES = {
    "Date": rds(frame_of(r(DAYS, class_=["Date"]))),
    "POSIXct": rds(frame_of(r(TOKYO, class_=["POSIXct"], tzone=["Asia/Tokyo"]))),
    "local POSIXct": rds(frame_of(r(TOKYO, class_=["POSIXct"], tzone=[""]))),
    "yearqtr": rds(frame_of(r(DECIMAL, class_=["yearqtr"]))),
    "factor": rds(frame_of(r(range(10, 0, -1), levels=LABELS[::-1], class_=["factor"]))),
    "row names": rds(
        r([r(GDP), r(RATE)], names=[*NAMES], row_names=LABELS, class_=["data.frame"])
    ),
    "mts": rds(matrix_of(tsp=TSP)),
    "two ts": rda(gdp=r(GDP, tsp=TSP), rate=r(RATE, tsp=TSP), lags=r([4])),
    "xts": rds(matrix_of(index=SECONDS, class_=["xts", "zoo"])),
    "zoo": rds(matrix_of(index=DECIMAL, class_=["zoo"])),
    "matrix": rds(matrix_of(dimnames=[r(LABELS), r([*NAMES])])),
    "vectors": rda(gdp=r(GDP), rate=r(RATE), day=r(DAYS, class_=["Date"]), t=counting(10)),
    "list": rds(r([r(["A note"]), matrix_of(tsp=TSP)], names=["about", "data"])),
}  # fmt: skip


@pytest.mark.parametrize("name", R_FILES)
def test_r_files(name):
    pd.testing.assert_frame_equal(
        read_series(R_FILES[name]).drop(columns="t", errors="ignore"), EXPECTED
    )


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_files_and_their_limit(pack, monkeypatch):
    check(pack(R_FILES["mts"]))
    check(pack(EXPECTED.to_csv().encode()))
    with pytest.raises(DataError, match="cut short"):
        read_series(pack(R_FILES["mts"])[:-20])
    assert len(files._decompressed(pack(bytes(100_000)), 500)) == 501
    monkeypatch.setattr("svar_core.data.limits.MAX_UNPACKED_BYTES", 100)
    with pytest.raises(LimitError, match="unpacks"):
        read_series(pack(R_FILES["mts"]))


@pytest.mark.parametrize(
    "kind", ["xdr__version_2.rda", "ascii__version_3.rda", "binary__version_3.rds"]
)
def test_what_r_itself_wrote(kind):
    folder = rdata.TESTDATA_PATH / "generated"
    ((_, values),) = read_series((folder / f"test_ts__{kind}").read_bytes()).items()
    assert values.to_dict() == {pd.Period(f"2000-{n + 2:02}"): n for n in (1, 2, 3)}
    frame = read_series((folder / f"test_dataframe_dtypes_with_na__{kind}").read_bytes())
    np.testing.assert_array_equal(frame["int"], [10, 20, 30, np.nan])
    with pytest.raises(DataError, match="No numbers"):
        read_series((folder / f"test_function__{kind}").read_bytes())


def test_several_r_tables_are_sheets_and_lone_series_join_on_their_dates():
    content = rda(
        us=matrix_of(tsp=TSP), a=r([1, 2], tsp=[1990, 1991, 1]), b=r([3, 4], tsp=[1991, 1992, 1])
    )
    assert check(content).alternatives["sheet"] == ("us", "a and 1 more")
    joined = {"a": (2, "1990", "1991", 1, 2), "b": (2, "1991", "1992", 3, 4)}
    assert spans(content, sheet="a and 1 more") == joined


def test_columns_named_by_numbers_keep_their_names():
    frame = read_series(rds(matrix_of(dimnames=[whole(254), r(["3", "12"])])))
    assert frame.to_dict("list") == {"3": GDP, "12": RATE}


@pytest.mark.parametrize(
    "claim", [counting(2e9), whole(14, 2**31 - 1), whole(21, 2**31 - 1), r(["a"] * 200)]
)
def test_what_an_r_file_claims_is_checked_first(claim, monkeypatch):
    monkeypatch.setattr(r_files, "MAX_OBJECTS", 100)
    with pytest.raises(LimitError, match="15,000,000 numbers"):
        read_series(rds(claim))


def gdt(rows=MATRIX, doctype='SYSTEM "gretldata.dtd"', more="", **attributes):
    about = {"frequency": 4, "startobs": "1999:3", "type": "time-series"} | attributes
    return (
        f'<?xml version="1.0"?>\n<!DOCTYPE gretldata {doctype}>\n<gretldata '
        + " ".join(f'{name}="{value}"' for name, value in about.items())
        + '><variables><variable name="gdp"/><variable name="rate"/></variables>'
        + f'<observations count="{len(rows)}" missval="-999">'
        + "".join(f"<obs>{' '.join(map(str, row))} </obs>\n" for row in rows)
        + f"</observations>{more}</gretldata>"
    ).encode()


def test_gretl_plain_and_zipped():
    packed = gzip.compress(gdt())
    for content in (gdt(), packed, zipped({"us.gdt": gdt()}), zipped({"us.gdt": packed})):
        check(content)


@pytest.mark.parametrize(
    ("frequency", "start", "last"),
    [
        (1, "1990", "1999"),
        (12, "1990:10", "1991-07"),
        (5, "2024-01-04", "2024-01-17"),
        (7, "2024/01/04", "2024-01-13"),
        (52, "2024-01-04", "2024-03-01/2024-03-07"),
        (1, "1", "9"),
    ],
)
def test_gretls_calendars(frequency, start, last):
    assert str(read_series(gdt(frequency=frequency, startobs=start)).index[-1]) == last


def test_gretls_missing_values_texts_and_panels():
    coded = '<string-tables><valueset owner="rate">"a"</valueset></string-tables>'
    frame = read_series(gdt([[1, 1], ["NA", 1], [-999, 1], [2, 1]], more=coded))
    np.testing.assert_array_equal(frame.T, [[1, np.nan, np.nan, 2]])
    panel = read_series(gdt(frequency=5, startobs="1:1", type="stacked-time-series"))
    assert (panel["gdp 2"].tolist(), panel["rate 1"].tolist()) == (GDP[5:], RATE[:5])


def cell(value, repeats=1):
    start = f'<table:table-cell table:number-columns-repeated="{repeats}"'
    if value is None:
        return f"{start}/>"
    if isinstance(value, str):
        return f'{start} office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    kind, key = ("date", "date-value") if isinstance(value, date) else ("float", "value")
    return f'{start} office:value-type="{kind}" office:{key}="{value}"/>'


def row(*cells, repeats=1):
    inside = "\n  ".join(cells)
    return f'<table:table-row table:number-rows-repeated="{repeats}">{inside}</table:table-row>'


def ods(doctype="", **sheets):
    hidden = '<style:style style:name="Old"><style:table-properties table:display="false"/>'
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{name}">{rows}</table:table>'
        for name, rows in sheets.items()
    )
    content = f"{doctype}<office:document-content>{hidden}</style:style>{tables}"
    return zipped(
        {"mimetype": ods_files.ODS_TYPE, "content.xml": content + "</office:document-content>"}
    )


PADDING = cell(None, 1000), cell(None, 15_000)
SHEET = (
    row(*PADDING, repeats=2)
    + row(cell(None, 2), *map(cell, ["date", "gdp", "rate"]), *PADDING)
    + row(*PADDING, repeats=3)
    + "".join(
        row(cell(None), cell(None), cell(p.start_time.date()), cell(g), cell(x), *PADDING)
        for p, g, x in EXPECTED.itertuples()
    )
    + row(*PADDING, repeats=1_048_000)
)


def test_an_ods_sheet_with_its_empty_rows_and_columns():
    reading = check(ods(Old=SHEET.replace("gdp", "old"), Data=SHEET))
    assert (reading.choices["header"], reading.choices["dates"]) == (3, "3")


def test_repeated_cells_and_rows_are_written_out():
    rows = row(cell("a"), cell("b")) + row(cell(1.5, 2), repeats=3) + row(cell(2.5), cell(3.5))
    assert read_series(ods(Data=rows)).to_numpy().tolist() == [[1.5, 1.5]] * 3 + [[2.5, 3.5]]


@pytest.mark.parametrize(
    ("rows", "limit"),
    [
        (row(cell(1.5, 16_000), repeats=100_000), "'Data'.*15,000,000 cells"),
        (row(cell(1.5), repeats=10**12), "200,000 rows"),
        (SHEET + row(cell(1.5)), "at cell A1048017"),
        (row(cell("x" * 30_000, 100), repeats=100), "200 MB"),
        (row(cell('<text:s text:c="2000000000"/>')), "200 MB"),
    ],
    ids=["area", "rows", "stray", "text", "spaces"],
)
def test_an_ods_sheet_is_judged_before_it_is_loaded(rows, limit, monkeypatch):
    monkeypatch.setattr(ods_files, "load_sheets", None)
    with pytest.raises(LimitError, match=limit):
        read_series(ods(Data=rows))


def test_a_stray_cell_leaves_the_other_ods_sheets_readable():
    notes = row(cell(None), repeats=900_000) + row(cell(None, 900), cell(1.5))
    assert "left out" in check(ods(Notes=notes, Data=SHEET)).warnings[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (gdt(doctype='[<!ENTITY a "b">]'), "entities"),
        (ods('<!DOCTYPE a [<!ENTITY a "b">]>', Data=SHEET), "entities"),
        (gdt([[1, 2], [3]]), "Observation 2 has 1 values"),
        (gdt()[:-40], "cut short"),
        (R_FILES["mts"][:-30], "cut short"),
        (rds(whole(24, 1) + b"\0"), "saveRDS"),
        (b"New MicroTSP Workfile\0\0\0", "EViews workfile.*Save As"),
        (b"EViews File V01\0\0\0", "EViews workfile.*Save As"),
        (b"MATLAB 7.3 MAT-file\0", "version 7.3.*save a copy"),
        (b"# Created by Octave\n# name: a\n1\n# name: b\n2\n", "Octave's own"),
        (zipped({"data.xml": "", "data.bin": ""}), "gdtb"),
        (zipped({"xl/workbook.bin": ""}), "xlsb"),
    ],
    ids=lambda one: one if isinstance(one, str) else "",
)
def test_what_is_not_read_is_named(content, words):
    with pytest.raises(DataError, match=words):
        read_series(content)
