"""A link of any version opens what it meant, and becomes one of today's."""

from urllib.parse import parse_qsl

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
