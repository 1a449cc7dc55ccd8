"""Whatever the released manual shows or names still works."""

import inspect
import json
import multiprocessing
import runpy
from concurrent.futures import ProcessPoolExecutor
from functools import reduce
from importlib import import_module

import pytest

import svar_core as sv
from tests.lab.client import Client
from tests.release.pinned import FOLDER, assert_pinned, stored
from tests.release.test_links import card_table, finished
from tests.test_docs import PAGES, examples

SCRIPTS = sorted((FOLDER / "manual").glob("*.txt"))
NAMES = [
    line
    for line in (FOLDER / "names.txt").read_text("utf-8").splitlines()
    if line and line[0] != "#"
]


def test_the_examples_that_left_the_manual_still_run(tmp_path, monkeypatch):
    """tests/test_docs.py runs those with which a page still begins."""
    today = ["\n".join(examples(page)) for page in PAGES]
    for script in SCRIPTS:
        if not any(page.startswith(script.read_text("utf-8")) for page in today):
            (folder := tmp_path / script.stem).mkdir()
            monkeypatch.chdir(folder)
            runpy.run_path(str(script), run_name="__main__")


@pytest.mark.parametrize("script", ["manual/dashboard.txt", "files/plotly_page.txt"])
def test_a_page_written_for_the_release_is_served(script, tmp_path):
    page = runpy.run_path(str(FOLDER / script))["page"]
    client, state = Client(tmp_path, "truth", [page]), {"economy": "rbc-ckm", "variable": "hours"}
    assert client.http.get("/truth").status_code == 200
    reply = finished(client, state, opening=True)
    assert (reply["failed"], reply["dropped"]) == (False, [])
    table = card_table(client, state, "truth")
    assert_pinned(script, table)

    values = map(json.loads, reply["regions"]["cards"]["fresh"].values())
    chart = {
        key: one for name, part in values if name == "chart:truth" for key, one in part.items()
    }
    assert chart["heights"][0] == pytest.approx(list(table["truth"]), rel=1e-4)
    if "plotly" in script:
        assert chart["heights"][1] == [0.1, 0.3, 0.2]
        assert chart["styles"][1]["type"] == "bar"
        assert chart["styles"][1]["marker"] == {"color": "#123456", "opacity": 0.5}
        layout = chart["outline"]["layout"]
        assert layout["xaxis"].items() >= {"tickvals": [0, 20, 40], "tickangle": 45}.items()
        assert (layout["yaxis"]["ticksuffix"], layout["bargap"]) == ("%", 0.4)


def fault_of(line):
    """What has become of `module`, `module:name.member` or `module:name(arguments)`."""
    path, _, arguments = line.removesuffix(")").partition("(")
    module, _, members = path.partition(":")
    try:
        found = import_module(module)
        if members:
            *owners, last = members.split(".")
            owner = reduce(getattr, owners, found)
            if last in getattr(owner, "__dataclass_fields__", ()):
                return None
            found = getattr(owner, last)
    except (ImportError, AttributeError) as error:
        return f"{path}: {error}"
    if not arguments:
        return None
    in_order, _, by_name = (part.replace(",", " ").split() for part in arguments.partition("*"))
    now = inspect.signature(found).parameters
    positional = [name for name, one in now.items() if one.kind <= one.POSITIONAL_OR_KEYWORD]
    if positional[: len(in_order)] != in_order or not set(by_name) <= now.keys():
        return f"{line} now takes {list(now)}"
    return None


def test_every_name_is_where_it_was_and_takes_the_same_arguments(tmp_path, monkeypatch):
    # Importing `app` makes a server, and importing gunicorn's settings sets up logging.
    monkeypatch.setenv("SVAR_LAB_CACHE_DIR", str(tmp_path))
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn) as apart:
        assert list(filter(None, apart.map(fault_of, NAMES, chunksize=len(NAMES)))) == []


@pytest.mark.parametrize("registry", stored("options.json"))
def test_choices_keep_their_names_options_and_defaults(registry):
    for name, then in stored("options.json")[registry].items():
        assert name in getattr(sv, registry)
        options = getattr(sv, registry)[name].options if then else ()
        now = {one.name: one.to_text(one.default) for one in options}
        assert {key: now.get(key) for key in then} == then, name
