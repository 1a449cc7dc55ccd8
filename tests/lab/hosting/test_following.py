"""What the user has changed follows them between Lab, Compare and Confidence bands."""

from urllib.parse import parse_qsl

import pytest

import svar_core as sv
from svar_lab.hosting.application import load_pages
from svar_lab.hosting.replies import Question, answer
from svar_lab.kit.links import LINK_VERSION
from tests.lab.client import Client
from tests.lab.views.test_model import TEXT

LAB = ""


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), work_budget=30)


class Tab:
    """Keeps the trail as assets/following.js does."""

    def __init__(self, client, page, private=None, **state):
        self.client, self.private = client, private or {}
        self.trail = {"page": page, "arrived": {}, "carried": {}}
        self.state = {key: str(value) for key, value in state.items()}

    def change(self, changes):
        merged = self.state | changes
        self.state = {key: text for key, text in merged.items() if text is not None}
        return self

    def go(self, page):
        """The settings in the link, which must open without a notice."""
        found = self.client.post("follow", self.state, to=page, private=self.private, **self.trail)
        self.state = found.json["state"]
        self.trail = {"page": page, "arrived": self.state, "carried": found.json["carried"]}
        link = dict(parse_qsl(found.json["query"][1:]))
        assert link.pop("v", LINK_VERSION) == LINK_VERSION
        return link


def test_only_what_was_changed_follows_and_each_page_keeps_its_own_defaults(client):
    assert Tab(client, LAB, view="shares", show="bias").go("compare") == {}
    changed = {"economy": "rbc-ckm", "rho_l": "0.9", "sample_size": "120", "lags": "6"}
    tab = Tab(client, LAB, view="shares", **changed)
    assert tab.go("compare") == tab.go("bands") == tab.go(LAB) == changed
    assert tab.change({"rho_l": None}).go("bands").keys() == changed.keys() - {"rho_l"}


def test_the_shock_follows_with_its_economy(client):
    chosen = {"economy": "nk-three-shock", "true_shock": "supply"}
    tab = Tab(client, LAB, **chosen)
    assert tab.go("compare") == tab.go("bands") == tab.go(LAB) == chosen


def test_a_value_survives_a_page_where_it_is_the_default_or_has_no_control(client):
    tab = Tab(client, LAB, horizon=20, bandwidth=30)
    assert tab.go("bands") == {}
    assert tab.go("compare") == {"cev-nw.bandwidth": "30"}
    assert tab.change({"cev-nw.bandwidth": "12"}).go(LAB) == {"horizon": "20", "bandwidth": "12"}


def test_a_list_of_estimators_and_a_single_one_translate_into_each_other(client):
    own = {"estimators": "lsf,long-run,long-run.2", "long-run.2.lags": "12"}
    tab = Tab(client, "compare", **own)
    assert tab.go(LAB) == {"estimators": "lsf,long-run"}
    assert tab.go("bands") == {"estimator": "lsf"}
    assert tab.go("compare") == own
    tab.go("bands")
    assert tab.change({"estimator": "cev-am"}).go(LAB) == {"estimators": "cev-am,lsf,long-run"}
    found = Tab(client, "bands", estimator="cev-nw").go("compare")
    assert found == {"estimators": "cev-nw,long-run,max-share,two-step"}


def test_a_parameter_that_a_change_of_economy_reset_does_not_come_back(client):
    tab = Tab(client, LAB, rho_l=0.9)
    tab.go("compare")
    tab.change({"economy": "nk-small", "rho_l": None}).go(LAB)
    assert tab.change({"economy": "rbc-cev"}).go("compare") == {}


@pytest.mark.parametrize(("draws", "page"), [("10", "compare"), ("20000", "bands")])
def test_a_value_that_a_page_would_refuse_stays_behind_and_is_found_again(client, draws, page):
    others = {"rho_l": "0.9", "seed": "7"}
    tab = Tab(client, LAB, draws=draws, **others)
    assert tab.go(page) == others
    assert tab.go(LAB) == others | {"draws": draws}


@pytest.mark.parametrize("economy", sv.ECONOMIES)
def test_every_economy_arrives_without_a_word_about_links(client, economy):
    tab = Tab(client, LAB, economy=economy, draws=20, estimators="long-run", sample_size=80)
    link = tab.go("compare")
    assert link.get("economy", "rbc-cev") == economy
    compare = next(page for page in load_pages() if page.path == "compare")
    result = answer(compare, Question({"v": LINK_VERSION, **link}, opening=True), client.runner)
    assert not result.error
    assert not [notice for notice in result.state.notices if "link" in notice]


def test_a_models_names_follow_beside_the_link_and_never_in_it(client):
    private = {"model": {"name": "mine.mod", "text": TEXT}}
    state = {"economy": "own", "estimators": "max-share", "target": "zork"}
    tab = Tab(client, LAB, private, **state)
    assert tab.go("compare") == {"economy": "own", "estimators": "max-share"}
    assert tab.state["max-share.target"] == "zork"


def test_a_malformed_trail_is_refused(client):
    assert client.post("follow", {}, to="compare", carried=["lags"]).status_code == 400
