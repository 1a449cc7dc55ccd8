"""Figures on a page: room for their words, their PDF, and the looks of estimators."""

from dataclasses import replace

import pandas as pd
import pytest
from svar_lab.charts import estimator_bars

import svar_core as sv
from svar_core import figures
from svar_core.identification.method import Method
from svar_lab.kit import INK, Chart, Figure, Look, Panel, traces
from svar_lab.kit.glossary import TERMS
from svar_lab.kit.plotly_figure import to_plotly
from svar_lab.studies.experiment import Experiment
from tests.lab import toy_page
from tests.lab.client import Client


def layout(width, *titles, top=1.0, **panel):
    line = traces.line([0, 1], [-top, top], "", INK)
    panels = [Panel(title, [line], **panel) for title in titles]
    return Figure(panels, "x", "y", columns=5).to_plotly(width)["layout"]


def test_a_long_title_is_wrapped_and_not_cut():
    title = "Consumption share: Limited spectral"
    for width in (350, 1000):
        written = layout(width, *[title] * 5)["annotations"][2]["text"]
        assert "<br>" in written
        assert written.replace("<br>", " ") == title


def test_the_last_column_has_no_gap_for_its_title_to_reach_into():
    def size(*titles):
        return layout(340, *titles)["annotations"][2]["font"]["size"]

    assert size("Hours", "CEV Newey-West") < size("CEV Newey-West", "Hours")


def test_tiny_numbers_get_a_wider_margin_and_gap():
    usual, tiny = (layout(1000, "a", "b", top=top) for top in (1.0, 1e-4))
    assert tiny["margin"]["l"] > usual["margin"]["l"]
    assert tiny["xaxis2"]["domain"][0] > usual["xaxis2"]["domain"][0]


def test_categories_get_their_full_names_where_those_fit():
    names = {"cev-am": "CEV Andrews-Monahan", "lsf": "Spectral factorization"}
    assert layout(1000, "", names=names)["xaxis"]["ticktext"] == list(names.values())
    assert "ticktext" not in layout(200, "", names=names)["xaxis"]


def test_bars_carry_their_values_with_a_minus_sign():
    experiment = Experiment(sv.economy("rbc-cev"), tuple(map(sv.estimator, ["lsf", "nams"])), {})
    bars = estimator_bars({"lsf": -42.54, "nams": float("nan")}, "Error", experiment)
    assert bars["text"] == ["−42.5", ""]


def described(*layers, **panel):
    return to_plotly(figures.Figure([figures.Panel("", layers, **panel)], "x", "y"), 1000)


def test_a_shared_range_holds_the_top_of_a_stack():
    areas = [figures.Area([0, 1], [6, 6], name, "#1f83c8") for name in "ab"]
    drawn = described(*areas, scale="all")
    assert {trace["stackgroup"] for trace in drawn["data"]} == {"areas"}
    assert drawn["layout"]["yaxis"]["range"][1] >= 12


def test_a_log_axis_and_periods_reach_plotly_in_its_own_terms():
    line = figures.Line(pd.period_range("1999Q4", periods=2, freq="Q"), [1, 100])
    axes = {"x_axis": figures.Axis("date"), "y_axis": figures.Axis("log", step=10)}
    drawn = described(line, y_range=(0.1, 1000), **axes)
    assert drawn["data"][0]["x"] == ["1999-10-01", "2000-01-01"]
    assert drawn["layout"]["yaxis"].items() >= {"range": [-1, 3], "dtick": 1}.items()


def test_a_chart_has_a_pdf_unless_it_holds_what_only_plotly_can_draw():
    def offers_pdf(trace, **panel):
        figure = Figure([Panel("", [trace], **panel)], "x", "y")
        chart = Chart(name="c", title="", sentence="", table=pd.DataFrame(), figure=figure)
        return "PDF" in repr(chart.frame())

    line = traces.truth([0, 1], [1, 2])
    assert offers_pdf(line)
    assert not offers_pdf(line, x_axis={"tickangle": 45})
    assert not offers_pdf({"type": "violin", "y": [1, 2]})
    line["line"]["width"] = 9
    assert not offers_pdf(line)


def test_the_pdf_is_downloaded_under_the_charts_name(tmp_path):
    client = Client(tmp_path, "toy", [toy_page.page])
    (chart,) = client.ask().cards
    response = client.post("export", {}, card=chart.name, kind="pdf")
    assert response.mimetype == "application/pdf"
    assert response.headers["X-File-Name"] == f"{chart.name}.pdf"
    assert response.data == chart.figure.to_bytes("pdf")


def own_method(name, **more):
    usual = sv.ESTIMATORS["cholesky"]
    return Method(name, "Mine", "", "", usual.options, usual.identify, **more)


def test_an_estimator_without_a_look_gets_one_of_its_own():
    mine = sv.Estimator(own_method("mine"), {}, "mine")
    estimators = (mine, *map(sv.estimator, sv.ESTIMATORS))
    looks = Experiment(sv.economy("rbc-cev"), estimators, {}).looks
    assert len({look.colour for look in looks.values()}) == len(estimators)
    assert looks["mine"] == replace(mine.method, label="Again").look


@pytest.mark.parametrize("look", [Look("red"), Look("#123456", "dot"), Look("#123456", marker="o")])
def test_a_look_that_cannot_be_drawn_is_refused(look):
    with pytest.raises(sv.OptionError, match="must be"):
        own_method("mine", look=look)


def test_the_glossary_holds_each_estimators_terms_in_alphabetical_order():
    own = [term for method in sv.ESTIMATORS.values() for term in method.terms]
    assert own
    assert [TERMS[term.name].meaning for term in own] == [term.meaning for term in own]
    words = [term.word for term in TERMS.values()]
    assert words == sorted(words, key=str.casefold)
