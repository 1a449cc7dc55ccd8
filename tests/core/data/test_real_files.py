"""Files exactly as their publishers hand them out, and published results on them."""

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from svar_core import Formula, Recipe

BETA = "BBSIS.D.I.ZST.B0.EUR.S1311.B.A604._Z.R.A.A._Z._Z.A"
NEWS = "Oil supply news shock"
# File, shape, first and last period, a series, and its first and last value.
FILES = [
    ("fredqd_2026-02.csv", (268, 245), "1959Q1", "2025Q4", "OPHNFB", 31.034, 117.962),
    ("fred_CNP16OV_new.csv", (938, 1), "1948-01", "2026-02", "CNP16OV", 102603, 274766),
    ("fred_CNP16OV_old.csv", (908, 1), "1948-01", "2023-08", "CNP16OV", 102603, 267213),
    ("nominal_GDP.csv", (269, 1), "1959Q1", "2026Q1", "nominal_GDP", 510.33, 31865.721),
    ("nominal_PCND.csv", (269, 1), "1959Q1", "2026Q1", "nominal_PCND", 126.074, 4356.418),
    ("nominal_PCESV.csv", (269, 1), "1959Q1", "2026Q1", "nominal_PCESV", 139.726, 14955.869),
    ("gali1999_rats.xlsx", (192, 23), "1947Q1", "1994Q4", "GDPQ", 1239.5, 5433.799805),
    ("bq1989_vartoolbox.xlsx", (159, 2), "1948Q2", "1987Q4", "y", 0.85444, 0.963758),
    ("canada_vars.csv", (84, 4), "0", "83", "prod", 405.3665, 417.2667),
    ("lutkepohl_e1.dat", (92, 3), "1960Q1", "1982Q4", "income", 451, 2651),
    ("lutkepohl2.dta", (92, 9), "1960Q1", "1982Q4", "inc", 451, 2651),
    ("fred_DGS10_daily_dots.csv", (15999, 1), "1962-01-02", "2023-04-28", "DGS10", 4.06, 3.44),
    ("fred_GDPC1_headerblock.xls", (285, 1), "1947Q1", "2018Q1", "GDPC1", 1934.471, 17385.831),
    ("fred_GDPC1_readme.xlsx", (314, 1), "1947Q1", "2025Q2", "GDPC1", 2182.681, 23770.976),
    ("fernald_quarterly_tfp.xlsx", (316, 21), "1947Q1", "2025Q4", "dLP", 2.008592, 2.768105),
    ("eurostat_irt_lt_mcby_m.tsv", (550, 30), "1980-01", "2025-10", "DE", 8.06, 2.617),
    ("oecd_qna_gdp_long.csv", (132, 6), "1962Q1", "1994Q4", "CAN", 309300.2, 968211.3),
    ("bea_table_2_1_wide.csv", (9, 43), "2024Q1", "2026Q1", "Personal income", 24478.7, 26638.7),
    ("ons_ABMI_mixed.csv", (279, 1), "1955Q1", "2024Q3", "ABMI", 134886, 639452),
    ("bundesbank_BBSIS_daily.csv", (10172, 1), "1997-08-01", "2025-06-06", BETA, 7.351, 0.97167),
    ("kaenzig_shocks.xlsx", (516, 2), "1975-01", "2017-12", NEWS, -0.3461728, 0.1081804),
    ("sw2007_usmodel_data.mat", (230, 7), "0", "229", "dy", -0.3466469, 0.6143868),
    ("fc_DataGK.mat", (396, 12), "1979-07", "2012-06", "logip", 394.3341, 457.6073),
    ("svars_USA.RData", (175, 3), "1965Q1", "2008Q3", "x", 2.2157, -2.6193),
]
# File and sheet, then rows in place of the shape.
SHEETS = [
    ("ramey_Monetarydat.xlsx", "Monthly", 781, "1959-01", "2024-01", "LIP", 3.089519, 4.631734),
    ("ramey_Monetarydat.xlsx", "Quarterly", 260, "1959Q1", "2023Q4", "GDP", 510.33, 27957),
    ("ecb_SVARs.xls", "Monthly", 853, "1948-01", "2019-01", "CE16OV", 58061, 156694),
]


@pytest.mark.parametrize("facts", FILES, ids=lambda facts: facts[0])
def test_is_read_without_options(shared_data, facts):
    name, shape, first, last, column, *ends = facts
    reading = sv.read_file(shared_data / name)
    frame = reading.frame
    assert (frame.shape, str(frame.index[0]), str(frame.index[-1])) == (shape, first, last)
    assert set(frame.dtypes) == {np.dtype(float)}
    assert frame[column].dropna().iloc[[0, -1]].tolist() == pytest.approx(ends, rel=1e-6)
    pd.testing.assert_frame_equal(sv.read_series(shared_data / name, **reading.choices), frame)


