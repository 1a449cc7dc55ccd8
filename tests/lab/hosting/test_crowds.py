"""What lets one server hold a large class: repeated replies, and long jobs that give way."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from io import StringIO

import pandas as pd
import pytest

from svar_lab.jobs import runner
from tests.lab import toy_page
from tests.lab.client import Client


@pytest.fixture
def counted(tmp_path):
    """The toy page, with a list that grows each time the page is run."""
    runs = []

    def controls(visit):
        runs.append(visit)
        return toy_page.page.controls(visit)

    toy_page.COMPUTED.clear()
    return Client(tmp_path, "toy", [replace(toy_page.page, controls=controls)]), runs


def test_a_repeated_question_gets_the_same_reply_without_running_the_page(counted):
    toy, runs = counted
    first = toy.post("answer", {"count": 5}).json
    assert toy.post("answer", {"count": 5}).json == first
    assert len(runs) == 1
    assert "Sum 55." in toy.post("answer", {"count": 6}).text
    toy.post("answer", {"count": 5}, width=400)
    assert len(runs) == 3


def test_each_browser_gets_just_the_values_that_it_lacks(counted):
    toy, _ = counted
    stamps = toy.post("ahead", {"count": 5}).json["regions"]["cards"]["stamps"]
    for held in (stamps[1:], [], stamps[:1]):
        fresh = toy.post("answer", {"count": 5}, held=held).json["regions"]["cards"]["fresh"]
        assert set(fresh) == set(stamps) - set(held)


@pytest.mark.parametrize(
    ("state", "private"),
    [({"count": 13}, {}), ({"count": 200, "slow": True}, {}), ({}, {"token": "mine"})],
    ids=["refused", "unfinished", "private"],
)
def test_other_replies_are_never_repeated(counted, state, private):
    toy, runs = counted
    for _ in range(2):
        toy.post("answer", state, private=private)
    assert len(runs) == 2


def test_a_long_job_waits_while_a_slider_is_answered(counted, monkeypatch):
    toy, _ = counted
    reached, opened, compute = threading.Event(), threading.Event(), toy_page.Squares.compute
    order = []

    def held_up(job, index):
        if job.pieces == 1:
            reached.set()
            assert opened.wait(30)
        order.append(job.pieces)
        return compute(job, index)

    lane = toy.runner._quick_turns
    wait = lane.wait_until_empty
    monkeypatch.setattr(toy_page.Squares, "compute", held_up)
    monkeypatch.setattr(runner, "QUEUE_SECONDS", 30)
    monkeypatch.setattr(lane, "wait_until_empty", lambda time: (opened.set(), wait(time)))
    with ThreadPoolExecutor(1) as pool:
        pool.submit(toy.ask, {"count": 1})
        assert reached.wait(30)
        share = toy.ask_once({"count": 200, "slow": True}).visit.progress
        opened.set()
    assert order[:2] == [1, 200]
    assert 0 < share < 1


STUDY = {"v": 2, "estimators": "long-run,cev-am", "draws": 500}


@pytest.fixture
def swamped(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "SWAMPED_QUEUE", 0)
    return Client(tmp_path, slice_seconds=30)


def test_a_swamped_server_shows_the_first_samples_and_later_the_rest(swamped, tmp_path):
    rough = swamped.post("answer", STUDY, wants="anything").json
    assert (rough["rough"], rough["progress"]) == (True, 0.2)
    assert "100 of 500 simulated samples" in str(rough)
    with swamped.runner._quick_turns.place():
        assert swamped.post("answer", STUDY, wants="rest").status_code == 204
    whole = Client(tmp_path / "other", slice_seconds=30).post("answer", STUDY).json
    assert swamped.post("answer", STUDY, wants="rest").json == whole
    assert swamped.post("answer", STUDY, wants="anything", width=500).json["progress"] is None


def test_a_download_is_never_rough(swamped):
    swamped.post("answer", STUDY, wants="anything")
    table = swamped.post("export", STUDY, wants="anything", card="responses", kind="csv").text
    assert pd.read_csv(StringIO(table))["draws"].min() > 490


def test_downloads_are_made_one_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "READING_SECONDS", 0)
    toy = Client(tmp_path, "toy", [toy_page.page])
    wanted = {"card": "files", "kind": "file:Everything"}
    with toy.runner.turn_to_write():
        assert toy.post("export", {"view": "list"}, **wanted).status_code == 503
    assert toy.post("export", {"view": "list"}, **wanted).data == b"all"
