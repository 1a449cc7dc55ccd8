import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

import svar_core as sv

JOINT = [
    name for name, method in sv.ESTIMATORS.items() if method.models_all_series and not method.beside
]


@pytest.fixture(scope="module")
def frame():
    return sv.economy("rbc-ckm-3").simulate(240, seed=3) + np.array([0.4, 50, -3])


@pytest.mark.parametrize("name", JOINT)
def test_parts_add_up_to_the_data(frame, name):
    options = {"longest_period": 200} if name == "spectral" else {}
    fit = sv.estimate(frame, name, cumulate=["productivity"], **options)
    levels = frame.assign(productivity=7 + frame["productivity"].cumsum())
    parts = fit.historical_decomposition()
    of_levels = fit.historical_decomposition(levels=True, start={"productivity": 7})
    estimated = levels - [7, 0, 0] if name == "vecm" else frame
    for variable in frame:
        assert_allclose(parts[variable].sum(axis=1), estimated[variable], atol=1e-8)
        assert_allclose(of_levels[variable].sum(axis=1), levels[variable], atol=1e-7)
    assert ("other shocks" in parts["hours"]) == (len(fit.shock_names) < 3)


@pytest.mark.parametrize("name", ["long-run", "lsf", "two-step"])
def test_a_shocks_part_is_its_responses_convolved_with_it(name):
    example = sv.data_example("hours-debate").prepare()
    variables = () if name == "two-step" else ("productivity", "hours")
    fit = sv.estimate(example.frame, name, cumulate=example.cumulate, variables=variables)
    shocks = fit.shocks["technology"].to_numpy()
    parts = fit.historical_decomposition(levels=True)
    for variable in fit.variables:
        expected = np.convolve(fit.irf(len(shocks))[variable, "technology"], shocks)[: len(shocks)]
        assert_allclose(parts[variable, "technology"].iloc[-len(shocks) :], expected, atol=1e-8)
    assert_allclose(parts["hours"].sum(axis=1), example.frame["hours"])


@pytest.mark.parametrize(
    ("labour", "published"),
    [("LPMHU", [-0.257657, -0.823320, 0.263596]), ("LHEM", [-0.015301, -0.841964, 0.643124])],
)
def test_galis_correlations(shared_data, labour, published):
    formulas = [
        sv.Formula("productivity", "GDPQ", over=labour, log=True, difference=1),
        sv.Formula("hours", labour, log=True, difference=1),
    ]
    table = sv.read_file(shared_data / "gali1999_rats.xlsx")
    data = sv.prepare(table, sv.Recipe(formulas, start="1948Q2"))
    fit = sv.estimate(data.frame, lags=4, cumulate=data.cumulate)
    assert_allclose(fit.conditional_correlations(13).iloc[0], published, atol=6e-7)


def test_the_closed_form_is_the_limit_of_the_sums(frame):
    fit = sv.estimate(frame, "lsf", cumulate=["productivity"])
    assert_allclose(fit.conditional_correlations(), fit.conditional_correlations(5000), atol=1e-9)


def test_growth_correlations_are_those_of_differenced_responses(frame):
    fit = sv.estimate(frame, cumulate=["productivity"])
    x, n = (np.diff(fit.irf(3000)[name, "technology"], prepend=0) for name in frame.columns[:2])
    found = fit.conditional_correlations(growth=True).loc["productivity", "hours"]
    assert found["technology"] == pytest.approx(x @ n / np.sqrt((x @ x) * (n @ n)))
    assert found["unconditional"] == pytest.approx(
        frame["productivity"].corr(frame["hours"].diff())
    )


def test_diagnostics_equal_statsmodels(frame):
    checks = sv.estimate(frame, lags=3).diagnostics()
    reference = VAR(frame.to_numpy()).fit(3)
    for row in checks.autocorrelation.table.itertuples():
        test = reference.test_whiteness(row.lags, adjusted=True)
        assert_allclose(
            [row.statistic, row.df, row.p_value], [test.test_statistic, test.df, test.pvalue]
        )
    assert_allclose(checks.roots.table["modulus"], np.sort(1 / np.abs(reference.roots))[::-1])
    orders = VAR(frame.to_numpy()).select_order(8)
    for ours, theirs in (("aic", "aic"), ("bic", "bic"), ("hq", "hqic")):
        # statsmodels also counts the constants, which shifts every row alike.
        assert_allclose(np.diff(checks.lag_criteria.table[ours]), np.diff(orders.ics[theirs][1:]))
        assert f"{ours.upper()} {orders.selected_orders[theirs]}" in checks.lag_criteria.reading


def test_too_few_lags_are_noticed():
    checks = sv.estimate(sv.data_example("ecb").prepare().frame, "cholesky", lags=1).diagnostics()
    assert not checks.autocorrelation.passed
    assert "more lags" in checks.autocorrelation.reading
    assert not checks.roots.passed


def test_a_population_has_correlations_but_no_history():
    fit = sv.estimate(sv.economy("rbc-cev"))
    assert list(fit.conditional_correlations()) == ["technology", "non-technology"]
    for method in (fit.historical_decomposition, fit.diagnostics):
        with pytest.raises(sv.EstimationError, match="population"):
            method()
