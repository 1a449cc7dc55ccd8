"""What an administrator can set, each through an environment variable SVAR_LAB_<NAME>."""

import logging
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from platformdirs import user_cache_path

from svar_core.errors import OptionError, unknown_name
from svar_core.options import Integer, Number

PAGE_LIMITS = {"variables": 12, "lags": 48, "horizon": 200, "sample_size": 5000}
"""The largest VAR a page will run. The library and the command line go further."""

_AMOUNTS = (
    "cache_megabytes",
    "work_budget",
    "job_megabytes",
    "slice_seconds",
    "upload_megabytes",
    "upload_hours",
)
_COUNTS = {"workers": (1, 256), "requests": (2, 1000), "proxies": (0, 10)}
_LOG_LEVELS = ("debug", "info", "warning", "error")


@dataclass(frozen=True, kw_only=True)
class ServerSettings:
    """docs/hosting.md explains each."""

    cache_dir: Path
    cache_megabytes: float = 500
    redis_url: str = field(default="", repr=False)
    work_budget: float = 120
    """The estimated core-seconds that one view may ask for."""
    job_megabytes: float = 150
    """The most that the draws kept by one job may weigh."""
    slice_seconds: float = 0.4
    """How long a request computes before it answers with its progress."""
    upload_megabytes: float = 800
    upload_hours: float = 4
    password: str = field(default="", repr=False)
    url_prefix: str = "/"
    proxies: int = 0
    """How many proxies in front are trusted to name the visitor's address and scheme."""
    bind: str = "127.0.0.1:8050"
    workers: int | None = None
    requests: int = 64
    """How many requests one worker takes on at a time. More are told that it is busy."""
    log_level: str = "info"

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        given = {
            name.removeprefix("SVAR_LAB_").lower(): value
            for name, value in environment.items()
            if name.startswith("SVAR_LAB_") and value
        }
        numbers: dict[str, Any] = {
            name: _number(name, given[name]) for name in (*_AMOUNTS, *_COUNTS) if name in given
        }
        return cls(
            cache_dir=Path(given.get("cache_dir") or _usual_cache_dir()),
            redis_url=_redis_url(given.get("redis_url", "")),
            password=given.get("password", ""),
            url_prefix=_prefix(given.get("url_prefix", "/")),
            bind=_bind(given.get("bind", cls.bind)),
            log_level=_log_level(given.get("log_level", cls.log_level).lower()),
            **numbers,
        )


def _usual_cache_dir() -> Path:
    try:
        return user_cache_path("svar-lab")
    except RuntimeError:
        logging.getLogger(__name__).warning(
            "This user has no home folder, so results are kept in memory. Set SVAR_LAB_CACHE_DIR."
        )
        return Path(os.devnull)  # No folder can be made there.


def _number(name: str, text: str) -> float:
    described: dict[str, Any] = {"label": "", "explanation": "", "default": None}
    described["name"] = f"SVAR_LAB_{name.upper()}"
    if name in _COUNTS:
        least, most = _COUNTS[name]
        return Integer(minimum=least, maximum=most, **described).check(text)
    return Number(above=0, **described).check(text)


def _prefix(text: str) -> str:
    parts = [part for part in text.split("/") if part]
    if not re.fullmatch(r"[\w./~-]*", text, re.ASCII) or {".", ".."} & set(parts):
        raise OptionError(f"SVAR_LAB_URL_PREFIX must be a path such as /svar/, not {text!r}.")
    return "/" + "".join(f"{part}/" for part in parts)


def _redis_url(text: str) -> str:
    if text and not text.startswith(("redis://", "rediss://", "unix://")):
        # The text is not repeated, since it may hold a password.
        raise OptionError("SVAR_LAB_REDIS_URL must be an address such as redis://redis:6379/0.")
    return text


def _bind(text: str) -> str:
    if not re.fullmatch(r".+:\d{1,5}", text):
        raise OptionError(f"SVAR_LAB_BIND must be an address such as 0.0.0.0:8050, not {text!r}.")
    return text


def _log_level(text: str) -> str:
    if text not in _LOG_LEVELS:
        raise unknown_name("SVAR_LAB_LOG_LEVEL", text, _LOG_LEVELS)
    return text
