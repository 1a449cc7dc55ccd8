"""The password, limits, quotas, admission and headers, in one process."""

import gzip
import os
import re
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.errors import DataError, LimitError, OptionError
from svar_lab.hosting.application import load_pages
from svar_lab.jobs.limits import check_size
from svar_lab.jobs.uploads import Uploads
from svar_lab.settings import ServerSettings
from tests.lab.client import Client
from tests.lab.hosting import sums_page
from tests.lab.hosting.processes import wait_until


@pytest.fixture
def sums(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    return lambda **settings: Client(folder, "sums", [sums_page.page], **settings)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"))


def test_every_route_but_the_health_check_needs_the_password(tmp_path):
    client = Client(tmp_path, pages=load_pages(), password="open", url_prefix="/in/")
    rules = list(client.app.server.url_map.iter_rules())
    assert len(rules) > 10
    for rule in rules:
        for method in rule.methods:
            path = re.sub(r"<.*?>", "style.css", rule.rule)
            status = client.http.open(path, method=method, json={}).status_code
            assert status == (200 if rule.endpoint == "health" else 401), (method, rule)
    assert client.http.get("/in/assets/style.css", auth=("anyone", "open")).status_code == 200


def test_a_pass_works_on_every_worker_until_the_password_changes(sums):
    first = sums(password="old")
    assert first.http.post("/sums", data={"password": "old"}).status_code == 303
    cookie = first.http.get_cookie("svar_lab_pass")
    assert cookie.http_only
    for password, status in (("old", 200), ("new", 401)):
        other = sums(password=password).http
        other.set_cookie(cookie.key, cookie.value)
        assert other.get("/sums").status_code == status


def test_signing_in_leads_to_no_other_site_and_guesses_are_limited(sums):
    http = sums(password="open").http
    for path in ("/%2F/example.org/", "/%5Cexample.org"):
        assert re.match(r"/[^/\\]", http.post(path, data={"password": "open"}).location)
    statuses = [http.post("/", data={"password": "guess"}).status_code for _ in range(32)]
    assert statuses == [401] * 30 + [429] * 2
    assert http.get("/sums").status_code == 200, "Those who are in stay in."


def test_a_proxy_is_believed_only_if_the_settings_say_so(sums):
    for proxies in (0, 1):
        response = sums(proxies=proxies).http.get("/sums", headers={"X-Forwarded-Proto": "https"})
        assert ("Secure" in response.headers["Set-Cookie"]) == bool(proxies)


@pytest.mark.parametrize(
    ("route", "body", "status"),
    [
        ("_svar/answer", b"{", 400),
        ("_svar/answer", b"[" * 100_000, 400),
        ("_svar/answer", b'{"state": {"' + b"n" * 2000 + b'": "1"}}', 400),
        ("_svar/answer", str({"state": {str(n): "" for n in range(1001)}}).replace("'", '"'), 400),
        ("_svar/answer", b" " * 1_000_001, 413),
        ("_svar/export", b" " * 1_000_001, 413),
        ("_dash-update-component", 40_000_001, 413),
        ("_dash-update-component", b'{"output": "nowhere.children"}', 500),
        ("nowhere", b"{}", 405),
    ],
    ids=lambda value: str(value)[:22],
)
def test_hand_made_requests_get_one_sentence(lab, route, body, status):
    content = bytes(body) if isinstance(body, int) else body
    response = lab.http.post(f"/{route}", data=content, content_type="application/json")
    assert response.status_code == status
    assert list(response.json) == ["error"]
    assert len(response.text) < 120


def test_another_site_cannot_post(lab):
    headers = {"Sec-Fetch-Site": "cross-site"}
    assert lab.http.post("/_svar/answer", json={}, headers=headers).status_code == 403


@pytest.mark.parametrize("state", [{"lags": 49}, {"horizon": 201}, {"sample_size": 5001}])
def test_the_labs_limits_hold_whatever_is_sent(lab, state):
    assert lab.post("answer", state).json["failed"]


def test_limits_hold_on_the_job_itself():
    def noise(*shape):
        return pd.DataFrame(np.random.default_rng(1).normal(size=shape)).add_prefix("x")

    def bands(variables):
        return sv.estimate(noise(200, variables), "cholesky", lags=1).plan_bands()

    def analysis(*shape):
        data = noise(*shape)
        return sv.plan_analysis(sv.Analysis(data, sv.Recipe(list(data))))

    check_size(bands(12))
    check_size(analysis(5000, 12))
    beyond = {
        "13 variables": bands(13),
        "14 variables": analysis(200, 14),
        "6,000 observations": analysis(6000, 2),
        "49 lags": sv.plan_sweep("rbc-cev", "long-run", {"lags": [4, 49]}, sample_size=500),
        "5,001 observations": sv.plan_coverage("rbc-cev", sample_size=5001),
        "201 periods": sv.plan_monte_carlo("rbc-cev", horizon=201),
    }
    for words, job in beyond.items():
        with pytest.raises(LimitError, match=words):
            check_size(job)


def test_work_over_the_budget_is_offered_as_a_study_file(lab):
    reply = lab.post("answer", {"draws": 50_000_000, "rho_l": 0.9}).json
    assert re.search(r"about [\d,]+ seconds", str(reply["regions"]["messages"]))
    link, _, command = reply["regions"]["messages"]["frame"][-1]["props"]["children"]
    assert command["props"]["children"] == "svar-lab run study.toml"
    study = tomllib.loads(unquote(link["props"]["href"].partition(",")[2]))
    assert study["settings"]["draws"] == 50_000_000
    assert study["economies"][0]["parameters"]["rho_l"] == 0.9


def test_replies_are_compressed_and_carry_the_security_headers(lab):
    page = lab.http.get("/")
    policy = page.headers["Content-Security-Policy"]
    assert "unsafe" not in re.search(r"script-src[^;]*", policy)[0]
    assert page.headers["X-Content-Type-Options"] == "nosniff"
    script = re.search(r'src="(/_dash-component-suites[^"]*)"', page.text)[1]
    zipped = {"Accept-Encoding": "gzip"}
    for _ in range(2):
        assert (
            gzip.decompress(lab.http.get(script, headers=zipped).data) == lab.http.get(script).data
        )
    answer = lab.http.post("/_svar/answer", json={"page": "nowhere"}, headers=zipped)
    assert b"no page at this address" in gzip.decompress(answer.data)
    assert lab.http.get("/_dash-component-suites/dash/nothing.js").status_code == 404


def ask(client, job):
    """With a client of its own, as another thread needs."""
    state = {name: str(value) for name, value in job.state.items()}
    return client.app.server.test_client().post(
        "/_svar/answer", json={"page": "sums", "state": state}
    )


def test_long_jobs_leave_room_for_sliders_and_overload_is_told_to_wait(sums, diary, monkeypatch):
    monkeypatch.setenv("SVAR_LAB_THREADS", "2")
    client = sums(requests=4, slice_seconds=0.1)
    long, quick = [diary(100) for _ in range(3)], [diary(1) for _ in range(4)]
    held = [*long[:2], *quick[1:3]]
    with ThreadPoolExecutor(4) as room:
        try:
            for job in held:
                job.gate.touch()
            replies = [room.submit(ask, client, long[0])]
            wait_until(lambda: len(long[0].computed) == 2)  # Both threads are now stuck.
            assert quick[0].answer in ask(client, quick[0]).text

            replies += [room.submit(ask, client, job) for job in quick[1:3]]
            wait_until(lambda: quick[1].computed and quick[2].computed)
            assert ask(client, quick[3]).status_code == 503, "Its turn did not come."

            twice = [room.submit(ask, client, job) for job in long[1:2]]
            wait_until(lambda: client.runner._long_turns.crowded)
            assert client.http.post("/_svar/answer", json=[]).status_code == 503
            busy = ask(client, long[2])
            assert (busy.status_code, busy.headers["Retry-After"]) == (503, "2")
            assert client.http.get("/healthz").status_code == 200
        finally:
            for job in held:
                job.gate.unlink()
    assert {one.result().status_code for one in replies + twice} == {200}
    assert quick[3].answer in ask(client, quick[3]).text


@pytest.fixture
def uploads(tmp_path):
    """8 MB in all, so 4 MB for an address and 1 MB for a visitor."""
    return Uploads(ServerSettings(cache_dir=tmp_path, upload_megabytes=8), None)


def test_a_visitor_pushes_out_only_their_own_uploads(uploads, tmp_path):
    mine = uploads.keep("mine", "me", "here")
    theirs = [uploads.keep(bytes(400_000), "greedy", "here") for _ in range(50)]
    assert uploads.get(mine, "me") == "mine"
    assert uploads.get(theirs[-1], "greedy") == uploads.get(theirs[-2], "greedy")
    with pytest.raises(DataError, match="upload it again"):
        uploads.get(theirs[-3], "greedy")
    assert sum(path.stat().st_size for path in (tmp_path / "uploads").iterdir()) < 1e6
    with pytest.raises(LimitError, match="1 MB"):
        uploads.get(uploads.keep(bytes(1_000_001), "greedy", "here"), "greedy")


def test_new_cookies_do_not_fill_the_server(uploads):
    tokens = [uploads.keep(bytes(900_000), f"cookie {n}", "there") for n in range(20)]
    assert uploads.get(tokens[0], "cookie 0")
    with pytest.raises(LimitError, match="no room"):
        uploads.get(tokens[4], "cookie 4")
    assert uploads.get(uploads.keep("mine", "me", "here"), "me") == "mine"


def test_uploads_and_their_results_expire_and_leave_the_disk(sums):
    client = sums()
    private = client.http.post("/keep", data="brief").json
    assert "BRIEF" in client.post("answer", {"view": "upload"}, private=private).text
    folder = client.runner.settings.cache_dir
    files = [*(folder / "uploads").iterdir(), *(folder / "derived").iterdir()]
    assert len(files) == 3
    assert not list((folder / "results").iterdir())
    then = time.time() - 4.01 * 3600
    for path in files:
        os.utime(path, (then, then))
    assert "no longer has" in sums().post("answer", {"view": "upload"}, private=private).text
    assert not any(path.exists() for path in files)


@pytest.mark.parametrize(
    "given", ["WORKERS=0", "REDIS_URL=redis:6379", "BIND=8050", "LOG_LEVEL=all", "URL_PREFIX=/../"]
)
def test_a_bad_setting_is_named(given):
    name, text = f"SVAR_LAB_{given}".split("=")
    with pytest.raises(OptionError, match=name):
        ServerSettings.from_environment({name: text})


def test_the_manual_lists_every_setting():
    manual = (Path(__file__).parents[3] / "docs" / "hosting.md").read_text()
    listed = set(re.findall(r"^\| `SVAR_LAB_(\w+)`", manual, re.MULTILINE))
    assert listed == {one.name.upper() for one in fields(ServerSettings)} | {"THREADS"}
