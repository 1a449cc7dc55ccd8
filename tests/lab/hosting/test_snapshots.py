"""The positions of a slider that are computed for a saved page."""

import pytest

from tests.lab.client import Client

QUICK = {"v": "1", "view": "responses", "draws": "20", "estimators": "long-run"}


def positions(client, slider, **state):
    return client.post("positions", QUICK | state, slider=slider)


def test_positions_span_the_slider_and_hold_the_present_value(tmp_path):
    client = Client(tmp_path)
    every = [str(lags) for lags in range(1, 25)]
    assert positions(client, "lags").json["positions"] == every
    assert positions(client, "lags", lags="aic").json["positions"] == ["aic", *every]

    found = positions(client, "variance_ratio", variance_ratio="0.123").json
    low, high, _ = client.ask(QUICK).state.fields["variance_ratio"].option.slider
    values = list(map(float, found["positions"]))
    assert (values[0], values[-1], found["now"]) == (low, high, "0.123")
    assert values == sorted({*values, 0.123})
    assert 20 < len(values) <= 42
    assert "no such slider" in positions(client, "economy").json["refusal"]


@pytest.mark.parametrize("paid_for", [4.5, 10.5])
def test_all_positions_together_stay_within_one_work_budget(tmp_path, paid_for):
    def cost(client, lags):
        return client.ask(QUICK | {"lags": lags}).visit.cost

    dearest = cost(Client(tmp_path), 24)
    client = Client(tmp_path, work_budget=paid_for * dearest)
    found = positions(client, "lags").json["positions"]
    assert len(found) >= 3
    assert 0 < sum(cost(client, lags) for lags in found) <= paid_for * dearest

    refused = positions(Client(tmp_path, work_budget=2 * dearest), "lags")
    assert "Ask for fewer draws" in refused.json["refusal"]


def test_a_snapshot_has_no_tables_and_refuses_a_faulty_value(tmp_path):
    client = Client(tmp_path, "compare")
    state = {"v": "1", "draws": "20", "estimators": "long-run,max-share"}
    client.ask(state)
    found = client.post("snapshot", state).json
    assert [chart["id"] for chart in found["charts"]] == ["chart:ranking"]
    assert found["places"] == [0]
    refused = client.post("snapshot", state | {"lags": "500"})
    assert "Lag length must be" in refused.json["refusal"]
