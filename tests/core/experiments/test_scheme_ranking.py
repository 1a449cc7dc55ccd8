import numpy as np
import pytest

import svar_core as sv

RECURSIVE = """var y p r; varexo demand supply policy;
model(linear);
  y = 0.6*y(-1) - 0.3*r(-1) + demand;
  p = 0.5*p(-1) + 0.5*y + supply;
  r = 0.5*r(-1) + 0.6*y + 0.8*p - policy;
end;
shocks; var demand; stderr 1; var supply; stderr 1; var policy; stderr 1; end;
varobs r y p;"""


def rows(ranking):
    return ranking.summary().set_index("scheme")


def test_a_recursive_model_is_found_by_the_right_ordering_alone():
    economy = sv.parse_model(RECURSIVE).economy()
    right = sv.rank_schemes(economy, shock="policy", ordering=["y", "p"], draws=25)
    table = rows(right)
    for scheme in table.index.intersection(
        ["cholesky", "ab", "volatility", "proxy", "local-projection"]
    ):
        assert table.loc[scheme, "limit"] < 1e-3, scheme
    assert table.loc["cholesky", "rank"] == 1
    assert table.loc["max-share", "finds_it"] == "no"
    assert "innovation to r, ordered after y and p" in table.loc["cholesky", "granted"]
    assert "for good" in right.problems["long-run"]
    assert "Cholesky" in right.verdict
    assert "the policy shock" in right.verdict
    assert len(right.plot().axes[0].patches) == 2 * len(table)

    wrong = sv.rank_schemes(economy, shock="policy", schemes=["cholesky"], draws=25)
    assert rows(wrong).loc["cholesky", "finds_it"] == "no"
    assert wrong.verdict.startswith("None of these")


def test_a_miss_is_that_of_the_same_monte_carlo_whatever_the_units():
    ranking = sv.rank_schemes("rbc-cev", schemes=["long-run"], draws=31, horizon=6, lags=2)
    study = sv.monte_carlo("rbc-cev", "long-run", draws=31, horizon=6, lags=2)
    true, estimates = sv.economy("rbc-cev").irf(6), study.estimates("long-run")
    gaps, size = 0, 0
    for name in ("productivity", "hours"):
        variance = (true[name] ** 2).to_numpy().sum()
        gaps += ((estimates[name] - true[name, "technology"]) ** 2).sum(axis=1) / variance
        size += (true[name, "technology"] ** 2).sum() / variance
    assert rows(ranking)["miss"].item() == pytest.approx(np.sqrt(gaps / size).median())


@pytest.mark.parametrize(
    ("economy", "shock"), [("rbc-cev", "labour_tax"), ("acel", "monetary"), ("acel", "technology")]
)
def test_what_a_scheme_is_granted_is_true_of_the_economy(economy, shock):
    plan = sv.plan_rank_schemes(economy, shock=shock, draws=2)
    for name, study in plan.studies.items():
        (pairing,) = study.pairings
        assert pairing.comparison.aligned, name
        assert name != "sign" or not any("false" in note for note in pairing.notes)
    assert ("long-run" in plan.problems) == (shock == "monetary")


def test_the_long_run_restriction_finds_the_shock_that_does_not_last():
    ranking = sv.rank_schemes("rbc-cev", shock="labour_tax", schemes=["long-run"], draws=5)
    assert rows(ranking)["finds_it"].item() == "yes"


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"shock": "oil"}, "shock"),
        ({"ordering": ["output"]}, "variable of the VAR"),
        ({"schemes": ["choleski"]}, "Did you mean"),
        ({"variables": ["productivity", "hours", "output"]}, "have no VAR"),
        ({"variables": ["hours"], "schemes": ["long-run"]}, "No scheme applies"),
    ],
)
def test_a_wrong_choice_is_refused_in_words(wrong, words):
    with pytest.raises(sv.SvarError, match=words):
        sv.plan_rank_schemes("rbc-cev", **wrong)
