"""The Papers page shows the library's replications, and its links and code lead back to them."""

from io import StringIO
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pytest
from plotly.io.json import to_json_plotly

import svar_core as sv
from svar_core.figures import Line
from svar_core.replication.comparisons import Measured, claim, number, printed
from svar_core.replication.experiment import ExperimentPlan, Findings
from svar_core.replication.plots import Plot, bars
from svar_lab.kit import Chart, Downloads
from svar_lab.kit.cards import Card
from svar_lab.replication.layout import Exhibit
from svar_lab.settings import ServerSettings
from svar_lab.views.papers import verdicts
from svar_lab.views.papers.rerun import Rerun
from svar_lab.views.papers.sentences import sentence_of
from tests.lab.client import Client, run_code

THREE_SHOCKS = {"experiment": "feve-guay-three-shocks", "samples": "quick", "seed": 3}
WHOLE = {"view": "paper", "paper": "feve-guay", "samples": "quick", "seed": 3}
EXPERIMENTS = {
    one.name: (paper, one) for paper in sv.papers().values() for one in paper.experiments
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), "papers", url_prefix="/svar/")


@pytest.fixture(scope="module")
def destinations(tmp_path_factory):
    return {path: Client(tmp_path_factory.mktemp("cache"), path) for path in ("", "data")}


@pytest.fixture(scope="module")
def library():
    return sv.replicate("feve-guay", quick=True, seed=3).comparisons()


def cards_of(answer):
    assert answer.error is None
    return [card for card in answer.cards if isinstance(card, Card)]


def compared(answer):
    return pd.concat(card.table for card in cards_of(answer) if not isinstance(card, Chart))


def test_it_opens_on_a_chart_from_the_papers_number_of_samples(client):
    answer = client.ask(opening=True)
    first = cards_of(answer)[0]
    assert isinstance(first, Chart)
    assert first.footnote.startswith("1,000 samples")
    assert answer.state.notices == []


@pytest.mark.parametrize("show", ["all", "differs"])
def test_every_comparison_is_shown_once_and_the_filter_keeps_what_differs(client, library, show):
    rows = library.query("experiment == 'feve-guay-three-shocks'")
    rows = rows if show == "all" else rows.query("verdict in ['explained', 'differs']")
    shown = compared(client.ask(THREE_SHOCKS | {"show": show}))
    columns = ["item", "computed", "computed_se", "published_se", "verdict", "note"]
    assert len(rows) > 0
    assert sorted(shown[columns].values.tolist()) == sorted(rows[columns].values.tolist())


@pytest.mark.parametrize("state", [THREE_SHOCKS, THREE_SHOCKS | {"show": "differs"}, WHOLE])
def test_the_code_returns_the_numbers_shown(client, state):
    for card in cards_of(client.ask(state)):
        pd.testing.assert_frame_equal(run_code(card), card.table)


def test_the_filter_says_when_nothing_differs(client):
    state = {"paper": "mertens", "experiment": "mertens-moving-average", "show": "differs"}
    assert client.ask(state).cards[1].title == "Nothing differs"


def test_a_whole_paper_fills_in_and_shares_its_results(tmp_path, library, monkeypatch):
    client = Client(tmp_path, "papers", slice_seconds=0.01)
    lengths = []
    while (answer := client.ask_once(WHOLE)).visit.progress is not None:
        lengths.append(len(answer.cards[0].table))
        assert "so far" in answer.cards[0].sentence
        assert not any(isinstance(card, Downloads) for card in answer.cards)
    assert lengths == sorted(lengths)
    assert len(set(lengths)) > 2
    totals = answer.cards[0].table.drop(columns="experiment").sum()
    assert totals.to_dict() == library["verdict"].value_counts().to_dict()

    monkeypatch.delattr(ExperimentPlan, "compute")
    assert cards_of(client.ask_once(THREE_SHOCKS))


def test_the_downloads_are_the_commands_files(client, library):
    labels = client.ask(WHOLE).cards[1].files
    report, table = (
        client.post("export", WHOLE, card="files", kind=f"file:{label}").text for label in labels
    )
    assert 'href="http://localhost/svar/?v=2&amp;economy=rbc-feve-guay' in report
    assert "This is a quick run" in report
    written = pd.read_csv(StringIO(table), dtype={"published": str})
    pd.testing.assert_frame_equal(written.iloc[:, :5], library.iloc[:, :5])


def test_every_paper_fits_the_default_budget():
    for paper in sv.papers().values():
        assert sum(one.plan().cost for one in paper.experiments) < ServerSettings.work_budget


def test_an_experiment_with_uneven_pieces_is_not_taken_for_too_heavy(tmp_path):
    # A quick run keeps about 7 MB, nearly all of it in two of its five pieces.
    client = Client(tmp_path, "papers", job_megabytes=9, slice_seconds=0.001)
    assert cards_of(client.ask({"paper": "ecb", "experiment": "ecb-unit-root", "samples": "quick"}))


