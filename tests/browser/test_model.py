import pytest

from svar_lab import kit
from svar_lab.kit.uploads import Inbox, Receipt, drop_zone, private_button
from tests.browser.driver import PHONE
from tests.core.model_files.test_folders import CASES
from tests.lab.views.test_model import NAMES, TEXT
from tests.lab.views.test_model_folders import cases

EDITOR = "The model's text"


def choose_files(dashboard, files):
    with dashboard.page.expect_file_chooser() as chooser:
        dashboard.page.locator(".drop-zone").click()
    chooser.value.set_files(
        [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()]
    )


def follow(dashboard, selector, name):
    with dashboard.page.expect_navigation():
        dashboard.page.locator(selector).get_by_role("link", name=name, exact=True).click()
    return dashboard.wait()


def true_impact(dashboard):
    return next(trace for trace in dashboard.traces if trace["name"] == "Truth")["y"][0]


def test_an_uploaded_model_reaches_the_lab_and_stays_in_its_tab(dashboard, open_dashboard):
    dashboard.open("model")
    dashboard.do(lambda: choose_files(dashboard, {"mine.mod": TEXT.encode()}))
    assert "xyzzy" in dashboard.text("#cards h2")
    assert dashboard.accessibility_violations() == []
    assert "Max-share" in dashboard.click("Max-share").text(".verdict-card")
    dashboard.type("shock", "0.6")

    follow(dashboard, ".verdict-card", "Lab")
    assert true_impact(dashboard) == pytest.approx(-0.0006)
    dashboard.click("Zork").type("shock", "0.1").reload()
    assert true_impact(dashboard) == pytest.approx(0.0009)
    assert not any(name in dashboard.page.url for name in NAMES)

    stranger = open_dashboard(dashboard.address).open(f"?{dashboard.page.url.split('?')[1]}")
    assert "own model" in stranger.text("#messages")
    assert "hours" in stranger.text("#cards h2")

    follow(dashboard, "nav", "Lab")
    assert dashboard.text("#messages") == ""
    follow(dashboard, "nav", "Your model")
    assert dashboard.box("shock").input_value() == "0.1"


def test_a_fault_in_an_edit_is_marked_and_nothing_is_lost(dashboard):
    dashboard.open("model?view=file")
    dashboard.box(EDITOR).fill(TEXT)
    dashboard.click("Apply").type("shock", "0.6")
    faulty = TEXT.replace("lags*quux", "lags**")
    dashboard.box(EDITOR).fill(faulty)
    dashboard.click("Apply").reload()
    assert "Line 6" in dashboard.text(".card .error")
    assert dashboard.text(".card .error code") == "plugh = lags**;"
    assert dashboard.box(EDITOR).input_value() == faulty
    assert dashboard.accessibility_violations() == []

    dashboard.click("Discard this text")
    assert dashboard.box(EDITOR).input_value() == TEXT
    assert dashboard.box("shock").input_value() == "0.6"
    edited = TEXT.replace("shock = 0.3", "shock = 0.4")
    dashboard.box(EDITOR).fill(edited)
    dashboard.do(lambda: dashboard.box(EDITOR).press("Control+Enter"))
    assert dashboard.box("shock").input_value() == "0.4"
    assert dashboard.download("Download").decode() == edited

    dashboard.click("Forget my model")
    assert "real business cycle" in dashboard.box(EDITOR).input_value()


def test_it_fits_a_phone(open_dashboard, server):
    phone = open_dashboard(server, viewport=PHONE).open("model")
    for view in ("One scheme", "True responses", "Steady state", "Model file"):
        assert not phone.overflows()
        phone.click(view)
    assert not phone.overflows()


def test_a_drop_zone_takes_several_large_files_and_refuses_a_larger_one(
    start_server, open_dashboard, tmp_path
):
    inbox = Inbox("files", 25_000_000, lambda upload: Receipt(inbox.keep(upload)))

    def controls(visit):
        visit.panel.place(drop_zone(inbox, "Drop files", several=True))
        visit.panel.place(private_button("Remove", Receipt({inbox.key("a.csv"): None})))

    def sizes(visit, _):
        return [kit.Text("", f"{[(one.name, len(one.content)) for one in inbox.files(visit)]}")]

    views = [kit.View("sizes", "Sizes", sizes)]
    page = kit.Page(
        path="", name="Files", question="Which?", order=1, controls=controls, views=views,
        callbacks=inbox.register,
    )  # fmt: skip
    dashboard = open_dashboard(start_server([page])).open()
    sent = []
    dashboard.page.on("request", lambda one: "/upload/" in one.url and sent.append(one.url))
    for name, size in {"a.csv": 3, "huge.csv": 25_000_001, "b.csv": 25_000_000}.items():
        (tmp_path / name).write_bytes(b"1" * size)
    with dashboard.page.expect_file_chooser() as chooser:
        dashboard.page.locator(".drop-zone").press("Enter")
    dashboard.do(lambda: chooser.value.set_files(sorted(tmp_path.glob("*.csv"))))
    assert dashboard.text("#cards") == "[('a.csv', 3), ('b.csv', 25000000)]"
    assert "huge.csv was not taken" in dashboard.text(".upload-message")
    assert len(sent) == 2

    drop = """() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(["12"], "b.csv"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    dashboard.do(lambda: dashboard.page.evaluate(drop)).click("Remove").reload()
    assert dashboard.text("#cards") == "[('b.csv', 2)]"


def test_a_model_comes_with_its_files_at_once_or_one_by_one(dashboard):
    dashboard.open("model")
    dashboard.do(lambda: choose_files(dashboard, cases("values.inc", "includes.mod")))
    assert "needs the file parts/equations.inc" in dashboard.text(".card .error")
    equations = {"equations.inc": (CASES / "parts/equations.inc").read_bytes()}
    dashboard.do(lambda: choose_files(dashboard, equations)).reload()
    assert dashboard.box("keep").input_value() == "0.6"

    edited = dashboard.box(EDITOR).input_value().replace("shocks;", "keep = disc/2; shocks;")
    dashboard.box(EDITOR).fill(edited)
    dashboard.click("Apply")
    assert "includes.mod, with" in dashboard.text("#cards")
    assert not dashboard.page.locator(".card .error").count()
