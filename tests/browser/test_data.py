import io

import pandas as pd
import pytest

import svar_core as sv
from tests.browser.driver import PHONE
from tests.browser.test_model import choose_files
from tests.core.data.fred_layout import fred_file
from tests.lab.views.test_data import HOSTILE, csv_of

FILES = ("fredqd_2026-02.csv", "fred_CNP16OV_new.csv")


def upload(dashboard, files):
    return dashboard.do(lambda: choose_files(dashboard, files))


def search(dashboard, label, name):
    box = dashboard.page.locator(f'input[aria-label="{label}"]')
    box.click()
    box.press_sequentially(name[:6])
    dashboard.do(dashboard.page.get_by_role("option", name=name, exact=True).click)
    box.blur()  # The open list may lie over any part of the panel.


def take_logs(dashboard):
    dashboard.do(dashboard.page.locator('[data-field$=".log"] .mantine-Switch-track').click)


def test_from_a_fred_qd_download_to_a_figure_for_a_paper_in_ten_clicks(dashboard):
    page = dashboard.open("data").page
    page.evaluate(
        """window.presses = 0;
        for (const one of ["pointerdown", "keydown"]) addEventListener(one, () => presses++, true)
        """
    )
    upload(dashboard, {"current.csv": fred_file()})
    dashboard.click("Monetary policy, recursive")
    assert dashboard.accessibility_violations() == []
    figure = dashboard.click("See the results").download("PDF")
    in_the_file_chooser = 2
    assert 4 <= page.evaluate("presses") <= 10 - in_the_file_chooser
    assert figure.startswith(b"%PDF")
    assert "monetary shock" in dashboard.text("#cards h2")

    shown = pd.read_csv(io.BytesIO(dashboard.download("CSV")))
    analysis = sv.Analysis.of_design("monetary", sv.read_file(fred_file()), bands="none")
    both = shown.merge(sv.analyse(analysis).responses, on=["variable", "shock", "horizon"])
    assert len(both) == len(shown) > 20
    assert list(both["estimate_x"]) == pytest.approx(list(both["estimate_y"]), rel=1e-9)


def test_from_downloaded_files_to_a_restored_study(dashboard, open_dashboard, shared_data):
    upload(dashboard.open("data"), {name: (shared_data / name).read_bytes() for name in FILES})
    assert "monthly series" in dashboard.text(".data-file")
    assert dashboard.accessibility_violations() == []

    dashboard.click("Blank").click("Build the variables")
    search(dashboard, "Series", "OPHNFB")
    take_logs(dashboard)
    dashboard.choose("Enters as", "First difference").type("Name", "productivity")
    dashboard.click("Edit Variable 2")
    search(dashboard, "Series", "HOANBS")
    search(dashboard, "Divided by", "CNP16OV")
    take_logs(dashboard)
    dashboard.type("Name", "hours").type("To", "2002Q4")
    assert dashboard.accessibility_violations() == []

    dashboard.click("Identification").choose("Method", "Long-run (OLS)")
    responses = dashboard.click("Results").download("CSV")
    formulas = [
        sv.Formula("productivity", "OPHNFB", log=True, difference=1),
        sv.Formula("hours", "HOANBS", over="CNP16OV", log=True),
    ]
    readings = [sv.read_file(shared_data / name) for name in FILES]
    data = sv.prepare(readings, sv.Recipe(formulas, end="2002Q4"))
    expected = sv.estimate(data.frame, "long-run", cumulate=data.cumulate, dof_adjust=True).irf(40)
    shown = pd.read_csv(io.BytesIO(responses))["estimate"]
    assert list(shown) == pytest.approx(list(expected["hours", "technology"]), rel=1e-12)
    assert dashboard.link == {"v": "2", "source": "own"}
    assert dashboard.reload().download("CSV") == responses

    workbook = dashboard.click("Download").download("Excel workbook")
    assert len(pd.read_excel(io.BytesIO(workbook), "Variables", engine="openpyxl")) == len(
        data.frame
    )
    study = dashboard.download("Study file")
    other = open_dashboard(dashboard.address).open("data?v=1&source=own")
    assert "no data yet" in other.text("#cards")
    assert upload(other, {"study.json": study}).download("CSV") == responses


def test_pasted_cells_are_asked_about_and_a_bad_file_loses_nothing(dashboard):
    dashboard.open("data?view=files").click("Paste cells instead")
    dashboard.box("Paste cells").fill("date\tx\n2024Q1\t1.234\n2024Q2\t1.250\n")
    dashboard.click("Apply")
    dashboard.do(dashboard.page.locator(".data-file .button-row button").last.click)
    assert "1250" in dashboard.text(".data-file table")
    upload(dashboard, {"notes.txt": b"no numbers\nin here\n"})
    assert "No numbers" in dashboard.text(".data-file")
    dashboard.click("Remove notes.txt").reload()
    assert "1250" in dashboard.text(".data-file table")
    assert "notes.txt" not in dashboard.text("#cards")


def test_a_column_named_like_code_is_drawn_as_text(dashboard):
    upload(dashboard.open("data?view=files"), {"<i>.csv": csv_of(HOSTILE)}).click("Variables")
    search(dashboard, "Series", HOSTILE[0])
    dashboard.click("Edit Variable 2")
    search(dashboard, "Series", HOSTILE[2])
    drawn = dashboard.text(".data-variable")
    assert HOSTILE[0] in drawn
    assert HOSTILE[2] in drawn
    assert HOSTILE[2] in dashboard.click("Results").text("#cards h2")
    assert dashboard.page.locator("#page img").count() == 0


def test_the_example_is_accessible_and_fits_a_phone(open_dashboard, server):
    phone = open_dashboard(server, viewport=PHONE, color_scheme="dark")
    phone.open("data?trust.samples=20&draws=100&trust.economy=long-var")
    for step in ("Identification", "Edit Two-step", "Model", "Trust", "Run the check", "Download"):
        assert not phone.click(step).overflows()
        if step != "Trust":
            assert phone.accessibility_violations() == []
