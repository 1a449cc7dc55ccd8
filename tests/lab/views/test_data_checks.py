"""The Model step of Your data: its readings, its offer, and the VAR's further terms."""

import json

import numpy as np
import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

import svar_core as sv
from svar_lab.kit import Custom
from tests.lab.client import Client
from tests.lab.views.test_data import OWN, Tab, run_code

PANDEMIC = {"v": "2", "source": "hours-1955", "sample.end": "2026Q1", "view": "checks"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), "data")


def readings(result):
    """The card's text, and what each of its buttons sets."""
    card = next(one.component for one in result.cards if isinstance(one, Custom))
    buttons = [one for one in card._traverse() if hasattr(one, "data-set")]
    changes = {one.children: json.loads(getattr(one, "data-set")) for one in buttons}
    return to_json_plotly(card), changes


def test_one_click_leaves_the_pandemic_out_of_every_estimator_and_one_puts_it_back(client):
    text, buttons = readings(client.ask(PANDEMIC))
    assert "Worth a look: outliers" in text
    without = PANDEMIC | buttons["Leave out 2020Q2 and 2020Q3"]
    for estimator in ("1", "2"):
        text, buttons = readings(client.ask(without | {"show.estimator": estimator}))
        assert "No period stands far out from the others." in text
        assert "Left out: 2020Q2 to 2020Q3." in text
    assert "Worth a look: outliers" in readings(client.ask(without | buttons["Put them back"]))[0]


def test_an_estimator_with_periods_of_its_own_gets_the_offer_for_itself(client):
    _, buttons = readings(client.ask(PANDEMIC | {"e.1.exclude": "1975"}))
    assert buttons["Leave out 2020Q2 and 2020Q3"] == {
        "e.1.exclude": "1975Q1..1975Q4,2020Q2..2020Q3"
    }


def test_the_code_of_every_detail_gives_its_numbers(client):
    cards = client.ask(PANDEMIC | {"show.check": "all", "exclude": "2020"}).cards
    cards = {one.name: one for one in cards if getattr(one, "code", "")}
    assert cards.keys() >= {"surprises", "granger", "coefficients", "residual-tests", "roots"}
    for card in cards.values():
        pd.testing.assert_frame_equal(run_code(card), card.table.reset_index(drop=True))


@pytest.mark.parametrize("typed", ["soon", "2050", "2020..", "1950..2025"])
def test_periods_that_cannot_be_left_out_are_refused_in_words(client, typed):
    result = client.ask(PANDEMIC | {"exclude": typed})
    field = result.state.fields["exclude"]
    assert field.error or field.remark


def test_a_file_gets_seasons_and_an_exogenous_series(client):
    periods = pd.period_range("1990Q1", periods=80, freq="Q", name="date")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 3)), periods, ["a", "b", "oil"])
    tab = Tab(client)
    tab.upload("series.csv", frame.to_csv().encode())
    tab.build("a", "b", "oil").set({"v": "2", f"{OWN}v.3.keep": "false"})
    tab.set({f"{OWN}exogenous": "3", f"{OWN}seasonal": "true", f"{OWN}show.check": "coefficients"})
    (card,) = tab.ask("checks").cards
    fit = sv.estimate(frame, "cholesky", exogenous="oil", seasonal=True)
    assert card.table["Regressor"].tolist()[-5:] == ["constant", "Q1", "Q2", "Q3", "oil"]
    np.testing.assert_allclose(card.table["Coefficient"], fit.coefficient_table().coefficient[:13])


@pytest.mark.parametrize("page", ["", "compare", "bands"])
def test_pages_about_an_economy_do_not_ask_for_them(page, tmp_path):
    state = {"v": "2", "draws": 20, "estimators": "long-run"}
    fields = Client(tmp_path, page).ask_once(state).state.fields
    assert any(key.endswith("deterministic") for key in fields)
    assert not [key for key in fields if key.endswith(("exclude", "seasonal", "exogenous"))]
