"""Two gunicorn workers, with and without Redis, while things go wrong."""

import os
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from io import StringIO

import numpy as np
import pandas as pd
import pytest
import redis as redis_client
import requests

import svar_core as sv
from tests.lab.hosting.processes import Redis, Visitor, gunicorn, wait_until

APP = "tests.lab.hosting.sums_page:app()"
USUAL = {"workers": 2, "threads": 2, "slice_seconds": 0.1, "requests": 80}
UPLOAD = {"view": "upload"}


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    if not (shutil.which("redis-server") or os.environ.get("CI")):
        pytest.skip("redis-server is not installed")
    with Redis(tmp_path_factory.mktemp("redis")) as started:
        yield started


@pytest.fixture(scope="module")
def with_redis(tmp_path_factory, redis):
    """Also with a password and a prefix."""
    settings = {"redis_url": redis.url, "password": "sésame", "url_prefix": "/econ/svar/"}
    with gunicorn(tmp_path_factory.mktemp("server"), APP, **USUAL, **settings) as server:
        yield server


@pytest.fixture(scope="module")
def on_disk(tmp_path_factory):
    with gunicorn(tmp_path_factory.mktemp("server"), APP, **USUAL) as server:
        yield server


@pytest.fixture(params=["with_redis", "on_disk"])
def server(request):
    return request.getfixturevalue(request.param)


def student(server):
    """Each request comes on a new connection, so any worker may get it."""
    visitor = Visitor(server, "sums")
    visitor.headers["Connection"] = "close"
    return visitor.arrive()


def upload(visitor, text):
    return visitor.post("keep", data=text).json()


def cache_in_use(server):
    return {Visitor(server).get("healthz").json()["cache"] for _ in range(20)}


def assert_the_lab_agrees_with_the_library(server, seed):
    visitor, state = Visitor(server).arrive(), {"seed": str(seed), "draws": "300"}
    state["estimators"] = "long-run"
    visitor.ask(state)
    asked = {"state": state, "card": "responses", "kind": "csv"}
    table = pd.read_csv(StringIO(visitor.post("_svar/export", json=asked).text))
    expected = sv.monte_carlo("rbc-cev", seed=seed, draws=300).summary()
    both = table.merge(expected, on=["variable", "horizon"])
    assert len(both) > 40
    np.testing.assert_allclose(both["median_x"], both["median_y"], atol=1e-9)


def test_forty_students_on_one_link_cause_one_computation(server, diary):
    job, students = diary(60), [student(server) for _ in range(40)]
    logged = len(server.log)
    with ThreadPoolExecutor(40) as room:
        replies = list(room.map(lambda one: one.ask(job.state), students))
    assert all(job.answer in str(reply) for reply in replies)
    assert job.computed == list(range(60))
    workers = {line.split()[2] for line in server.log[logged:].splitlines() if "Sums/sum" in line}
    assert len(workers) == 2


def test_a_killed_worker_loses_only_its_slice(server, diary):
    job, visitor = diary(), student(server)
    assert visitor.ask_once(job.state).json()["progress"] > 0
    finished = job.computed
    job.gate.touch()
    with ThreadPoolExecutor(1) as background:
        doomed = background.submit(visitor.ask_once, job.state)
        wait_until(lambda: len(job.computed) > len(finished))
        (holder,) = (one for one in server.process.children() if one.pid == job.column(1)[-1])
        holder.kill()
        with pytest.raises(requests.ConnectionError):
            doomed.result()
    job.gate.unlink()
    assert job.answer in str(visitor.ask(job.state))
    assert all(job.computed.count(index) == 1 for index in finished)
    wait_until(lambda: len(set(server.process.children()) - {holder}) == 2)


def test_a_lease_in_redis_lasts_as_long_as_its_holder_works(with_redis, diary):
    job, students = diary(1), [student(with_redis) for _ in range(8)]
    job.gate.touch()
    with ThreadPoolExecutor(8) as room:
        replies = room.map(lambda one: one.ask(job.state), students)
        time.sleep(4)  # Longer than a lease that is not renewed.
        job.gate.unlink()
        assert all(job.answer in str(reply) for reply in replies)
    assert job.computed == [0]


def test_an_abandoned_job_stops(on_disk, diary):
    job = diary(500)
    student(on_disk).ask_once(job.state)
    so_far = job.computed
    time.sleep(0.3)
    assert job.computed == so_far
    assert 0 < len(so_far) < 500


