import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from plotly.io.json import to_json_plotly

import svar_core as sv
from svar_core.analysis.study_file import study_bytes
from svar_lab.hosting.replies import Question, answer, reply
from svar_lab.kit.cards import Card
from svar_lab.kit.wording import in_words
from svar_lab.views.data import files
from svar_lab.views.data.controls import STEPS
from tests.lab.client import Client, run_code

OWN = files.keys_of("own")
HOSTILE = [
    "<img src=x onerror=alert(1)>",
    "=1+1,5%2C",
    r"$\input{x}$",
    "'''+__import__('os')+\"\"\"",
]
SHOWS = ["responses", "variance", "shocks", "correlations", "history"]


def csv_of(names, seed=0, rows=90):
    values = 100 + np.random.default_rng(seed).standard_normal((rows, len(names)))
    index = pd.period_range("1980Q1", periods=rows, freq="Q", name="date")
    return pd.DataFrame(values, index, names).to_csv().encode()


class Tab:
    """Keeps what a browser's tab would: the controls' text and the tokens of its uploads."""

    def __init__(self, client):
        self.client, self.state, self.private = client, {}, {}

    def upload(self, name, content):
        inbox = "more-data" if self.state.get("source") in ("own", "ecb-table-7") else "data"
        address = f"/_svar/upload/{inbox}"
        receipt = self.client.http.post(address, query_string={"name": name}, data=content).json
        if "error" not in receipt:
            self.private = _without_none(self.private | receipt["private"])
            self.set(receipt["changes"])
        return receipt

    def set(self, changes):
        for start in [key[:-1] for key in changes if key.endswith("*")]:
            self.state = {k: text for k, text in self.state.items() if not k.startswith(start)}
        self.state = _without_none(self.state | changes)
        return self

    def build(self, *columns):
        words = [name.replace("%", "%25").replace(",", "%2C") for name in columns]
        chosen = {f"{OWN}v.{n}.add": word for n, word in enumerate(words, 1)}
        order = ",".join(str(n + 1) for n in range(len(words)))
        return self.set(chosen | {f"{OWN}v.order": order, f"{OWN}draws": "100"})

    def ask(self, view="results", **state):
        return self.client.ask(self.state | {"view": view} | state, private=self.private)

    def text(self, view):
        return to_json_plotly(reply(self.ask(view), Question()))

    def download(self, label):
        cards = self.ask("download").cards
        return next(one.files[label][1]() for one in cards if label in getattr(one, "files", ()))


def _without_none(entries):
    return {key: value for key, value in entries.items() if value is not None}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), "data")


@pytest.fixture
def tab(client):
    return Tab(client)


@pytest.fixture
def working(tab):
    tab.upload("secret.csv", csv_of(["xyzzy", "plugh"]))
    return tab.build("xyzzy", "plugh")


def numbers(result):
    assert result.error is None
    return result.cards[0].table.reset_index(drop=True)


def test_it_opens_on_the_hours_debate(client):
    result = client.ask(opening=True)
    impact = numbers(result).query("horizon == 0").set_index("estimator")["estimate"]
    assert impact["Hours in levels"] > 0 > impact["Hours in differences"]
    assert "Two-step" in impact
    assert result.state.link == {}
    assert result.state.notices == []


@pytest.mark.parametrize("name", [name for name, one in sv.DATA_EXAMPLES.items() if one.bundled])
def test_the_controls_rebuild_each_example(client, name):
    analysis = sv.Analysis.of_example(name, bands="none")
    corrected = [sv.estimator(one, one.label, dof_adjust=True) for one in analysis.estimators]
    expected = sv.analyse(analysis.replace(estimators=corrected)).responses
    shown = numbers(client.ask({"v": 2, "source": name, "bands": "none", "show.variable": "all"}))
    expected = expected[expected["shock"] == expected["shock"][0]]
    shown = shown[expected.columns]
    pd.testing.assert_frame_equal(shown, expected.reset_index(drop=True))