@pytest.mark.parametrize("facts", SHEETS, ids=lambda facts: " ".join(facts[:2]))
def test_a_sheet_of_a_replication_archive(shared_data, facts):
    name, sheet, rows, first, last, column, *ends = facts
    frame = sv.read_series(shared_data / name, sheet=sheet)
    assert (len(frame), str(frame.index[0]), str(frame.index[-1])) == (rows, first, last)
    assert frame[column].dropna().iloc[[0, -1]].tolist() == pytest.approx(ends, rel=1e-6)


def test_quarters_that_excel_stored_as_days_of_january(shared_data):
    with pytest.raises(sv.AmbiguityError, match=r"'AWM'.*swapped") as caught:
        sv.read_series(shared_data / "fc_data_macro.xlsx")
    answer = {caught.value.option: next(iter(caught.value.candidates))}
    output = sv.read_series(shared_data / "fc_data_macro.xlsx", **answer)["YER"]
    assert output.index.equals(pd.period_range("1970Q1", "2014Q4", freq="Q"))
    assert output.iloc[[0, -1]].tolist() == pytest.approx([738164.1, 1863516], rel=1e-6)


def test_hours_per_head_from_a_quarterly_and_a_monthly_file(shared_data):
    files = [sv.read_file(shared_data / n) for n in ("fredqd_2026-02.csv", "fred_CNP16OV_new.csv")]
    prepared = sv.prepare(files, Recipe([Formula("h", "HOANBS", over="CNP16OV", log=True)]))
    population = pd.read_csv(shared_data / "fred_CNP16OV_new.csv", index_col=0)["CNP16OV"]
    first_quarter = population["1959-01-01":"1959-03-01"].mean()
    assert prepared.frame["h"].iloc[0] == pytest.approx(100 * np.log(46.533 / first_quarter))
    assert (str(prepared.frame.index[-1]), prepared.incomplete) == ("2025Q3", ())
    flagged = sv.combine(files[1], frequency="quarterly").incomplete
    assert [(str(one.period), one.observations) for one in flagged] == [
        ("2025Q4", 2),
        ("2026Q1", 2),
    ]


def test_the_bundled_consumption_share_stands_in_for_the_papers(shared_data):
    files = [sv.read_file(shared_data / f"nominal_{name}.csv") for name in ("GDP", "PCND", "PCESV")]
    bundled = sv.data_example("hours-debate").recipe
    share = Formula(
        "consumption_share", ["nominal_PCND", "nominal_PCESV"], over="nominal_GDP", log=True
    )
    responses = []
    for recipe in (bundled, Recipe([*bundled.formulas[:2], share], end="2002Q4")):
        data = sv.prepare([sv.us_data(), *files], recipe)
        fit = sv.estimate(data.frame, "two-step", lags=4, cumulate=data.cumulate)
        responses.append(fit.irf(8)["hours", "technology"])
    assert (np.array(responses) < 0).all()


def test_blanchard_quah_in_the_gretl_manual(shared_data):
    """gretl's printed matrices correspond to a divisor of 141, where ours is T = 151."""
    frame = sv.read_series(shared_data / "bq1989_vartoolbox.xlsx")
    fit = sv.estimate(frame, "long-run", lags=8, deterministic="trend")
    rescale = np.sqrt(151 / 141)
    impact, long_run = fit.impact.to_numpy() * rescale, fit.long_run.to_numpy() * rescale
    np.testing.assert_allclose(impact, [[0.0575357, -0.907210], [0.217542, 0.199459]], atol=5e-7)
    np.testing.assert_allclose(long_run, [[0.50080, 0], [0.088690, 3.9133]], atol=5e-5)


def test_the_var_in_the_stata_manual(shared_data):
    names = ["dln_inv", "dln_inc", "dln_consump"]
    frame = sv.prepare(
        sv.read_file(shared_data / "lutkepohl2.dta"), Recipe(names, end="1978Q4")
    ).frame
    fit = sv.estimate(frame, "long-run", lags=2)
    printed = [[-0.3196318, 0.1459851, 0.9612288], [-0.1605508, 0.1146009, 0.9344001]]
    np.testing.assert_allclose(fit.structural.form.ar[0, :, 0], printed, atol=1e-7)

    covariance = fit.innovation_covariance.to_numpy()
    assert len(fit.residuals) == 73
    log_likelihood = -73 / 2 * (3 * np.log(2 * np.pi) + np.linalg.slogdet(covariance)[1] + 3)
    assert log_likelihood == pytest.approx(606.307, abs=5e-4)

    # Standard errors divide by T - k = 66.
    adjusted = sv.estimate(frame, "long-run", lags=2, dof_adjust=True).innovation_covariance
    x = np.column_stack([frame[1:-1], frame[:-2], np.ones(73)])
    errors = np.sqrt(adjusted.iloc[0, 0] * np.diag(np.linalg.inv(x.T @ x)))
    printed_errors = [0.1254564, 0.5456664, 0.6643086, 0.1249066, 0.5345709, 0.6650949, 0.0172264]
    np.testing.assert_allclose(errors, printed_errors, atol=1e-7)
