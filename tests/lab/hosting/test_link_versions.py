"""A link of any version opens what it meant, and becomes one of today's."""

from urllib.parse import parse_qsl

import pytest

from svar_lab.kit import links
from tests.lab import toy_page
from tests.lab.client import Client


def upgraded(state, reply):
    """The state as the browser holds it after this reply."""
    return {key: text for key, text in (state | reply["upgrade"]).items() if text is not None}


def test_the_steps_run_in_turn_from_the_links_own_version(monkeypatch):
    steps = {one: lambda path, old, one=one: {"seen": old["seen"] + path + one} for one in "123"}
    monkeypatch.setattr(links, "MIGRATIONS", steps)
    seen = [links.migrated("p", {"seen": ""}, version)["seen"] for version in [*"1234", "x", ""]]
    assert seen == ["p1p2p3", "p2p3", "p3", "", "", ""]


def test_the_browser_is_told_of_a_renamed_setting(monkeypatch, tmp_path):
    monkeypatch.setattr(links, "MIGRATIONS", {"0": lambda _, old: {"count": old["number"]}})
    toy, old = Client(tmp_path, "toy", [toy_page.page]), {"v": "0", "number": "5"}
    assert toy.ask(old, opening=True).state.notices == []
    reply = toy.post("answer", old, opening=True).json
    assert dict(parse_qsl(reply["query"][1:])) == old
    assert upgraded(old, reply) == {"v": links.LINK_VERSION, "count": "5"}


@pytest.mark.parametrize(
    ("path", "link", "view"),
    [
        ("", "v=1&draws=20", "responses"),
        ("", "draws=20&lags=2", "responses"),
        ("", "v=1&view=&draws=20", "responses"),
        ("", "v=1&view=shares&draws=20", "shares"),
        ("", "v=2&draws=20", "overview"),
        ("learn", "v=1", "restriction"),
        ("learn", "restriction.step=try", "restriction"),
    ],
)
def test_the_address_and_the_upgraded_state_open_the_same_numbers(tmp_path, path, link, view):
    client, state = Client(tmp_path, path), dict(parse_qsl(link, keep_blank_values=True))
    opened = client.ask(state, opening=True)
    assert (opened.view.name, opened.state.notices) == (view, [])

    reply = client.post("answer", state, opening=True).json
    today = upgraded(state, reply)
    next_address = dict(parse_qsl(client.post("answer", today).json["query"][1:]))
    assert today["v"] == "2" == next_address.get("v", "2")
    for same in (dict(parse_qsl(reply["query"][1:])), today, next_address):
        again = client.ask(same, opening=True)
        assert again.view.name == view
        assert [card.values(900) for card in again.cards] == [
            card.values(900) for card in opened.cards
        ]


def test_what_a_tab_remembers_does_not_make_a_bare_address_old(tmp_path):
    reply = Client(tmp_path).post("answer", {"draws": 20}, remembered=["draws"], opening=True).json
    assert reply["regions"]["cards"]["shape"].startswith("overview/")
    assert reply["upgrade"] == {"v": "2"}
