"""The Results step of Your data: all shocks at once, their names and sizes, and the forecast."""

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.analysis.study_file import study_bytes
from svar_lab.hosting.replies import Question, reply
from svar_lab.kit import Chart
from tests.lab.client import Client, run_code
from tests.lab.views.test_data import Tab

MONETARY = {"v": 2, "source": "monetary", "draws": 100, "horizon": 6}
QUICK = MONETARY | {"bands": "none"}
ALL = {"show.shock": "all"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), "data")


def impact(result):
    rows = result.cards[0].table.query("horizon == 0")
    return rows.set_index(["variable", "shock"])["estimate"]


@pytest.mark.parametrize(
    "state",
    [
        ALL | {"simultaneous": "true", "show.2.flip": "true"},
        ALL | {"result": "variance"},
        {"result": "history", "show.since": "1990Q1", "show.history": "level"},
        {"result": "forecast", "show.steps": 3, "show.variable": 1},
    ],
    ids=str,
)
def test_a_charts_code_gives_its_numbers(client, state):
    result = client.ask(MONETARY | state)
    card = result.cards[0]
    assert isinstance(card, Chart)
    assert "nan" not in card.sentence
    pd.testing.assert_frame_equal(run_code(card), card.table.reset_index(drop=True))
    assert not reply(result, Question())["failed"]


def test_the_grid_keeps_its_rows_and_columns_on_any_screen(client):
    state = {"v": 2, "source": "ecb", "e.1.method": "cholesky", "bands": "none", "horizon": 4}
    figure = client.ask(state | ALL).cards[0].figure
    for width, across in ((1000, 6), (360, 3)):
        layout = figure.to_plotly(width)["layout"]
        names = ["", *range(2, 37)]
        cells = [(*layout[f"xaxis{n}"]["domain"], *layout[f"yaxis{n}"]["domain"]) for n in names]
        assert len(set(cells)) == 36
        assert len({cell[0] for cell in cells}) == across
        assert [cell[0] for cell in cells[:6]] == [cell[0] for cell in cells[-6:]]
        headings = [one["text"] for one in layout["annotations"]]
        assert headings.count("hours shock") == 1
        assert headings.count("hours (percent)") == 6 // across


def test_stacked_shares_fill_each_panel(client):
    panels = client.ask(QUICK | ALL | {"result": "variance"}).cards[0].figure.panels
    np.testing.assert_allclose([sum(np.asarray(a.y) for a in one.layers) for one in panels], 100)


def test_a_shock_is_named_flipped_and_scaled_for_every_step(client):
    plain = impact(client.ask(QUICK | ALL))
    changes = {
        "show.3.name": "cost",
        "show.3.flip": "true",
        "show.1.unit": 3,
        "show.1.amount": 0.25,
    }
    changed = impact(result := client.ask(QUICK | ALL | changes))
    assert changed["interest_rate", "monetary"] == pytest.approx(0.25)
    assert changed["prices", "cost"] == pytest.approx(-plain["prices", "prices"])
    assert changed["output", "output"] == plain["output", "output"]
    assert changes.keys() <= result.state.link.keys()

    files = (
        one.files
        for one in client.ask(QUICK | changes | {"view": "download"}).cards
        if hasattr(one, "files")
    )
    study = next(one["Study file"][1]() for one in files if "Study file" in one)
    tab = Tab(client)
    tab.upload("study.json", study)
    reopened = tab.ask(**{"tab.data.study.show.shock": "all"})
    pd.testing.assert_series_equal(impact(reopened), changed)
    assert reopened.state.fields["tab.data.study.show.3.flip"].value


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"show.1.unit": 1}, "does not move output on impact"),
        ({"show.1.name": "prices"}, "usual names instead"),
        ({"show.1.unit": 3, "show.1.amount": "much"}, "so 1 is used"),
    ],
)
def test_an_impossible_change_leaves_the_chart_and_its_control(client, changes, words):
    result = client.ask(QUICK | changes | {"show.edit": "true"})
    assert isinstance(result.cards[0], Chart)
    shown = [part for row in result.visit.toolbar.parts for part in row.parts]
    assert changes.keys() <= {getattr(part, "key", "") for part in shown}
    said = [*result.state.notices, *(one.remark for one in result.state.fields.values())]
    assert words in " ".join(said)


def test_all_shocks_stand_for_the_first_where_one_is_needed(client):
    result = client.ask(MONETARY | ALL | {"view": "identification"}, opening=True)
    assert "monetary shock" in result.cards[0].title
    assert not result.state.notices


def test_an_old_link_names_and_scales_all_shocks_at_once(client):
    state = {"source": "blanchard-quah", "bands": "none", "unit": 2, "shock_names": "a,b"}
    found = impact(client.ask(state | ALL))
    assert found["unemployment"].to_dict() == {"a": 1, "b": 1}


def test_slow_bands_follow_their_estimate_and_no_export_takes_it_for_the_result(client):
    values = np.random.default_rng(1).normal(size=(300, 5))
    frame = pd.DataFrame(values, columns=list("abcde"))
    analysis = sv.Analysis(frame, sv.Recipe(list(frame)), sv.estimator("cholesky", lags=10))
    tab = Tab(client)
    tab.upload("study.json", study_bytes(analysis))
    first = client.ask_once(tab.state, private=tab.private)
    assert first.visit.progress == 0
    assert first.cards[0].table["lower"].isna().all()
    assert "on their way" in first.cards[0].footnote
    last = tab.ask().cards[0]
    assert last.table["lower"].notna().all()
    np.testing.assert_array_equal(last.table["estimate"], first.cards[0].table["estimate"])

    other = tab.state | {"tab.data.study.horizon": 39}
    asked = {"card": "responses", "kind": "csv", "private": tab.private}
    assert client.post("export", other, **asked).status_code == 409
