"""A cache folder that fails gets one line in the log, however many writes are lost."""

import errno
import os

import pytest

from svar_lab import settings
from svar_lab.jobs import stores
from svar_lab.jobs.cache import Cache


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """Its disk has room for small entries only."""
    cache, dump = Cache(tmp_path / "results", 10, 60), stores.FileSystemCache.serializer.dump

    def nearly_full(value, file):
        if len(value[1]) > 1000:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        dump(value, file)

    monkeypatch.setattr(stores.FileSystemCache.serializer, "dump", nearly_full)
    return cache


def test_many_failed_writes_are_one_line_and_leave_no_files(cache, caplog, tmp_path):
    for number in range(20):
        cache.set(str(number), bytes(2000))
        assert cache.get(str(number)) == bytes(2000)
    assert ["disk may be full" in line for line in caplog.messages] == [True]
    assert not list((tmp_path / "results").iterdir())


def test_a_disk_that_fails_on_and_off_is_reported_again_only_later(cache, caplog, monkeypatch):
    for number in range(20):
        cache.set(str(number), bytes(10 if number % 2 else 2000))
    assert ["in use again" in line for line in caplog.messages] == [False, True]
    later = stores.time.monotonic() + stores.QUIET_SECONDS
    monkeypatch.setattr(stores.time, "monotonic", lambda: later)
    cache.set("later", bytes(2000))
    assert len(caplog.messages) == 3


def test_a_user_without_a_home_keeps_results_in_memory(monkeypatch, caplog):
    def homeless(name):
        raise RuntimeError("Could not determine the home directory.")

    monkeypatch.setattr(settings, "user_cache_path", homeless)
    cache = Cache(settings.ServerSettings.from_environment({}).cache_dir / "results", 10, 60)
    cache.set("key", "value")
    assert (cache.get("key"), cache.in_use) == ("value", "memory")
    assert "SVAR_LAB_CACHE_DIR" in caplog.text
