"""What an administrator can set, each through an environment variable SVAR_LAB_<NAME>."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from platformdirs import user_cache_path

from svar_core.errors import OptionError
from svar_core.options import Number

PAGE_LIMITS = {"variables": 12, "lags": 48, "horizon": 200, "sample_size": 5000}
"""The largest VAR a page will run. The library and the command line go further."""

_AMOUNTS = ("cache_megabytes", "work_budget", "job_megabytes", "slice_seconds")


@dataclass(frozen=True, kw_only=True)
class ServerSettings:
    cache_dir: Path
    cache_megabytes: float = 500
    work_budget: float = 120
    """The estimated core-seconds that one view may ask for."""
    job_megabytes: float = 150
    """The most that the draws kept by one job may weigh."""
    slice_seconds: float = 0.4
    """How long a request computes before it answers with its progress."""
    url_prefix: str = "/"

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        given = {
            name.removeprefix("SVAR_LAB_").lower(): value
            for name, value in environment.items()
            if name.startswith("SVAR_LAB_") and value
        }
        return cls(
            cache_dir=Path(given.get("cache_dir") or user_cache_path("svar-lab")),
            url_prefix=_prefix(given.get("url_prefix", "/")),
            **{name: _amount(name, given[name]) for name in _AMOUNTS if name in given},
        )


def _amount(name: str, text: str) -> float:
    variable = f"SVAR_LAB_{name.upper()}"
    return Number(name=variable, label="", explanation="", default=None, above=0).check(text)


def _prefix(text: str) -> str:
    if not re.fullmatch(r"[\w./~-]*", text, re.ASCII):
        raise OptionError(f"SVAR_LAB_URL_PREFIX must be a path such as /svar/, not {text!r}.")
    return "/" + "".join(f"{part}/" for part in text.split("/") if part)