@pytest.mark.parametrize(
    "state",
    [
        *({"result": show} for show in SHOWS),
        {"view": "variables"},
        {"view": "checks"},
        {"view": "identification"},
        {"view": "trust", "trust.run": "true", "trust.economy": "long-var", "trust.samples": 20},
    ],
    ids=str,
)
def test_the_code_of_each_card_gives_its_numbers(client, state):
    result = client.ask({"source": "hours-1955", "draws": 100, "horizon": 8, **state})
    cards = [card for card in result.cards if getattr(card, "code", "")]
    assert cards
    for card in cards:
        pd.testing.assert_frame_equal(run_code(card), card.table.reset_index(drop=True))


@pytest.mark.parametrize("method", sv.ESTIMATORS)
def test_every_method_can_be_added_and_shown(client, method):
    state = {"e.order": "4", "e.4.method": method, "e.edit": "4", "bands": "none"}
    state |= {"e.4.instrument": "3"} if method == "proxy" else {}
    for show in ("responses", "shocks") if method == "local-projection" else SHOWS:
        result = client.ask(state | {"result": show})
        assert result.error is None
        assert isinstance(result.cards[0], Card) or (method, show) == ("two-step", "variance")
        assert "nan" not in getattr(result.cards[0], "sentence", "").split()
        reply(result, Question())


def test_long_run_effects_stand_below_the_responses(client):
    cards = client.ask({"source": "hours-1955", "bands": "none", "horizon": 200}).cards
    path, limit = (one.table.query("estimator == 'Hours in differences'") for one in cards[::2])
    assert limit["estimate"].iloc[1] == pytest.approx(path["estimate"].iloc[-1])


def test_a_variable_is_built_by_choice(tab):
    content = csv_of(["a", "b", "c, d"])
    tab.upload("x.csv", content)
    chosen = {"add": "a,b", "over": "c%2C d", "log": "true", "form": "quasi", "weight": "0.5"}
    tab.set({f"{OWN}v.1.{key}": text for key, text in chosen.items()})
    tab.set({f"{OWN}v.1.name": "mine", f"{OWN}sample.start": "1985Q1"})
    raw = pd.read_csv(io.BytesIO(content), index_col=0)
    level = 100 * np.log((raw["a"] + raw["b"]) / raw["c, d"])
    expected = (level - 0.5 * level.shift())["1985Q1":]
    np.testing.assert_allclose(numbers(tab.ask("variables"))["mine"], expected)


def test_renaming_a_variable_keeps_the_estimators_that_use_it(client):
    state = {"bands": "none", "e.order": "1", "unit": "1"}
    renamed = numbers(client.ask(state | {"v.2.name": "work"}))
    assert set(renamed["variable"]) == {"work"}
    np.testing.assert_array_equal(renamed["estimate"], numbers(client.ask(state))["estimate"])


def test_an_error_in_another_step_brings_its_control_along(client):
    result = client.ask({"sample.start": "1900Q1"})
    assert "cannot start in 1900Q1" in result.state.fields["sample.start"].error
    assert "Sample" in [section.title for section in result.visit.panel.parts]
    assert "Sample" not in [section.title for section in client.ask().visit.panel.parts]


def test_an_ambiguity_is_asked_about_and_settled(tab):
    tab.upload("x.csv", b"date;x\n2024Q1;1.234\n2024Q2;1.250\n")
    buttons = tab.ask("files").cards[1].component.children[-1].children
    assert len(buttons) == 2
    tab.set(json.loads(getattr(buttons[1], "data-set"))).build("x")
    assert list(numbers(tab.ask("variables"))["x"]) == [1234, 1250]


@pytest.mark.parametrize("content", [b"no numbers\nin here\n", b"", b'{"format": "svar-lab study"'])
def test_a_failed_upload_keeps_the_work(working, content):
    before = numbers(working.ask())
    receipt = working.upload("secret.csv", content)
    assert "error" in receipt or "No numbers" in working.text("files")
    pd.testing.assert_frame_equal(numbers(working.ask()), before)


