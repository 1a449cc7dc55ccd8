"""A control of the Lab page recomputes only what it affects."""

import pandas as pd
import pytest

from svar_core.experiments.monte_carlo import MonteCarloPlan
from tests.lab.client import Client, run_code

SMALL = {"draws": 40, "bandwidth": 20}


@pytest.mark.parametrize(
    ("change", "recomputed"),
    [
        ({"variable": "productivity", "show": "bias"}, []),
        ({"horizon": 12}, []),
        ({"estimators": "lsf,long-run"}, []),
        ({"estimators": "long-run,cholesky,lsf"}, [["cholesky"]]),
        ({"bandwidth": 21}, [["cev-nw", "cev-am", "lsf"]]),
        ({"horizon": 41}, [["long-run", "cev-nw", "cev-am", "lsf"]]),
    ],
)
def test_only_affected_estimators_run_again(tmp_path, monkeypatch, change, recomputed):
    lab = Client(tmp_path)
    lab.ask(SMALL)
    computed, compute = [], MonteCarloPlan.compute

    def counted(plan, index):
        computed.append([pairing.estimator.name for pairing in plan.pairings])
        return compute(plan, index)

    monkeypatch.setattr(MonteCarloPlan, "compute", counted)
    (card,) = lab.ask(SMALL | change).cards
    assert computed == recomputed
    pd.testing.assert_frame_equal(card.table.reset_index(drop=True), run_code(card))
