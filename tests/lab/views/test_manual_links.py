"""The manual's links into the dashboard open as written, and show what it says of them."""

import re
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from tests.lab.client import Client

DOCS = Path(__file__).parents[3] / "docs"


def links(page):
    found = re.findall(
        r"\[([^\]]*)\]\(http://127\.0\.0\.1:8050/(\w*)\??([^)]*)\)", page.read_text("utf-8")
    )
    return {words: (path, dict(parse_qsl(query))) for words, path, query in found}


def impact_ratio(rows):
    return rows["median"].iloc[0] / rows["truth"].iloc[0]


def spans_zero(rows):
    return rows["lower_95"].iloc[0] < 0 < rows["upper_95"].iloc[0]


FAILURES = {words: link for words, link in links(DOCS / "choosing.md").items() if not link[0]}
SHOWN = {
    "misses most of what a monetary shock does to output": lambda rows: (
        rows["median"][:4].sum() / rows["truth"][:4].sum() < 0.5
    ),
    "a false zero hides the shock's whole impact": lambda rows: abs(impact_ratio(rows)) < 1e-9,
    "the impact on hours comes out over three times too large": lambda rows: impact_ratio(rows) > 3,
    "reverse the sign": lambda rows: impact_ratio(rows) < 0,
    "`lsf` still doubles the impact": lambda rows: round(impact_ratio(rows)) == 2,
    "with 180 they miss as a VAR does": lambda rows: impact_ratio(rows) > 3,
    "reaches the first step all the same": lambda rows: impact_ratio(rows) > 1.5,
    "overstates the impact on output by more than half": lambda rows: impact_ratio(rows) > 1.5,
    "a persistent second shock reverses the sign": lambda rows: impact_ratio(rows) < 0,
    "let output rise or fall, and the median has under half the true impact": lambda rows: (
        rows["set_lower"][0] < 0 < rows["set_upper"][0] and impact_ratio(rows) < 0.5
    ),
    "reverse the response of output": lambda rows: impact_ratio(rows) < 0,
    "its estimates scatter far around the truth": spans_zero,
    "the estimates spread over every rotation": spans_zero,
}
OTHERS = [
    link
    for page in sorted(DOCS.rglob("*.md"))
    for link in links(page).values()
    if link not in FAILURES.values()
]


def opened(folder, path, state):
    state = {name: text for name, text in state.items() if name != "present"}
    result = Client(folder, path).ask(state, opening=True)
    assert (result.error, result.state.notices) == (None, [])
    return result.cards


@pytest.mark.parametrize("words", FAILURES)
def test_a_method_fails_as_the_manual_says(words, tmp_path):
    chart, *_ = opened(tmp_path, *FAILURES[words])
    assert SHOWN[words](chart.table.reset_index(drop=True)), chart.sentence


@pytest.mark.parametrize(("path", "state"), OTHERS)
def test_any_other_link_opens_without_a_notice(path, state, tmp_path):
    assert opened(tmp_path, path, state | ({} if path == "learn" else {"draws": "20"}))
