"""Figures leave room for their words."""

import svar_core as sv
from svar_lab.kit import INK, Figure, Panel, traces
from svar_lab.studies.charts import estimator_bars
from svar_lab.studies.experiment import Experiment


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
