"""`svar-lab replicate`, its report, and the links to the lab."""

import re

import pandas as pd
import pytest
from typer.testing import CliRunner

import svar_core as sv
from svar_core.replication.comparisons import Measured, number
from svar_lab import cli
from svar_lab.hosting.application import load_pages
from svar_lab.replication import layout
from svar_lab.replication.links import lab_state
from svar_lab.replication.report import report_html
from tests.lab.client import Client


def command(*words):
    return CliRunner().invoke(cli.app, ["replicate", *map(str, words)])


def test_the_command_writes_the_librarys_comparisons(quick, tmp_path):
    out = tmp_path / "new" / "folder"
    address = "https://example.org/svar"
    assert command("kascha-mertens", "--quick", "--out", out, "--lab-url", address).exit_code == 0
    written = pd.read_csv(out / "comparison.csv", dtype={"published": str})
    expected = quick.comparisons().query("paper == 'kascha-mertens'").reset_index(drop=True)
    pd.testing.assert_frame_equal(written.iloc[:, :5], expected.iloc[:, :5])
    report = (out / "report.html").read_text(encoding="utf-8")
    assert "This is a quick run" in report
    assert f'href="{address}/?v=2&amp;economy=rbc-km-kp' in report


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["nobody"], "Unknown paper"),
        (["--out", "file"], "Cannot make the folder"),
        (["cev", "--data", "file"], "Only ecb"),
        (["--seed", "-1"], "seed must be"),
        (["--lab-url", "javascript:alert(1)"], "--lab-url must be"),
    ],
)
def test_bad_input_is_refused_before_any_work(words, reason, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").write_text("kept")
    error = command(*words).exception
    assert isinstance(error, sv.OptionError)
    assert reason in str(error)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_the_layout_loses_nothing(quick):
    for findings in (one for found in quick.findings.values() for one in found):
        exhibits = layout.exhibits(findings)
        cells = sum(len(row) for one in exhibits for row in one.rows.values())
        assert cells + sum(len(one.claims) for one in exhibits) == len(findings.comparisons)
        assert sum(len(one.plots) for one in exhibits) == len(findings.plots)


def test_numbers_show_their_rounding_and_both_errors():
    one = number("Table 1", "row", "", "-0.11", Measured(-0.1349, 0.0191, 0.00604))
    texts = layout.published_text(one), layout.computed_text(one), layout.error_text(one)
    assert texts == ("−0.11", "−0.135", "±0.019, paper ±0.0060")


def test_every_link_opens_its_experiment_in_the_lab(tmp_path):
    client = Client(tmp_path, pages=[page for page in load_pages() if page.path == ""])
    for paper in sv.papers().values():
        for experiment in paper.experiments:
            if not (setup := experiment.setup):
                assert experiment.data_example in sv.DATA_EXAMPLES
                continue
            state = lab_state(setup)
            answer = client.ask(state | {"draws": 20}, opening=True)
            assert not answer.error, experiment.name
            shown = {key: field.value for key, field in answer.state.fields.items()}
            wanted = sv.economy(setup.economy, **setup.parameters).parameters | setup.options
            assert (shown["economy"], shown["estimators"]) == (setup.economy, setup.estimators)
            assert state.keys() <= shown.keys(), experiment.name
            for key in wanted.keys() & shown.keys():
                assert shown[key] == pytest.approx(wanted[key]), (experiment.name, key)


def test_every_experiment_of_the_report_has_a_link_and_its_charts(quick):
    report = report_html(quick, "https://example.org/")
    experiments = [one.experiment for found in quick.findings.values() for one in found]
    assert report.count('href="https://example.org/') == len(experiments)
    examples = [one.data_example for one in experiments if not one.setup]
    assert re.findall(r'example.org/data\?v=2&amp;source=([\w-]+)"', report) == examples != []
    plots = [plot for found in quick.findings.values() for one in found for plot in one.plots]
    charts = re.findall("<svg.*?</svg>", report, re.DOTALL)
    for plot, chart in zip(plots, charts, strict=True):
        assert "var(--ink)" in chart, plot.title
    assert report.count("Inferred, not stated") == sum(bool(one.inferred) for one in experiments)
    assert report.count("<br>zeroed</td>") == 22
    assert ">Quarters after the shock</text>" in report


def test_the_command_reads_the_users_data_before_any_work(tmp_path):
    sv.us_data().to_csv(tmp_path / "us.csv")
    error = command("--data", tmp_path / "us.csv", "--out", tmp_path / "out").exception
    assert isinstance(error, sv.DataError)
    assert "PRS85006023" in str(error)
    assert not (tmp_path / "out").exists()
