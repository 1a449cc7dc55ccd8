"""Instruments and local projections on the pages and the command line."""

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import svar_core as sv
from svar_core.figures import Band, Line
from svar_lab import cli
from tests.core.identification.instrumented import sample
from tests.lab.client import Client, run_code

# The example's third variable, the consumption share, is no instrument for anything.
WEAK = {"e.order": "4", "e.4.method": "proxy", "e.4.instrument": "3", "v.3.keep": "false"}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return Client(tmp_path_factory.mktemp("cache"), "data")


def test_a_projection_is_drawn_on_one_chart_with_the_var(data):
    state = {"e.order": "1,4", "e.4.method": "local-projection", "draws": 50, "horizon": 8}
    chart = data.ask(state).cards[0]
    (panel,) = chart.figure.panels
    assert len(panel.of_kind(Line)) == len(panel.of_kind(Band)) == 2
    assert "Percentile and Newey-West" in chart.footnote
    card = data.ask(state | {"result": "multipliers"}).cards[0]
    pd.testing.assert_frame_equal(run_code(card), card.table.reset_index(drop=True))


def test_unbounded_sets_fill_their_panel_and_say_so(data):
    chart, _, stage, *_ = data.ask(WEAK | {"bands": "anderson-rubin"}).cards
    (panel,) = chart.figure.panels
    bands = panel.of_kind(Band)
    assert np.isinf(chart.table["upper"]).all()
    assert (bands[0].lower.max(), bands[-1].upper.min()) == panel.y_range
    assert "unbounded" in chart.sentence
    assert "weak" in stage.sentence
    pd.testing.assert_frame_equal(run_code(stage), stage.table)


def test_bad_input_is_refused_beside_its_control(data):
    constant = WEAK | {"v.3.series": "UNRATE", "v.3.plus": "", "v.3.over": "UNRATE"}
    assert "is constant" in data.ask(constant).state.fields["e.4.instrument"].remark
    far = {"e.order": "4", "e.4.method": "local-projection", "sample.start": "1990Q1"}
    assert "at most" in data.ask(far | {"horizon": 200}).state.fields["horizon"].error


def test_the_labs_sliders_reach_both_estimators(tmp_path):
    state = {"estimators": "proxy,local-projection", "view": "responses", "draws": 20}
    state |= {"contamination": 0.5, "strength": 0.9, "horizon": 4, "sample_size": 40}
    table = Client(tmp_path, "").ask(state).cards[0].table
    design = {"draws": 20, "horizon": 4, "sample_size": 40, "contamination": 0.5, "strength": 0.9}
    study = sv.monte_carlo("rbc-cev", ["proxy", "local-projection"], **design)
    np.testing.assert_allclose(
        table["median"], study.summary().query("variable == 'hours'")["median"]
    )


def test_unbounded_sets_are_drawn_in_every_view_of_the_bands(tmp_path):
    client = Client(tmp_path, "bands")
    state = {"estimator": "proxy", "methods": "anderson-rubin", "strength": 0.02, "draws": 5}
    for view in client.page.views:
        chart = client.ask(state | {"view": view.name, "horizon": 2, "level": 0.999}).cards[0]
        assert "nan" not in chart.sentence
        assert np.isfinite(chart.figure.panels[0].x_range or 0).all()


def test_the_command_takes_an_instrument_without_cutting_the_sample(tmp_path):
    frame = sample(missing=(80, 0))
    frame.rename_axis("date").to_csv(tmp_path / "data.csv")
    words = ["estimate", str(tmp_path / "data.csv"), "--estimator", "proxy", "--instrument", "z"]
    words += ["--draws", "50", "--table", "first_stage", "--out", str(tmp_path / "stage.csv")]
    assert CliRunner().invoke(cli.app, words).exit_code == 0
    expected = sv.estimate(frame, "proxy", instrument="z").first_stage.f
    assert pd.read_csv(tmp_path / "stage.csv")["f"].item() == pytest.approx(expected)