@pytest.mark.parametrize("state", [{"view": "paper"}, {"experiment": "cev-long-run"}])
def test_a_smaller_budget_refuses_at_once_with_the_command(tmp_path, state):
    client = Client(tmp_path, "papers", work_budget=5)
    reply = client.post("answer", state | {"paper": "cev"})
    assert reply.json["failed"]
    assert "svar-lab replicate cev --seed 1" in reply.text


def test_an_impossible_link_falls_back_with_a_notice(client):
    answer = client.ask({"experiment": "cev-lag-sum", "seed": -1}, opening=True)
    assert len(answer.state.notices) == 2
    assert cards_of(answer)[0].name.startswith("feve-guay-benchmark")


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_each_link_opens_with_the_same_settings(client, destinations, monkeypatch, name):
    paper, experiment = EXPERIMENTS[name]
    # The link does not depend on the results.
    monkeypatch.setattr(Rerun, "findings", lambda *_: [Findings(experiment)])
    heading = client.ask({"paper": paper.name, "experiment": name}).cards[0]
    address = urlsplit(heading.component.children[-1].href)
    setup, state = experiment.setup, dict(parse_qsl(address.query))
    assert address.path == ("/svar/" if setup else "/svar/data")

    fewer = {"draws": 20} if setup else {}
    answer = destinations["" if setup else "data"].ask(state | fewer, opening=True)
    assert (answer.error, answer.state.dropped - {"v"}) == (None, set())
    # The Lab's remarks on the economy itself may show, but none on the link.
    assert [text for text in answer.state.notices if "this link" in text.lower()] == []
    assert answer.cards
    shown = {key: field.value for key, field in answer.state.fields.items()}
    if not setup:
        assert shown["source"] == experiment.data_example
        return
    assert (shown["economy"], shown["estimators"]) == (setup.economy, setup.estimators)
    parameters = sv.economy(setup.economy, **setup.parameters).parameters
    wanted = {key: value for key, value in parameters.items() if key in shown} | setup.options
    for key, value in wanted.items():
        assert shown[key] == pytest.approx(value), key


def test_a_chart_is_read_from_its_curves():
    def curves(panel, *means):
        return [
            (panel, Line([0, 1], means, "Mean", role="centre")),
            (panel, Line.truth([0, 1], [1, 1])),
        ]

    assert sentence_of(Plot.of("", "", curves("A", 1.5, 1) + curves("B", -1, 2))) == (
        "On average the mean lies furthest from the truth for “B” (1.5 points) and closest "
        "for “A” (0.25 points)."
    )
    shares = bars("", "Share", ["x", "y", "z"], [float("nan"), 7, 2])
    assert sentence_of(Plot.of("", "", [shares])) == "The bars range from 2% (z) to 7% (y)."


def test_a_number_shows_both_errors_its_verdict_and_its_own_cause():
    far = number("Table 1", "a", "x", "0.50", Measured(0.9, 0.02, 0.011), cause="A reason.")
    other = number("Table 1", "b", "x", "0.50", 0.5, obstacle="Other data.")
    scroller, *causes = verdicts.number_grid(Exhibit("Table 1", numbers=[far, other]))
    cell = scroller.children.children[1].children[0].children[2]
    texts = [getattr(part, "children", part) for part in cell.children]
    assert texts == ["0.50", "±0.011", "\n", "≠ᵃ 0.900", "±0.02"]
    assert [(one.children[0].children, one.children[-1]) for one in causes] == [
        ("≠ᵃ differs", "A reason."),
        ("◇ᵇ not comparable", "Other data."),
    ]
    assert verdicts.tally_words([far, other], "number") == (
        "Of 2 numbers, 1 differs and 1 is not comparable"
    )


def test_a_claim_that_differs_for_no_known_reason_says_so():
    [shown] = verdicts.claim_list([claim("Figure 1", "It is one.", "value", printed("1"), 3)])
    assert "The cause is not known." in to_json_plotly(shown)


def test_an_explained_number_shows_both_readings():
    one = number("Table 2", "a", "x", "0.50", Measured(0.9, 0.02, 0.02))
    one = one.read_again("zeroed", "Zeros.", Measured(0.51, 0.01, 0.01))
    scroller, cause = verdicts.number_grid(Exhibit("Table 2", numbers=[one]))
    _, side, cell = scroller.children.children[1].children[0].children
    assert side.children == "paper\nours\nzeroed"
    texts = [getattr(part, "children", part) for part in cell.children]
    assert texts[3:] == ["≈ 0.900", "±0.02", "\n0.510", "±0.01"]
    assert (cause.children[0].children, cause.children[-1]) == ("≈ explained", "Zeros.")
    assert verdicts.tally_words([one, one], "number") == "Both numbers are explained"


def test_inferred_readings_are_labelled(client):
    assert "Inferred, not stated in the paper" in client.post("answer", THREE_SHOCKS).text
