"""Encodings, workbooks, Stata files, archives and the limits on their size."""

import gzip
import io
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest

from svar_core.data import read_file, read_series, workbooks
from svar_core.errors import DataError, LimitError

TEXT = "date,Produktivität\n2024Q1,1.5\n2024Q2,2.5\n"
EXPECTED = pd.DataFrame(
    {"Produktivität": [1.5, 2.5]}, pd.period_range("2024Q1", "2024Q2", freq="Q")
)


def saved(workbook):
    workbook.save(file := io.BytesIO())
    return file.getvalue()


def xlsx(**sheets):
    workbook = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(workbook)


def zipped(members):
    with zipfile.ZipFile(
        file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(encoding, line_end):
    content = TEXT.replace("\n", line_end).encode(encoding)
    pd.testing.assert_frame_equal(read_series(content), EXPECTED)


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "misnamed.xls"
    path.write_text(TEXT, encoding="utf-8")
    packed = gzip.compress(TEXT.encode()), zipped({"about.txt": "Version 2", "data.csv": TEXT})
    with path.open("rb") as file:
        for source in (path, str(path), file, io.StringIO(TEXT), TEXT, *packed):
            pd.testing.assert_frame_equal(read_series(source), EXPECTED)


def test_the_finest_sheet_is_taken_and_another_can_be_chosen():
    content = xlsx(
        About=[["Updated", date(2024, 1, 2), 1], ["Checked", date(2024, 1, 3), 2]],
        Annual=[["year", "x"], *([2000 + n, n] for n in range(9))],
        Monthly=[[], [None, "date", "x"], *([None, date(2000, n, 1), 1.234] for n in range(1, 13))],
    )
    reading = read_file(content)
    assert (reading.choices["sheet"], reading.frequency) == ("Monthly", "monthly")
    assert set(reading.frame["x"]) == {1.234}
    assert "Annual" in reading.alternatives["sheet"]
    for correction in ({"sheet": "Annual"}, {"frequency": "annual"}):
        assert read_series(content, **correction)["x"].tolist() == list(range(9))


def test_a_fault_in_the_data_sheet_does_not_hand_over_another_sheet():
    rows = [["date", "x"], *([f"200{n // 4}Q{n % 4 + 1}", n] for n in range(9)), ["2000Q1", 5]]
    with pytest.raises(DataError, match="2000Q1 appears twice"):
        read_series(xlsx(Old=[["year", "x"], [2000, 1], [2001, 2]], New=rows))


def test_numbers_stored_as_text_and_error_cells():
    rows = [["date", "x"], [2024.0, 1.5], [2024.25, "2,5"], [2024.5, "#DIV/0!"], [2024.75, 4]]
    assert read_series(xlsx(Data=rows))["x"].fillna(0).tolist() == [1.5, 2.5, 0, 4]


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata(version):
    frame = pd.DataFrame({"x": [1.5, None, 3], "t": pd.date_range("1959-10", periods=3, freq="QS")})
    frame.to_stata(file := io.BytesIO(), convert_dates={"t": "tq"}, version=version)
    read = read_series(file.getvalue())
    assert read["x"].fillna(0).tolist() == [1.5, 0, 3]
    assert (list(read), str(read.index[0])) == (["x"], "1959Q4")


@pytest.fixture
def never_loaded(monkeypatch):
    monkeypatch.setattr(workbooks, "CalamineWorkbook", None)


@pytest.mark.usefixtures("never_loaded")
@pytest.mark.parametrize("address", ["XFD1048576", "A900000", "XFD5000"])
def test_a_far_away_cell_is_refused_before_the_sheet_is_loaded(address):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active[address] = 1
    with pytest.raises(LimitError, match="stray cells"):
        read_series(saved(workbook))


def test_a_far_away_format_is_harmless():
    workbook = openpyxl.Workbook()
    for row in (["date", "x"], ["2024Q1", 1], ["2024Q2", 2]):
        workbook.active.append(row)
    workbook.active["XFD300000"].number_format = "0.0"
    assert read_series(saved(workbook)).shape == (2, 1)


@pytest.mark.usefixtures("never_loaded")
def test_workbooks_that_unpack_to_too_much():
    with pytest.raises(LimitError, match="200 MB"):
        read_series(zipped({"xl/workbook.xml": "", "xl/sheet1.xml": bytes(201 * 2**20)}))
    members = {
        "xl/workbook.xml": "",
        "xl/sharedStrings.xml": f"<si><t>{'x' * 30_000}</t></si>",
        "xl/sheet1.xml": '<row><c t="s"><v>0</v></c></row>' * 10_000,
    }
    with pytest.raises(LimitError, match="200 MB"):
        read_series(zipped(members))


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: b"1" * (25 * 2**20 + 1), "25 MB"),
        (lambda: gzip.compress(bytes(26 * 2**20), 1), "25 MB"),
        (lambda: b"x\n" + b"1\n" * 300_000, "200,000 rows"),
        (lambda: b"x\n" + b"1\n" * 200_001, "200,000"),
        (lambda: (b"0.5," * 2_001 + b"\n") * 3, "2,000"),
        (lambda: b"1,2\n" * 100_000 + b"1," * 1_000, "cells"),
        (
            lambda: (
                "id,year,value\n"
                + "".join(f"s{n},{year},1\n" for n in range(2_001) for year in (2000, 2001, 2002))
            ),
            "2,001 series",
        ),
    ],
)
def test_limits_on_text(make, limit):
    with pytest.raises(LimitError, match=limit):
        read_series(make())


def test_the_largest_number_of_series_is_read():
    assert read_series((b"0.5," * 2_000 + b"\n") * 3).shape == (3, 2_000)
