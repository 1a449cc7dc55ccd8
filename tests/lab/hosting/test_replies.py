"""Links, errors and downloads, which every page shares."""

import json

import pytest

from svar_core import ESTIMATORS
from svar_lab.kit import looks_of
from svar_lab.kit.looks import LOOKS
from tests.lab import toy_page
from tests.lab.client import Client


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), "toy", [toy_page.page], url_prefix="/in/")


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"count": "-1"}, "Count must be a whole number from 1 to 5,000"),
        ({"count": "13"}, "Thirteen is unlucky"),
        ({"view": "nowhere"}, "'chart', 'list'"),
        ({"colour": "red"}, "do not apply here: colour"),
        ({"v": "99"}, "another version"),
    ],
)
def test_an_impossible_link_falls_back_with_a_notice(toy, link, words):
    result = toy.ask(link, opening=True)
    assert words in " ".join(result.state.notices)
    assert result.cards[0].sentence == "Sum 14."
    assert result.state.link == {}


@pytest.mark.parametrize("text", ["0", "many", "13"])
def test_an_impossible_entry_is_marked_and_the_old_cards_stay(toy, text):
    shapes = {"cards": toy.post("answer", {}).json["regions"]["cards"]["shape"]}
    reply = toy.post("answer", {"count": text}, shapes=shapes).json
    assert reply["failed"]
    assert "cards" not in reply["regions"]
    assert toy.ask({"count": text}).state.fields["count"].error


def test_frames_are_sent_only_when_their_shape_changes(toy):
    shapes = {name: one["shape"] for name, one in toy.post("answer", {}).json["regions"].items()}

    def rebuilt(state):
        regions = toy.post("answer", state, shapes=shapes).json["regions"]
        return [name for name, region in regions.items() if "frame" in region]

    assert rebuilt({"count": 9}) == []
    assert rebuilt({"view": "list"}) == ["cards"]


def test_only_the_values_that_changed_are_sent(toy):
    regions = toy.post("answer", {}).json["regions"]
    held = [stamp for region in regions.values() for stamp in region["stamps"]]

    def sent(state):
        regions = toy.post("answer", state, held=held).json["regions"]
        return [json.loads(text) for one in regions.values() for text in one["fresh"].values()]

    assert sent({}) == []
    changed = sent({"count": 9})
    assert {"text": "Sum 204."} in [properties for _, properties in changed]
    assert not any(str(name).startswith("title:") for name, _ in changed)


def test_a_fault_of_ours_reaches_the_log_and_not_the_visitor(toy, caplog):
    response = toy.post("answer", {"count": 14})
    assert response.json["failed"]
    assert "internal detail" not in response.text
    assert "internal detail" in caplog.text


@pytest.mark.parametrize("body", [[], {"state": [1]}, {"state": {"count": 1}}, {"width": "wide"}])
def test_malformed_requests_are_refused(toy, body):
    assert toy.http.post("/in/_svar/answer", json=body).status_code == 400


def test_an_unknown_page_and_a_lost_upload_are_said_in_words(toy):
    assert "no page at this address" in toy.post("answer", {}, page="nowhere").text
    result = toy.ask({"view": "list"}, private={"token": "expired"})
    assert "upload it again" in str(result.error)


def test_text_stays_text_in_downloads(toy):
    state = {"view": "list", "sort.squares": "-square"}
    table = toy.csv(state, "squares")
    assert table["square"].tolist() == [9, 4, 1, 0]
    assert set(table["text"]) == {"'" + toy_page.HOSTILE}
    latex = toy.post("export", state, card="squares", kind="latex").text
    assert r"text: =\textless{}b\textgreater{}x" in latex
    assert r"\$1\_\$ \textbackslash{}input." in latex


def test_every_estimator_has_its_own_colour_and_marker():
    assert set(ESTIMATORS) <= set(LOOKS)
    assert len({look.colour for look in LOOKS.values()}) == len(LOOKS)
    assert len({look.marker for look in LOOKS.values()}) == len(LOOKS)
    first, again = looks_of(["lsf", "lsf"])
    assert first.colour == again.colour
    assert first.dash != again.dash
