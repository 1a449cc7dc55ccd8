"""A sweep whose points outlast a request."""

import pandas as pd

from svar_lab.studies import sweeps
from tests.lab.client import Client


def test_the_labs_sweep_is_the_same_when_its_points_run_in_slices(tmp_path, monkeypatch):
    state = {"view": "impact", "estimators": "long-run", "draws": 500}
    whole = Client(tmp_path / "whole").ask(state).cards[0]
    monkeypatch.setattr(sweeps, "_LONGEST_PIECE_SECONDS", 0)
    sliced = Client(tmp_path / "sliced", slice_seconds=0.004).ask(state).cards[0]
    assert whole.table["variance_ratio"].nunique() > 5
    pd.testing.assert_frame_equal(sliced.table, whole.table)