def test_a_file_is_parsed_once_and_once_more_for_a_correction(tab, monkeypatch):
    calls, read_file = [], sv.read_file
    monkeypatch.setattr(sv, "read_file", lambda *a, **k: calls.append(k) or read_file(*a, **k))
    tab.upload("x.csv", csv_of(["a", "b"]))
    for view in ("files", "variables", "results"):
        tab.build("a", "b").ask(view)
    assert len(calls) == 1
    key = next(key for key in tab.ask("files").state.fields if key.endswith(".separator"))
    for view in ("files", "variables", "results"):
        tab.set({key: "comma"}).ask(view)
    assert calls[1:] == [{"name": "x.csv", "separator": "comma"}]


@pytest.mark.parametrize("view", STEPS)
def test_uploads_enter_no_link_and_reach_no_other_browser(working, view):
    assert set(working.ask(view).state.link) <= {"source", "view"}
    question = Question(working.state | {"view": view}, working.private, visitor="stranger")
    result = answer(working.client.page, question, working.client.runner)
    assert not any(isinstance(card, Card) for card in result.cards)
    assert "no longer has" in to_json_plotly(reply(result, question))


def test_a_lost_upload_is_reported_and_the_work_returns_with_it(working):
    before = numbers(working.ask())
    working.private = dict.fromkeys(working.private, "expired")
    assert "no longer has secret.csv" in working.text("results")
    assert working.ask().state.dropped == set()
    working.upload("secret.csv", csv_of(["xyzzy", "plugh"]))
    pd.testing.assert_frame_equal(numbers(working.ask()), before)


def test_a_removed_series_is_missed_and_not_dropped(working):
    working.upload("secret.csv", csv_of(["xyzzy", "other"]))
    assert "No file holds plugh" in working.text("results")


def test_the_limit_on_variables_is_named(tab):
    names = [f"s{number}" for number in range(13)]
    tab.upload("x.csv", csv_of(names))
    assert "limit is 12 variables" in str(tab.build(*names).ask().error)


def test_a_study_file_restores_every_setting(tab):
    recipe = sv.data_example("blanchard-quah").recipe
    step = sv.Formula("share", "realinv", over="realgdp", keep=False)
    third = sv.Formula("investment", "share", scale=100, log=True, difference=0.9)
    estimators = [
        sv.estimator("cholesky", "A", lags=2, ordering=("unemployment", "output", "investment")),
        sv.estimator("max-share", "B", lags="aic", max_lags=3, target="investment"),
    ]
    recipe = replace(recipe, formulas=[*recipe.formulas, step, third], start="1960Q1")
    design = {"bands": "block", "block_length": 5, "draws": 100, "level": 0.68, "seed": 7}
    analysis = sv.Analysis(sv.us_data(), recipe, estimators, unit="investment", **design)
    tab.upload("mine.json", study_bytes(analysis))
    assert sv.read_analysis(tab.download("Study file")).key == analysis.key


def test_the_ecb_recipe_lists_what_it_lacks_and_then_runs(tab):
    needed = sv.data_example("ecb-table-7").recipe.columns()
    keys = files.keys_of("ecb-table-7")
    tab.set({"source": "ecb-table-7", f"{keys}bands": "none"})
    tab.set({f"{keys}sample.start": "first", f"{keys}sample.end": "last"})
    tab.upload("most.csv", csv_of(needed[:-1]))
    assert "No file holds GS10" in tab.text("results")
    tab.upload("GS10.csv", csv_of(["GS10"], seed=1))
    assert numbers(tab.ask())["estimator"].nunique() == 5


def test_names_that_look_like_code_stay_text(tab):
    tab.upload("<b>.csv", csv_of(HOSTILE))
    tab.build(*HOSTILE).set({f"{OWN}show.variable": "all"})
    for state in ({"view": "identification"}, *({"result": show} for show in SHOWS)):
        card = tab.ask(**state).cards[0]
        drawn = json.dumps(card.figure.to_plotly(1000))
        assert "<img" not in drawn
        assert "$" not in drawn
    card = tab.ask().cards[0]
    assert list(run_code(card)["variable"].unique()) == HOSTILE
    heading = load_workbook(io.BytesIO(tab.download("Excel workbook")))["Variables"][1][1:]
    assert [(cell.value, cell.data_type) for cell in heading] == [(one, "s") for one in HOSTILE]
    assert rb"\input{x}" not in tab.download("LaTeX")


