"""The steps of Your data before its results: designs, variables, the model and the scheme."""

import json
import re

import numpy as np
import pytest
from plotly.io.json import to_json_plotly

import svar_core as sv
from svar_core.analysis.study_file import study_bytes
from svar_core.data.simulated import SIMULATED_NOTE
from svar_core.figures import Figure
from svar_lab.exports.paper import paper_files
from svar_lab.hosting.replies import Question, reply
from svar_lab.kit import Chart, Ordering, Visit
from svar_lab.kit.fields import Field
from svar_lab.kit.form import State
from svar_lab.kit.links import migrated
from svar_lab.views.data import files
from svar_lab.views.data.controls import STEPS, controls
from svar_lab.views.data.sources import DESIGN
from tests.core.data.fred_layout import fred_file
from tests.lab.client import Client
from tests.lab.views.test_data import Tab, csv_of

MENTION = re.compile("(?i)(?:hours|productivity).{0,40}")
KEYS = files.keys_of("design.monetary")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), "data")


@pytest.fixture
def monetary(client):
    tab = Tab(client)
    tab.upload("current.csv", fred_file())
    return tab.set({"v": "2", DESIGN: "monetary", f"{KEYS}bands": "none"})


def analysis_of(client, state, private=None):
    """What the controls come to."""
    question = Question(state)
    given = migrated("data", question.settings, question.version)
    private = private or {}
    return controls(Visit(State(given, tab=private), private, client.runner)).analysis


def built(tab):
    return analysis_of(tab.client, tab.state, tab.private)


def in_sight(result):
    parts = [part for section in result.visit.panel.parts for part in section.parts]
    return {one.key.removeprefix(KEYS) for one in parts if isinstance(one, Field)}


def test_each_step_shows_only_its_own_controls(monetary):
    shown = {step: in_sight(monetary.ask(step)) for step in STEPS}
    keys = [key for step in STEPS for key in shown[step]]
    assert len(keys) == len(set(keys))
    assert "role.output" in shown["files"]
    assert {"v.1.log", "sample.end"} <= shown["variables"]
    assert {"lags", "deterministic", "prior", "dof_adjust"} <= shown["checks"]
    assert {"e.1.ordering", "e.1.direction", "e.1.form.2"} <= shown["identification"]


@pytest.mark.parametrize("method", sv.ESTIMATORS)
def test_no_control_mentions_hours_unless_the_data_do(monetary, method):
    result = monetary.set({f"{KEYS}e.1.method": method}).ask("identification")
    regions = reply(result, Question())["regions"]
    assert not MENTION.findall(to_json_plotly(regions))


@pytest.mark.parametrize("step", list(STEPS)[1:])
def test_no_step_mentions_hours_unless_the_data_do(monetary, step):
    monetary.set({f"{KEYS}trust.economy": "long-var"})  # A built-in one lists its own variables.
    assert not MENTION.findall(monetary.text(step))


def test_a_new_pick_for_a_part_is_all_that_a_design_needs(monetary):
    monetary.set({f"{KEYS}role.output": "UNRATE", f"{KEYS}role.commodity_prices": "NONBORRES"})
    series = {"output": "UNRATE", "commodity_prices": "NONBORRES"}
    expected = sv.Analysis.of_design("monetary", sv.read_file(fred_file()), series)
    assert built(monetary).recipe == expected.recipe
    assert built(monetary).estimators[0].settings == expected.estimators[0].settings


def test_a_design_asks_for_what_it_cannot_guess(client):
    tab = Tab(client)
    tab.upload("mine.csv", csv_of(["gdp", "a", "b"]))
    tab.set({DESIGN: "monetary", f"{KEYS}bands": "none", f"{KEYS}lags": "2"})
    assert "Pick a series for prices and policy rate" in tab.text("results")
    tab.set({f"{KEYS}role.prices": "a", f"{KEYS}role.interest_rate": "a"})
    assert "cannot play both" in tab.text("results")
    assert built(tab.set({f"{KEYS}role.interest_rate": "b"})).estimators[0].settings["lags"] == 2


def test_freds_codes_are_one_press_away(monetary):
    parts = [part for one in monetary.ask("variables").visit.panel.parts for part in one.parts]
    listing = next(one for one in parts if one.shape == "live:variables")
    monetary.set(json.loads(getattr(listing.children[-1].children[-1], "data-set")))
    described = [one.describe() for one in built(monetary).recipe.formulas]
    assert described == ["Δ 100 log(GDPC1)", "Δ Δ 100 log(GDPCTPI)", "Δ FEDFUNDS"]
    assert "Use FRED" not in monetary.text("variables")
    _, *tiles = monetary.ask("variables").cards
    assert tiles[1].sentence == "The second difference of 100 × the log of GDPCTPI."
    prices = 100 * np.log(sv.read_series(fred_file())["GDPCTPI"][:"2007"])
    np.testing.assert_allclose(tiles[1].figure.panels[0].layers[0].y, np.diff(prices, 2))


def test_each_variable_has_its_unit_root_reading(client):
    _, *tiles = client.ask({"view": "variables"}).cards
    assert [one.footnote.partition(":")[0] for one in tiles] == [
        "Looks stationary",
        "Looks non-stationary",
        "Looks non-stationary",
    ]


