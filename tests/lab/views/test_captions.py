"""What the pages say far from the papers: a monetary VAR, and a model's monetary shock."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.lab.client import Client, run_code
from tests.lab.views.test_data import OWN, SHOWS, Tab, csv_of

RATE_SHOCK = {f"{OWN}show.shock": "3"}
# Only the rate responds to policy within the period, so the Cholesky ordering is true.
RECURSIVE = """var y r; varexo policy demand;
model(linear); y = 0.5*y(-1) - 0.2*r(-1) + demand; r = 0.5*r(-1) + 0.3*y + policy; end;
shocks; var policy; stderr 1; var demand; stderr 1; end;
varobs y r;
"""


@pytest.fixture(scope="module")
def clients(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    return {path: Client(folder, path) for path in ("data", "model", "", "compare", "bands")}


@pytest.fixture
def monetary(clients):
    tab = Tab(clients["data"])
    tab.upload("us.csv", csv_of(["gdp", "cpi", "rate"]))
    inflation = {"name": "inflation", "log": "true", "form": "difference"}
    changes = {f"{OWN}v.2.{key}": value for key, value in inflation.items()}
    return tab.build("gdp", "cpi", "rate").set(
        changes | {f"{OWN}e.1.method": "cholesky", f"{OWN}show.variable": "2"}
    )


def test_a_cumulated_growth_rate_is_called_so_and_can_be_shown_as_it_is(monetary):
    summed = monetary.ask().cards[0]
    plain = monetary.ask(**{f"{OWN}v.2.cumulate": "no"}).cards[0]
    assert summed.title.startswith("Cumulated response of inflation to the gdp shock")
    assert "they are those of 100 log(cpi), in percent." in summed.footnote
    assert plain.title.startswith("Response of inflation")
    assert "not cumulated, and are in percentage points" in plain.footnote
    np.testing.assert_allclose(plain.table["estimate"].cumsum(), summed.table["estimate"])
    assert set(summed.table["cumulated"]) == {"yes"}
    pd.testing.assert_frame_equal(run_code(plain), plain.table.reset_index(drop=True))


def test_exports_say_what_is_cumulated(monetary):
    sheets = pd.read_excel(io.BytesIO(monetary.download("Excel workbook")), None, engine="openpyxl")
    marks = sheets["Responses"].groupby("variable")[["cumulated", "units"]].first()
    assert list(marks.loc["inflation"]) == ["yes", "percent"]
    assert list(marks.loc["rate"]) == ["no", "own units"]
    assert sheets["About"]["value"].str.contains("inflation are cumulated").any()


@pytest.mark.parametrize("show", ["correlations", "history"])
def test_every_sentence_reads_the_selected_shock(monetary, show):
    assert "the rate shock" in monetary.set(RATE_SHOCK).ask(result=show).cards[0].sentence


def test_an_imposed_zero_is_no_finding(monetary):
    monetary.set(RATE_SHOCK)
    response = monetary.ask().cards[0].sentence
    assert response.startswith("On impact, the cumulated response of inflation is zero by assum")
    assert "On impact it is zero by assumption" in monetary.ask(result="variance").cards[0].sentence
    monetary.set({f"{OWN}e.1.method": "long-run", f"{OWN}e.1.recursive": "true"})
    assert "The zero for gdp and inflation is imposed" in monetary.ask().cards[-1].sentence


@pytest.mark.parametrize("show", SHOWS)
def test_a_numbered_shock_is_not_called_a_shock_twice(monetary, show):
    card = monetary.set({f"{OWN}e.1.method": "long-run"}).ask(result=show).cards[0]
    words = f"{card.title} {card.sentence}".lower()
    assert "shock 1" in words
    assert "shock 1 shock" not in words


def test_trust_tests_and_names_the_selected_shock(monetary):
    monetary.set(RATE_SHOCK | {f"{OWN}trust.run": "true", f"{OWN}trust.samples": "20"})
    monetary.set({f"{OWN}bands": "none", f"{OWN}trust.lags": "5", f"{OWN}trust.horizon": "0"})
    shown = monetary.ask().cards[0].table
    answer, overlay, fragility, scores, *_ = monetary.ask("trust").cards
    assert "Smets-Wouters" in answer.headline
    assert all("to the rate shock" in words for words in (answer.headline, fragility.title))
    np.testing.assert_allclose(overlay.table["estimate"], shown["estimate"])
    assert "to the rate shock" in scores.title
    assert "zero by assumption" in scores.sentence
    assert "shock='rate'" in scores.code
    monetary.set({f"{OWN}trust.economy": "fitted-rbc"})
    assert "no counterpart of the rate shock" in monetary.ask("trust").cards[0].findings[0].words


def test_a_second_pick_replaces_the_series_and_a_sum_is_asked_for(monetary):
    def formula(**changes):
        result = monetary.ask("variables", **{f"{OWN}v.1.{k}": v for k, v in changes.items()})
        remark = result.state.fields[f"{OWN}v.1.series"].remark
        return result.cards[1].sentence, remark

    assert formula(series="gdp,cpi") == ("cpi, as it is.", "")
    summed = "gdp + cpi, as it is.", "Added up: gdp + cpi."
    assert formula(plus="cpi") == formula(add="gdp,cpi") == summed


def test_the_verdict_is_about_the_chosen_estimator(clients):
    def verdict(**state):
        model = {"model": {"name": "mine.mod", "text": RECURSIVE}}
        card = clients["model"].ask({"view": "verdict", **state}, private=model).cards[0]
        return card.headline, " ".join(f"{one.heading} {one.words}" for one in card.findings)

    headline, words = verdict()
    assert headline == "Long-run (OLS) would not find the policy shock"
    assert "A stationary series is differenced" in words
    headline, words = verdict(estimator="cholesky")
    assert headline.endswith("Short-run (Cholesky) finds the policy shock")
    assert "long-run" not in words
    headline, words = verdict(estimator="cholesky", **{"aim.shock": "y"})
    assert "would not find" in headline
    assert "innovation in y for the policy shock, which makes up 0.0%" in words
    assert "would not find" in verdict(estimator="max-share")[0]


@pytest.mark.parametrize(
    ("path", "view"),
    [("", "responses"), ("compare", "ranking"), ("compare", "bias")],
)
def test_studies_do_not_report_an_imposed_zero(clients, path, view):
    state = {"estimators": "cholesky", "draws": 20, "view": view}
    sentence = clients[path].ask(state).cards[0].sentence
    assert "zero by assumption" in sentence
    assert "includes zero" not in sentence


def test_bias_is_a_mean_and_the_bandwidth_is_in_sight(clients):
    assert not [view.label for view in clients[""].page.views if "bias" in view.label.lower()]
    remark = clients["compare"].ask({"draws": 20}).state.fields["estimators"].remark
    assert remark == "Bandwidth: auto for CEV Newey-West. The Lab opens at 150."
