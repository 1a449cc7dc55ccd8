"""Choosing an economy and a shock opens on a finished result about that shock."""

import numpy as np
import pytest

import svar_core as sv
from svar_lab.kit.cards import Card
from tests.lab.client import Client, run_code
from tests.lab.readable import assert_readable

QUICK = {"draws": 25, "horizon": 8}
CHOICES = [
    ("rbc-cev", "labour_tax"),
    ("acel", "investment_technology"),
    ("acel", "monetary"),
    ("smets-wouters", "monetary"),
    ("nk-three-shock", "supply"),
]


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    return {
        path: Client(tmp_path_factory.mktemp("cache"), path) for path in ("", "compare", "bands")
    }


@pytest.mark.parametrize(("economy", "shock"), CHOICES)
@pytest.mark.parametrize(
    ("path", "view"), [("", "responses"), ("compare", "bands"), ("bands", "average")]
)
def test_the_truth_on_every_page_is_the_chosen_shocks(pages, path, view, economy, shock):
    state = {"v": 2, "economy": economy, "true_shock": shock, "view": view, **QUICK}
    answer = pages[path].ask(
        state | ({"bootstrap_draws": 40} if path == "bands" else {}), opening=True
    )
    assert (answer.error, answer.state.notices) == (None, [])
    card = answer.cards[0]
    (variable,) = card.table["variable"].unique()
    truth = sv.economy(economy).irf(8)[variable, shock]
    np.testing.assert_allclose(card.table["truth"], truth[card.table["horizon"]], atol=1e-10)


@pytest.mark.parametrize("path", ["", "compare"])
def test_every_view_speaks_of_the_chosen_shock_alone(pages, path):
    state = {"v": 2, "economy": "nk-three-shock", "true_shock": "monetary", **QUICK}
    for view in pages[path].page.views:
        answer = pages[path].ask(state | {"view": view.name})
        assert_readable(answer)
        for card in (one for one in answer.cards if isinstance(one, Card)):
            words = f"{card.title} {card.sentence}".lower()
            assert not any(word in words for word in ("technology", "hours")), words


def test_a_form_reaches_the_var_and_the_script(pages):
    state = {"v": 2, "economy": "smets-wouters", "true_shock": "monetary", "view": "responses"}
    usual, differenced = (
        pages[""].ask(state | QUICK | forms).cards[0]
        for forms in ({}, {"forms": "inflation:difference"})
    )
    assert not np.allclose(usual.table["median"], differenced.table["median"])
    np.testing.assert_allclose(run_code(differenced)["median"], differenced.table["median"])


def test_blanchard_quah_identifies_every_shock_of_the_data(tmp_path):
    client = Client(tmp_path, "data")
    state = {"source": "ecb", "e.1.method": "blanchard-quah", "bands": "none", "show.shock": 6}
    table = client.ask(state).cards[0].table
    assert set(table["shock"]) == {"shock 6"}
