"""Telling two economies apart by the sign of an estimated response."""

import pytest

import svar_core as sv


@pytest.fixture(scope="module")
def rivals():
    return [sv.monte_carlo(name, draws=200, horizon=3) for name in ("nk-medium", "rbc-cev")]


def test_one_period_is_the_chance_of_the_wrong_sign(rivals):
    table = sv.discriminate(*rivals, "hours", periods=1).loc["long-run"]
    # True hours fall in the first economy and rise in the second.
    for study, side, wrong in zip(rivals, ("first", "second"), ("rises", "falls"), strict=True):
        score = study.ranking(variable="hours").iloc[0]
        assert table.loc[wrong, side] == pytest.approx(score["wrong_sign"])
        assert table.loc[wrong, f"{side}_se"] == pytest.approx(score["wrong_sign_se"])
    assert table.loc["falls", "odds"] > 1 > table.loc["rises", "odds"]


def test_the_sign_must_last(rivals):
    hours = rivals[0].estimates("long-run")["hours"]
    lasting = sum(max(path[:3]) < 0 for path in hours.to_numpy()) / len(hours)
    assert sv.discriminate(*rivals, "hours", 3).loc[("long-run", "falls"), "first"] == lasting


def test_refusals(rivals):
    other = sv.monte_carlo("rbc-cev", "cholesky", draws=5)
    for arguments, words in [
        ((*rivals, "hour"), "hours"),
        ((*rivals, "hours", 5), "from 1 to 4"),
        ((rivals[0], other, "hours"), "no estimator in common"),
        (("rbc-cev", "nk-medium", "hours"), "monte_carlo"),
    ]:
        with pytest.raises(sv.OptionError, match=words):
            sv.discriminate(*arguments)
