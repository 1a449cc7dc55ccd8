"""The reduced replication, and experiments as jobs."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.replication.replicate import chosen_papers
from svar_core.runtime.jobs import run

EXPERIMENTS = {one.name: one for paper in sv.papers().values() for one in paper.experiments}
RERUN = {
    "mertens": {"Figure": range(1, 8)},
    "cev": {"Figure": range(1, 8), "Table": [1]},
    "kascha-mertens": {"Table": [1, 2, 3]},
    "feve-guay": {"Figure": range(1, 12), "Table": range(2, 7)},
    "ecb": {"Figure": range(1, 21), "Table": [1, 2, 4, 5]},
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
        ("feve-guay", "Table 5.*SVAR(?!-)(?<!CYSVAR)", 64),
        ("ecb", "Table 1: RBC: median", 5),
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
    rules = table[table.index.str.startswith("Decision rules")]
    (rule,) = rules.query("verdict != 'agrees'").itertuples()
    assert (len(rules), rule.published, rule.verdict) == (13, "-1.5240", "differs")
    assert "padded" in rule.note
    assert "Table 1 prints" in rule.inferred
    assert set(table.query("experiment == 'ecb-us-technology'")["verdict"]) == {"not comparable"}


def test_full_runs_have_the_papers_numbers_of_samples():
    for name, experiment in EXPERIMENTS.items():
        plan = experiment.plan()
        many = name.startswith(("mertens", "cev-rival"))
        expected = 10_000 if many else 100 if "robustness" in name else 1000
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


def test_the_two_step_rows_are_explained_by_zeros_that_no_estimator_has():
    table = run(EXPERIMENTS["feve-guay-three-shocks"].plan()).table.set_index("item")
    twice = table[table["second_reading"].notna()]
    assert twice.index.str.contains("CYSVAR|smallest RMSE").all()
    assert set(table.drop(twice.index)["verdict"]) == {"agrees"}
    row = twice.loc["Table 5, RMSE: σ_g/σ_z = 1: CYSVAR, Impact"]
    assert (row["published"], row["verdict"]) == ("0.392", "explained")

    economy = sv.economy(
        "rbc-feve-guay-3", **EXPERIMENTS["feve-guay-three-shocks"].setup.parameters
    )
    forms = [sv.estimator("two-step", "AR"), sv.estimator("two-step", "level", second_step="level")]
    study = sv.monte_carlo(economy, forms, sample_size=200, horizon=12)
    impact, trigger = (study.estimates(one)["hours", 0] for one in forms)
    truth = economy.irf(0)["hours", "technology"].item()
    for column, draws in (("computed", impact), ("second_reading", impact * (trigger >= 0))):
        assert row[column] == pytest.approx(np.sqrt(((draws - truth) ** 2).mean()))


def test_differences_come_with_their_cause():
    # A quick run's verdicts are too rough for this, so only the cheap experiments are run in full.
    for name in ("feve-guay-rules", "ecb-rbc", "ecb-truncation", "ecb-mixed-shocks", "ecb-lemma"):
        differing = run(EXPERIMENTS[name].plan()).table.query("verdict == 'differs'")
        assert len(differing) > 0
        assert differing["note"].ne("").all(), name


def us_findings(data):
    (paper,) = chosen_papers("ecb", data)
    return [run(one.plan()).table for one in paper.experiments if one.data_example]


def test_table_5_comes_back_on_the_papers_own_series(shared_data):
    technology, _ = us_findings(shared_data / "ecb_SVARs.xls")
    numbers, claims = (technology.query(f"kind == '{kind}'") for kind in ("number", "claim"))
    gaps = (numbers["computed"] - numbers["published"].astype(float)).abs()
    assert len(gaps) == 27
    assert gaps.mean() < 0.03
    assert gaps.max() < 0.1
    assert set(numbers["verdict"]) == {"agrees", "differs"}
    assert set(claims["verdict"]) == {"agrees"}


@pytest.fixture(scope="module")
def fred():
    """Made-up series under Table 7's names."""
    names = sv.data_example("ecb-table-7").recipe.columns()
    quarters = pd.period_range("1950Q1", "2019Q4", freq="Q")
    steps = np.random.default_rng(5).normal(0.003, 0.01, (len(quarters), len(names)))
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), quarters, list(names))


def test_a_users_files_and_tables_replace_the_stand_ins(fred, tmp_path):
    def plan(data):
        (paper,) = chosen_papers("ecb", data)
        return next(one for one in paper.experiments if "business-cycle" in one.name).plan()

    fred.iloc[:, :4].to_csv(tmp_path / "some.csv")
    own = plan([tmp_path / "some.csv", fred.iloc[:, 4:]])
    assert "not comparable" not in set(run(own).table["verdict"])
    nudged = fred.copy()
    nudged.iloc[140, 5] *= 1.0001
    assert len({plan(one).key for one in (None, fred, fred.copy(), nudged)}) == 3


def test_data_that_the_rerun_cannot_use_is_refused(fred):
    for papers, data, words in [
        ("ecb", fred.drop(columns="GS10"), "GS10"),
        ("ecb", fred["1960Q1":], "1953Q2"),
        ("ecb", fred[:"2010Q1"], "2018Q3"),
        ("ecb", "no such file.xls", "no such file"),
        ("cev", fred, "Only ecb"),
    ]:
        with pytest.raises(sv.SvarError, match=words):
            sv.replicate(papers, data=data)
