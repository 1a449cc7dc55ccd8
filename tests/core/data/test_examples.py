"""The bundled US series and the recipes that come with them."""

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core.data import US_SERIES

BUNDLED = [name for name, example in sv.DATA_EXAMPLES.items() if example.bundled]


def fits(name):
    example = sv.data_example(name)
    prepared = example.prepare()
    shared = {"lags": example.lags}
    return [
        sv.estimate(
            prepared, one.estimator, shock_names=example.shock_names, **shared, **one.options
        )
        for one in example.specifications
    ]


def test_every_series_is_described_and_has_no_gap():
    data = sv.us_data()
    assert list(data) == list(US_SERIES)
    for name in data:
        assert len(sv.prepare(data, sv.Recipe([name])).frame) == data[name].count() > 150


@pytest.mark.parametrize("name", BUNDLED)
def test_every_specification_can_be_estimated(name):
    for fit in fits(name):
        assert np.isfinite(fit.irf(12).to_numpy()).all()


def test_hours_rise_in_levels_and_fall_in_differences():
    levels, differences = (fit.irf(20)["hours", "technology"] for fit in fits("hours-1955"))
    assert (levels[0], differences[0]) == pytest.approx((0.16, -0.26), abs=0.005)
    assert (levels > 0).all()
    assert 2 < levels.idxmax() < 20


def test_a_demand_shock_moves_output_only_for_a_while():
    output = fits("blanchard-quah")[0].irf(200)["output", "demand"].abs()
    assert output[:8].max() > 0.5
    assert output[200] < 1e-6


def test_table_7_on_files_of_mixed_frequency():
    example = sv.data_example("ecb-table-7")
    rng = np.random.default_rng(7)
    monthly_names = ["CE16OV", "CNP16OV", "GS10"]
    names = [name for name in example.recipe.columns() if name not in monthly_names]
    quarters = pd.period_range("1950Q1", "2019Q4", freq="Q")
    quarterly = pd.DataFrame(rng.uniform(1, 2, (280, len(names))), quarters, names)
    months = pd.period_range("1950-01", "2019-12", freq="M")
    monthly = pd.DataFrame(rng.uniform(1, 2, (840, 3)), months, monthly_names)
    q = quarterly.join(monthly.groupby(months.asfreq("Q")).mean())
    expected = [
        np.log(q.OPHNFB).diff() * 100,
        np.log(q.PRS85006023 * q.CE16OV / q.CNP16OV) * 100,
        np.log(100 * (q.PCDG + q.GPDI) / q.GDP) * 100,
        np.log(100 * (q.PCND + q.PCESV) / q.GDP) * 100,
        np.log(q.DPCERD3Q086SBEA).diff() * 100,
        q.GS10,
    ]
    renamed = example.recipe.with_columns({"GDP": "nominal GDP"})
    prepared = sv.prepare([quarterly.rename(columns={"GDP": "nominal GDP"}), monthly], renamed)
    np.testing.assert_allclose(prepared.frame, pd.concat(expected, axis=1)["1953Q2":"2018Q3"])
    assert prepared.cumulate == {"productivity": 1}
    with pytest.raises(sv.DataError, match="Download OPHNFB, PRS85006023"):
        example.prepare()


def test_hours_fall_on_impact_in_the_ecb_example_as_in_the_paper():
    impacts = [fit.irf(0)["hours"].iloc[0, 0] for fit in fits("ecb")]
    assert len(impacts) == 5
    assert max(impacts) < -0.1
