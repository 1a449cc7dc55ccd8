"""Positions computed ahead: the same replies as any, from time that nobody else wants."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace

import pytest

from svar_lab import kit
from svar_lab.jobs.runner import ReadingTask
from tests.lab import toy_page
from tests.lab.client import Client


@pytest.fixture
def toy(tmp_path):
    toy_page.COMPUTED.clear()
    return Client(tmp_path, "toy", [toy_page.page])


@dataclass
class Gate:
    reached: threading.Event = field(default_factory=threading.Event)
    opened: threading.Event = field(default_factory=threading.Event)


@pytest.fixture
def gates(monkeypatch):
    """By count. Each holds up the first piece that is computed for its count."""
    gates, compute = {7: Gate(), 8: Gate()}, toy_page.Squares.compute

    def held_up(job, index):
        if (gate := gates.get(job.pieces)) and index == 0 and not gate.reached.is_set():
            gate.reached.set()
            assert gate.opened.wait(30)
        return compute(job, index)

    monkeypatch.setattr(toy_page.Squares, "compute", held_up)
    return gates


def patient(tmp_path, **settings):
    toy_page.COMPUTED.clear()
    return Client(tmp_path, "toy", [toy_page.page], slice_seconds=30, **settings)


def test_a_reply_sent_ahead_is_the_real_one_and_its_result_is_cached(tmp_path):
    first, second = (Client(tmp_path / name, slice_seconds=30) for name in "ab")
    state = {"variance_ratio": 0.7, "draws": 600, "estimators": "long-run"}
    real = first.post("answer", state, width=700).json
    assert second.post("ahead", state, width=700).json == real

    toy = patient(tmp_path)
    assert toy.post("ahead", {"count": 5}).json == toy.post("answer", {"count": 5}).json
    assert toy_page.COMPUTED == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("count", [13, 14, "many"])
def test_an_error_is_not_sent_ahead(toy, count):
    assert toy.post("ahead", {"count": count}).status_code == 204


def test_a_long_job_is_neither_begun_nor_continued(tmp_path, toy):
    assert toy.post("ahead", {"count": 99, "slow": True}).status_code == 204
    assert toy_page.COMPUTED == []

    state = {"count": 20, "slow": True}
    assert (
        Client(tmp_path, "toy", [toy_page.page], slice_seconds=0.01).ask_once(state).visit.progress
    )
    assert patient(tmp_path).post("ahead", state).status_code == 204
    assert toy_page.COMPUTED == []


SMALL_PARTS = [toy_page.Squares(count, 0.01) for count in range(1, 30)]


@pytest.mark.parametrize(
    "work",
    [
        lambda visit, note: visit.run_parts(toy_page.Squares(435, 0.01), SMALL_PARTS, list),
        lambda visit, note: visit.run(kit.Task("one long piece", 0.5, note), str),
        lambda visit, note: visit.run(ReadingTask("a file", 0, note), str),
    ],
    ids=["a long job in quick parts", "a piece that cannot be interrupted", "reading a file"],
)
def test_work_that_could_hold_up_a_visitor_is_not_begun(tmp_path, work):
    def cards(visit, job):
        return [kit.Text("Done", str(work(visit, lambda: toy_page.COMPUTED.append(0))))]

    toy_page.COMPUTED.clear()
    page = replace(toy_page.page, views=[kit.View("only", "Only", cards)])
    assert Client(tmp_path, "toy", [page]).post("ahead", {}).status_code == 204
    assert toy_page.COMPUTED == []


def test_it_is_dropped_while_any_request_is_being_answered(tmp_path, gates):
    toy = patient(tmp_path)
    with ThreadPoolExecutor(1) as pool:
        real = pool.submit(toy.post, "answer", {"count": 7})
        assert gates[7].reached.wait(30)
        dropped = toy.post("ahead", {"count": 5})
        gates[7].opened.set()
    assert (dropped.status_code, real.result().status_code) == (204, 200)
    assert sorted(toy_page.COMPUTED) == list(range(7))
    assert toy.post("ahead", {"count": 5}).status_code == 200


def test_no_request_waits_for_it_or_loses_its_place(tmp_path, gates):
    toy = patient(tmp_path, requests=1)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(toy.post, "ahead", {"count": 7})
        assert gates[7].reached.wait(30)
        second, real = toy.post("ahead", {"count": 5}), toy.post("answer", {"count": 7})
        gates[7].opened.set()
    assert second.status_code == 204
    assert real.json["progress"] is None
    assert "Sum 91." in real.text


def test_it_stops_at_the_next_piece_when_a_request_arrives(tmp_path, gates, monkeypatch):
    monkeypatch.setenv("SVAR_LAB_THREADS", "1")
    toy = patient(tmp_path)
    with ThreadPoolExecutor(2) as pool:
        ahead = pool.submit(toy.post, "ahead", {"count": 7})
        assert gates[7].reached.wait(30)
        pool.submit(toy.post, "answer", {"count": 8})
        assert gates[8].reached.wait(30)
        gates[7].opened.set()
        status, computed = ahead.result().status_code, list(toy_page.COMPUTED)
        gates[8].opened.set()
    assert (status, computed) == (204, [0])
