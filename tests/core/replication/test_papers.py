"""The reduced replication, and experiments as jobs."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.runtime.jobs import run

EXPERIMENTS = {one.name: one for paper in sv.papers().values() for one in paper.experiments}
RERUN = {
    "mertens": {"Figure": range(1, 8)},
    "cev": {"Figure": range(1, 8), "Table": [1]},
    "kascha-mertens": {"Table": [1, 2, 3]},
    "feve-guay": {"Figure": range(4, 12), "Table": range(2, 7)},
    "ecb": {"Figure": set(range(1, 21)) - {7, 16}, "Table": [1, 2, 4, 5]},
}


@pytest.mark.parametrize("paper", RERUN)
def test_every_figure_is_drawn_and_every_table_compared(quick, paper):
    found = quick.findings[paper]
    sources = {
        "Figure": {plot.source for one in found for plot in one.plots},
        "Table": {row.source for one in found for row in one.comparisons if not row.claim},
    }
    for kind, wanted in RERUN[paper].items():
        named = " ".join(source for source in sources[kind] if source.startswith(kind))
        assert set(wanted) <= set(map(int, re.findall(r"\d+", named)))


def test_every_result_is_a_number_with_its_own_name(quick):
    table = quick.comparisons()
    assert list(table.columns[:5]) == ["paper", "item", "published", "computed", "verdict"]
    assert np.isfinite(table[["computed", "computed_se", "published_se"]]).all(axis=None)
    assert not table.duplicated(["paper", "item"]).any()
    assert quick.summary().sum(axis=None).sum() == len(table)
    for found in quick.findings.values():
        for plot in (plot for one in found for plot in one.plots):
            assert np.isfinite(plot.table["y"]).all(), plot.title


@pytest.mark.parametrize(
    ("paper", "pattern", "count"),
    [
        ("kascha-mertens", "Table 1|True$", 38),
        ("kascha-mertens", "VAR (?:mean|sd)", 64),
        ("feve-guay", "Table 4", 54),
        ("cev", "impact on hours|eigenvalue", 3),
    ],
)
def test_well_understood_numbers_agree_even_in_a_quick_run(quick, paper, pattern, count):
    table = quick.comparisons().query("paper == @paper and kind == 'number'")
    rows = table[table["item"].str.contains(pattern)]
    assert len(rows) == count
    assert (rows["verdict"] == "agrees").mean() >= 0.95


def test_known_differences_stay_visible_with_their_cause(quick):
    table = quick.comparisons().set_index("item")
    rule = table.loc["Decision rules: ρ_χ = 0.95, hours, Technology"]
    assert (rule["published"], rule["verdict"]) == ("0.3536", "differs")
    assert "inferred" in rule["note"]
    assert set(table.query("experiment == 'ecb-us-technology'")["verdict"]) == {"not comparable"}


def test_full_runs_have_the_papers_numbers_of_samples():
    for name, experiment in EXPERIMENTS.items():
        plan = experiment.plan()
        expected = 10_000 if name.startswith("mertens") else 100 if "robustness" in name else 1000
        assert {job.draws for job in plan.jobs if hasattr(job, "draws")} <= {expected}, name
        assert plan.cost / plan.pieces < 0.75, name


@pytest.mark.parametrize("name", ["ecb-rbc", "feve-guay-us", "mertens-moving-average"])
def test_an_experiment_is_a_job_whose_pieces_run_anywhere_in_any_order(quick, name):
    plan = EXPERIMENTS[name].plan(quick=True)
    copy = pickle.loads(pickle.dumps(plan))
    assert copy.key == plan.key
    pieces = [copy.compute(index) for index in reversed(range(copy.pieces))][::-1]
    assert not copy.assemble(pieces[:-1]).comparisons
    findings = pickle.loads(pickle.dumps(copy.assemble(pieces)))
    (together,) = [
        one for found in quick.findings.values() for one in found if one.experiment.name == name
    ]
    pd.testing.assert_frame_equal(findings.table, together.table)


def test_the_seed_and_the_size_change_the_job():
    experiment = EXPERIMENTS["cev-lag-sum"]
    plans = [experiment.plan(), experiment.plan(quick=True), experiment.plan(True, seed=2)]
    assert len({plan.key for plan in plans}) == 3
    assert not run(plans[1]).table.equals(run(plans[2]).table)


def test_progress_counts_every_piece_of_the_chosen_paper():
    calls = []
    result = sv.replicate("kascha-mertens", quick=True, progress=lambda *call: calls.append(call))
    assert list(result.findings) == ["kascha-mertens"]
    assert calls == [(done, 9) for done in range(1, 10)]


@pytest.mark.parametrize(
    ("papers", "words"), [("merten", "mertens"), ([], "at least one"), (3, "3")]
)
def test_an_unknown_paper_is_refused(papers, words):
    with pytest.raises(sv.OptionError, match=words):
        sv.replicate(papers)