@pytest.mark.parametrize(
    "fault",
    [
        {"sample.start": "1900Q1"},
        {"lags": "40"},
        {"lags": "many"},
        {"role.prices": ""},
        {"role.prices": "GONE"},
        {"v.1.name": "prices"},
        {"v.2.series": ""},
        {"v.4.series": ""},
        {"v.2.scale": "0"},
    ],
    ids=str,
)
def test_a_failed_step_keeps_everything_entered_so_far(monetary, fault):
    work = {"v.1.detrend": "linear", "prior": "flat", "e.1.ordering": "2,1,4", "horizon": "7"}
    work |= {"e.1.shock": "2", "e.1.form.2": "difference", "unit": "2", "e.1.variables": "1,2,4"}
    monetary.set({KEYS + key: text for key, text in work.items()})
    before = built(monetary).key
    monetary.set({KEYS + key: text for key, text in fault.items()})
    for step in ("files", "variables", "identification", "results"):
        monetary.set(dict.fromkeys(monetary.ask(step).state.dropped))  # As the browser does.
    assert built(monetary.set(dict.fromkeys(KEYS + key for key in fault))).key == before


def test_trying_another_design_keeps_the_first_ones_settings(monetary):
    monetary.set({f"{KEYS}lags": "2", DESIGN: "blanchard-quah"})
    assert built(monetary).estimators[0].settings["lags"] == 8
    assert built(monetary.set({DESIGN: "monetary"})).estimators[0].settings["lags"] == 2


def test_the_divisor_is_t_minus_k_save_in_old_links_and_study_files(client):
    def divisors(state, private=None):
        return {
            one.settings["dof_adjust"] for one in analysis_of(client, state, private).estimators
        }

    assert divisors({"v": "2"}) == {True}
    assert divisors({"v": "1"}) == divisors({"source": "ecb"}) == {False}
    tab = Tab(client)
    tab.upload("old.json", study_bytes(sv.Analysis.of_example("hours-1955")))
    assert divisors(tab.state | {"v": "2"}, tab.private) == {False}


def test_estimators_share_the_var_unless_one_has_its_own(monetary):
    monetary.set({f"{KEYS}e.order": "1,2", f"{KEYS}deterministic": "none", f"{KEYS}e.2.lags": "2"})
    var, projection = built(monetary).estimators
    assert projection.name == "local-projection"
    assert projection.settings["shock"] == "interest_rate"
    assert [one.settings["deterministic"] for one in (var, projection)] == ["none", "none"]
    assert [one.settings["lags"] for one in (var, projection)] == [4, 2]
    assert "has its own lag length" in monetary.text("checks")


def test_an_exogenous_series_leaves_the_ordering(monetary):
    monetary.set({f"{KEYS}exogenous": "2", f"{KEYS}exclude": "2001", f"{KEYS}v.2.name": "cpi"})
    result = monetary.ask("identification")
    assert result.state.fields[f"{KEYS}e.1.ordering"].value == ("1", "4")
    assert set(result.cards[0].table["variable"]) == {"output", "interest_rate"}
    assert "exogenous cpi, without 2001" in monetary.text("results")


def test_the_name_monetary_stays_with_the_rates_shock(monetary):
    assert built(monetary.set({f"{KEYS}v.4.name": "rate"})).shock_names == ("monetary",)
    assert built(monetary.set({f"{KEYS}e.1.shock": "1"})).shock_names == ()
    for method, names in {"sign": ("monetary",), "max-share": (), "vecm": ()}.items():
        changes = {f"{KEYS}e.1.*": None, f"{KEYS}e.1.method": method}
        assert built(monetary.set(changes)).shock_names == names


def test_names_that_go_by_place_do_not_outlast_a_new_order(client):
    def names(**state):
        return analysis_of(client, {"v": "2", **state}).shock_names

    assert names(source="fiscal") == ("spending", "tax", "output")
    assert names(source="fiscal", **{"v.order": "2,1,3"}) == ()
    assert names(source="oil", **{"e.1.ordering": "1,3,2"}) == ("oil supply",)


def test_restrictions_follow_a_renamed_variable(client):
    state = {"v": "2", "source": "monetary-signs", "v.2.name": "cpi"}
    assert "cpi < 0" in analysis_of(client, state).estimators[0].settings["restrictions"][1]


@pytest.mark.parametrize("step", ["variables", "identification", "results"])
def test_a_simulated_example_says_so_in_every_figure(client, step):
    result = client.ask({"source": "oil", "view": step, "bands": "none"})
    assert SIMULATED_NOTE in result.state.notices
    charts = [one for one in result.cards if isinstance(one, Chart)]
    assert charts
    assert all("simulated data" in one.figure.x_title for one in charts)


def test_so_does_every_figure_for_a_paper(monkeypatch):
    monkeypatch.setattr(Figure, "to_bytes", lambda figure, *_: figure.x_title.encode())
    written = paper_files(sv.analyse(sv.Analysis.of_example("fiscal", bands="none", horizon=2)))
    titles = [content for name, content in written.items() if name.endswith(".pdf")]
    assert len(titles) > 2
    assert all(b"simulated data" in title for title in titles)


def test_an_ordering_holds_every_word_once():
    choices = tuple((word, word) for word in "abc")
    option = Ordering(name="o", label="Order", explanation="", choices=choices, default=("c",))
    assert option.default == ("c", "a", "b")
    assert option.check("b,gone,b") == ("b", "a", "c")
