"""Links of version 1 open on the same view, with the same controls and numbers."""

import json
from io import BytesIO
from urllib.parse import parse_qsl

import pandas as pd
import pytest

from tests.lab.client import Client
from tests.release.pinned import FILES, assert_holds, assert_pinned, stored


@pytest.fixture(scope="module")
def cache_dir(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


def finished(client, state, **body):
    """The last reply to a browser that keeps asking."""
    while True:
        reply = client.post("answer", state, **body).json
        if reply["progress"] is None:
            return reply


def card_table(client, state, card, **body):
    response = client.post("export", state, card=card, kind="csv", **body)
    assert response.status_code == 200, card
    return pd.read_csv(BytesIO(response.data))


@pytest.mark.parametrize("link", stored("links.json"))
def test_a_link_opens_as_it_did(link, cache_dir):
    pinned = stored("links.json")[link]
    path, _, query = link.partition("?")
    client, state = Client(cache_dir, path), dict(parse_qsl(query))
    assert client.http.get(f"/{link}").status_code == 200

    reply = finished(client, state, opening=True)
    assert (reply["failed"], set(reply["dropped"]) - {"v"}) == (False, set())
    assert "this link" not in json.dumps(reply["regions"]["messages"]).lower()

    opened = client.ask(state, opening=True)
    assert opened.view.name == pinned["view"]
    now = {key: one.option.to_text(one.value) for key, one in opened.state.fields.items()}
    then = dict(parse_qsl(pinned["controls"], keep_blank_values=True))
    # A control that the link leaves alone may go, but it may not start from another value.
    kept = then.keys() & (now.keys() | state.keys())
    assert {key: now.get(key) for key in kept} == {key: then[key] for key in kept}

    for card, excerpt in pinned["cards"].items():
        assert_holds(card_table(client, state, card), excerpt, card)


@pytest.mark.parametrize(
    ("page", "file", "view", "card"),
    [
        ("data", "three-series.json", "results", "responses"),
        ("model", "matrices.txt", "truth", "true-responses"),
    ],
)
def test_a_stored_file_opens_on_its_page(page, file, view, card, tmp_path):
    client = Client(tmp_path, page)
    content = (FILES / file).read_bytes()
    receipt = client.http.post(f"/_svar/upload/{page}?name={file}", data=content).json
    state = {key: text for key, text in receipt["changes"].items() if text is not None}
    state["view"] = view
    private = {key: value for key, value in receipt["private"].items() if value is not None}
    assert not finished(client, state, private=private)["failed"]
    assert_pinned(f"{file} on its page", card_table(client, state, card, private=private))


@pytest.mark.parametrize("prefix", ["/", "/svar/"])
def test_the_routes_stay(prefix, cache_dir):
    client = Client(cache_dir, url_prefix=prefix)
    for address in ("/healthz", f"{prefix}healthz"):
        assert client.http.get(address).json.keys() >= {"status", "cache", "compiling"}
    for page in ("", "compare", "bands", "data", "model", "papers", "learn"):
        assert client.http.get(prefix + page).mimetype == "text/html"
        assert client.http.get(prefix + page).status_code == 200
    for inbox in ("data", "more-data", "model"):
        assert client.http.post(f"{prefix}_svar/upload/{inbox}?name=empty").status_code == 200

    state = {"draws": 20, "estimators": "long-run"}
    assert finished(client, state)["query"] == "?v=1&draws=20&estimators=long-run"
    for kind, words in [
        ("csv", "estimator,"),
        ("latex", "\\toprule"),
        ("code", "sv.monte_carlo"),
        ("table", "long-run"),
    ]:
        assert words in client.post("export", state, card="responses", kind=kind).text


def test_a_script_still_signs_in_with_the_password(cache_dir):
    http = Client(cache_dir, password="a long phrase").http
    assert http.get("/healthz").status_code == 200
    assert http.get("/_dash-layout").status_code == 401
    assert http.get("/_dash-layout", auth=("", "a long phrase")).status_code == 200