def test_the_trust_check_waits_for_its_button_and_equals_the_library(client):
    state = {"source": "hours-1955", "view": "trust", "trust.samples": 20, "bands": "none"}
    invitation, fragility = client.ask(state).cards
    assert invitation.headline == "Should I trust this estimate of the technology shock?"
    assert "hours in differences" in fragility.sentence
    _, overlay, _, scores, _, fit = client.ask(state | {"trust.run": "true"}).cards
    expected = sv.trust(sv.Analysis.of_example("hours-1955", bands="none"), draws=20)
    on_impact = expected.summary().query("variable == 'hours' and horizon == 0")
    np.testing.assert_allclose(scores.table["Bias"], on_impact["bias"])
    assert "hold only for this economy" in scores.sentence
    assert overlay.table["estimate"].notna().all()
    assert "converged" in fit.sentence
    assert list(fit.table["CEV"]) == [0.986, 0.0056, 0.00953]


def test_the_check_obeys_the_shocks_size_and_the_matching(client):
    state = {"v": 2, "source": "monetary", "view": "trust", "bands": "none", "show.variable": 3}
    state |= {"trust.run": "true", "trust.samples": 10, "show.1.flip": "true"}
    state |= {"show.1.unit": 3, "show.1.amount": 0.25}
    answer, overlay, fragility, *_ = client.ask(state | {"trust.economy": "acel"}).cards
    assert "ACEL" in answer.headline
    np.testing.assert_allclose(overlay.table[["estimate", "truth", "median"]][:1], -0.25)
    np.testing.assert_allclose(fragility.table.query("horizon == 0")["estimate"], -0.25)
    words = [answer.headline, *(one.words for one in answer.findings), *answer.notices]
    assert not any(word in " ".join(words) for word in ("hours", "technology"))
    obstacle, _ = client.ask(state | {"trust.as.2": "-"}).cards
    assert "Nothing in this economy stands for prices" in obstacle.findings[0].words


def test_the_trust_check_runs_on_the_tabs_own_model(tab):
    text = """var zork frob; varexo e u;
        model(linear); zork = zork(-1) + e; frob = 0.5 * frob(-1) + 0.3 * e + u; end;
        shocks; var e; stderr 1; var u; stderr 1; end; varobs zork frob;"""
    receipt = tab.client.http.post("/_svar/upload/model?name=mine.mod", data=text).json
    tab.private = _without_none(receipt["private"])
    tab.set({"source": "hours-1955", "bands": "none", "trust.economy": "model"})
    result = tab.set({"trust.run": "true", "trust.as.2": "frob"}).ask("trust")
    np.testing.assert_allclose(result.cards[3].table["Truth"], 0.3)
    assert "frob" not in str(result.state.link)


@pytest.mark.parametrize(
    "state",
    [{"view": "variables"}, {"view": "checks"}, {"view": "trust"}, {"result": "correlations"}, {}],
    ids=str,
)
def test_a_name_reads_as_words_on_the_screen(client, state):
    assert "consumption_share" not in (shown := _on_the_screen(client.ask(state)))
    assert "consumption share" in shown


def _on_the_screen(result):
    labels = [
        (one.option.label, [label for _, label in getattr(one.option, "choices", ())])
        for key, one in result.state.fields.items()
        if ".v." not in key  # The editor of the variables names them as they were typed.
    ]
    cards = [(card.frame(), card.values(900)) for card in result.cards]
    return to_json_plotly([labels, cards])


def test_downloads_keep_a_name_as_it_is(client):
    assert "consumption_share" in set(
        client.csv({"view": "checks", "show.check": "all"}, "unit-roots")["Variable"]
    )
    text = "PCEC_GDP, r_star and real_wage, but not max_lags"
    assert in_words(text, ["PCEC_GDP", "r_star", "real_wage"]) == text.replace("l_w", "l w")
