"""Slices, the budget and the cache."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import svar_core as sv
from svar_core.errors import LimitError, OptionError
from svar_lab.jobs.limits import check_weight
from svar_lab.settings import ServerSettings
from tests.lab import toy_page
from tests.lab.client import Client

SLOW = {"count": 12, "slow": True}


@pytest.fixture
def worker(tmp_path):
    toy_page.COMPUTED.clear()
    usual = {"cache_dir": tmp_path, "slice_seconds": 0.02}
    return lambda **settings: Client(path="toy", pages=[toy_page.page], **usual | settings)


def total(result):
    return result.cards[0].sentence


def test_workers_take_turns_at_one_job_and_repeat_nothing(worker, monkeypatch):
    monkeypatch.setenv("SVAR_LAB_THREADS", "2")
    first, second = worker(), worker()
    shares = [one.ask_once(SLOW).visit.progress for one in (first, second, first)]
    assert shares == [2 / 12, 4 / 12, 6 / 12]
    assert total(second.ask(SLOW)) == total(first.ask_once(SLOW)) == "Sum 506."
    assert sorted(toy_page.COMPUTED) == list(range(12))


def test_visitors_who_ask_together_share_one_computation(worker):
    client = worker()
    with ThreadPoolExecutor(8) as visitors:
        assert set(map(total, visitors.map(client.ask, [SLOW] * 8))) == {"Sum 506."}
    assert len(toy_page.COMPUTED) == 12


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize("damage", [lambda old: b"", lambda old: old[:-9] + b"\x07" + old[-8:]])
def test_damaged_entries_are_computed_again(worker, tmp_path, damage, finished):
    client = worker()
    (client.ask if finished else client.ask_once)(SLOW)
    for path in (tmp_path / "results").iterdir():
        path.write_bytes(damage(path.read_bytes()))
    assert total(client.ask(SLOW)) == "Sum 506."


def test_a_folder_that_cannot_be_made_or_vanishes_still_gives_answers(worker, tmp_path):
    (tmp_path / "file").touch()
    assert total(worker(cache_dir=tmp_path / "file").ask(SLOW)) == "Sum 506."
    client = worker()
    (tmp_path / "results").rmdir()
    assert total(client.ask(SLOW)) == "Sum 506."


def test_the_folder_is_private_and_bounded(worker, tmp_path):
    cache = worker(cache_megabytes=1).runner.cache
    for number in range(60):
        cache.set(str(number), bytes(50_000))
    folder = tmp_path / "results"
    assert folder.stat().st_mode & 0o077 == 0
    assert sum(path.stat().st_size for path in folder.iterdir()) <= 1.01e6
    assert cache.get("59") == bytes(50_000)


def test_work_beyond_the_budget_is_refused_at_once_with_the_command(worker):
    result = worker(work_budget=0.5).ask(SLOW)
    assert isinstance(result.error, LimitError)
    assert str(result.error).endswith("\nsvar-lab squares")
    assert toy_page.COMPUTED == []


def test_a_job_that_would_outgrow_its_memory_stops_after_one_slice(worker):
    result = worker(job_megabytes=1e-4).ask({"count": 200, "slow": True})
    assert "MB of draws" in str(result.error)
    assert len(toy_page.COMPUTED) < 200


def test_only_equal_blocks_of_draws_foretell_a_jobs_weight():
    tenth = 20_000_000, 0.1
    check_weight(sv.papers()["ecb"].experiments[0].plan(), *tenth, most_megabytes=150)
    with pytest.raises(LimitError, match="about 200 MB"):
        check_weight(sv.plan_monte_carlo("rbc-cev"), *tenth, most_megabytes=150)


def test_settings_come_from_the_environment():
    given = {"SVAR_LAB_URL_PREFIX": "econ/svar", "SVAR_LAB_WORK_BUDGET": "5"}
    settings = ServerSettings.from_environment(given)
    assert (settings.url_prefix, settings.work_budget) == ("/econ/svar/", 5)
    with pytest.raises(OptionError, match="SVAR_LAB_WORK_BUDGET must be a number above 0"):
        ServerSettings.from_environment({"SVAR_LAB_WORK_BUDGET": "lots"})