def test_redis_stops_in_mid_use_and_comes_back(with_redis, redis, diary):
    job, visitor = diary(), student(with_redis)
    before = upload(visitor, "before")
    assert visitor.ask_once(job.state).json()["progress"] > 0
    redis.stop()
    try:
        assert job.answer in str(visitor.ask(job.state))
        assert "BEFORE" in str(visitor.ask(UPLOAD, private=before))
        during = upload(visitor, "during")
        assert_the_lab_agrees_with_the_library(with_redis, seed=2)
        assert cache_in_use(with_redis) == {"disk"}
    finally:
        redis.start()
    wait_until(lambda: cache_in_use(with_redis) == {"redis"})
    assert "DURING" in str(visitor.ask(UPLOAD, private=during))
    later = diary()
    assert later.answer in str(visitor.ask(later.state))
    assert redis_client.from_url(redis.url).keys("*/results/*")
    assert "Redis is in use again" in with_redis.log


def test_a_redis_that_hangs_is_left_alone(with_redis, redis, diary):
    job = diary(4)
    redis.process.send_signal(signal.SIGSTOP)
    try:
        assert job.answer in str(student(with_redis).ask(job.state))
    finally:
        redis.process.send_signal(signal.SIGCONT)
    wait_until(lambda: cache_in_use(with_redis) == {"redis"})


def test_corrupt_entries_are_computed_again(server, redis, diary):
    def flipped(content):
        return content[:-9] + bytes([content[-9] ^ 1]) + content[-8:]

    finished, begun, visitor = diary(4), diary(), student(server)
    visitor.ask(finished.state)
    visitor.ask_once(begun.state)
    store = redis_client.from_url(redis.url)
    for key in store.keys("*/results/*"):
        store.set(key, flipped(store.get(key)))
    for path in (server.folder / "cache" / "results").iterdir():
        path.write_bytes(flipped(path.read_bytes()))
    for job in (finished, begun):
        # At another width, since the worker would repeat its last reply from memory.
        assert job.answer in str(visitor.ask(job.state, width=500))
        assert job.computed.count(0) == 2


def test_an_unwritable_folder_gives_way_to_memory_until_it_is_mended(on_disk, diary):
    job, visitor, folder = diary(), student(on_disk), on_disk.folder / "cache"
    visitor.ask_once(job.state)
    shutil.rmtree(folder)
    folder.touch()  # Permissions would not stop root.
    try:
        assert job.answer in str(visitor.ask(job.state))
        assert_the_lab_agrees_with_the_library(on_disk, seed=3)
        assert "cannot be written" in on_disk.log
    finally:
        folder.unlink()
    later = diary(4)
    assert later.answer in str(visitor.ask(later.state))
    assert list((folder / "results").iterdir())


def test_a_lost_upload_is_reported_as_lost(server, redis):
    visitor = student(server)
    private = upload(visitor, "my series")
    assert "MY SERIES" in str(visitor.ask(UPLOAD, private=private))
    redis_client.from_url(redis.url).flushall()
    shutil.rmtree(server.folder / "cache" / "uploads")
    reply = visitor.ask(UPLOAD, private=private)
    assert reply["failed"]
    assert "no longer has your upload" in str(reply)


def test_nobody_else_reaches_an_upload_or_its_results_even_with_the_token(server):
    owner, other = student(server), student(server)
    private = upload(owner, "confidential")
    for _ in range(6):
        reply = owner.ask(UPLOAD, private=private)
        assert "CONFIDENTIAL" in str(reply)
    assert private["token"] not in reply["query"]
    assert "no longer has your upload" in str(other.ask(UPLOAD, private=private))
    assert "HARMLESS" in str(other.ask(UPLOAD, private=upload(other, "harmless")))
    del other.cookies["svar_lab_visitor"]
    assert "no longer has your upload" in str(other.ask(UPLOAD, private=private))


def test_the_log_has_faults_and_timings_but_nothing_of_the_visitors(with_redis):
    visitor = student(with_redis)
    private = upload(visitor, "fail on my secret column")
    assert visitor.ask(UPLOAD, private=private)["failed"]
    visitor.post("secret-path?secret=1")
    log = with_redis.log
    assert "KeyError (message withheld)" in log
    assert "POST /econ/svar/_svar/answer 200" in log
    for kept_out in ("secret", private["token"], with_redis.password, *visitor.cookies.values()):
        assert kept_out not in log


def test_the_password_guards_the_server_under_its_prefix(with_redis):
    visitor = Visitor(with_redis)
    assert visitor.get("healthz").status_code == 200
    assert visitor.get("").status_code == visitor.ask_once({}).status_code == 401
    assert visitor.post("", data={"password": "sesame"}).status_code == 401
    opened = visitor.post("sums?v=1&pieces=3", data={"password": with_redis.password})
    assert opened.url == with_redis.address + "sums?v=1&pieces=3"
    assert '"/econ/svar/assets/style.css' in opened.text
    assert not visitor.ask({"draws": 20})["failed"]
