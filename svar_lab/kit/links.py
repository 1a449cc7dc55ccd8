"""The version of a link, and the steps that bring an older one up to date."""

from collections.abc import Callable, Mapping
from urllib.parse import urlencode

Migration = Callable[[str, Mapping[str, str]], Mapping[str, str]]
"""From a page's path and a link's settings to those that mean the same one version later."""


def name_the_first_view(path: str, settings: Mapping[str, str]) -> Mapping[str, str]:
    """Version 2 puts the overview before the Lab's views, a lesson before Learn's, and the
    ranking before Your model's.
    """
    first = {"": "responses", "learn": "restriction", "model": "verdict"}.get(path)
    if first is None or settings.get("view", "").strip():
        return settings
    return {**settings, "view": first}


def keep_the_divisor(path: str, settings: Mapping[str, str]) -> Mapping[str, str]:
    """Version 2 starts Your data from the divisor T - k. Only an example's link holds numbers."""
    examples = ("hours-debate", "hours-1955", "blanchard-quah", "ecb")
    if path != "data" or (settings.get("source", "").strip() or examples[0]) not in examples:
        return settings
    # Its long VAR had 12 lags and no trends, and its shocks were of one standard deviation.
    check = {"trust.lags": "12", "trust.drift": "false", "trust.sized": "false"}
    return {"dof_adjust": "false", **(check if settings.get("view") == "trust" else {}), **settings}


def keep_every_check(path: str, settings: Mapping[str, str]) -> Mapping[str, str]:
    """Version 2 opens the checks of Your data on a summary, where version 1 showed them all."""
    if path != "data" or settings.get("view", "").strip() != "checks":
        return settings
    return {"show.check": "all", **settings}


def _from_version_1(path: str, settings: Mapping[str, str]) -> Mapping[str, str]:
    return keep_every_check(path, keep_the_divisor(path, name_the_first_view(path, settings)))


MIGRATIONS: Mapping[str, Migration] = {"1": _from_version_1}
"""By the version that each starts from, oldest first. One more step makes a new version."""

LINK_VERSION = str(len(MIGRATIONS) + 1)


def version_of(link: Mapping[str, str]) -> str:
    """A bare address is today's. Settings without a version are of the first."""
    return link.get("v", "1" if link else LINK_VERSION)


def migrated(path: str, settings: Mapping[str, str], version: str) -> dict[str, str]:
    """The settings as today's version has them. Those of an unknown version stay as they are."""
    while version in MIGRATIONS:
        settings, version = MIGRATIONS[version](path, settings), str(int(version) + 1)
    return dict(settings)


def is_known(version: str) -> bool:
    return version == LINK_VERSION or version in MIGRATIONS


def query_of(state: Mapping[str, str], version: str = LINK_VERSION) -> str:
    if not state and version == LINK_VERSION:
        return ""
    return "?" + urlencode({"v": version, **state}, safe=",")
