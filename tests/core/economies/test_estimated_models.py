"""ACEL, Smets-Wouters and the three-shock model against values computed elsewhere.

ACEL's values are those of the Macroeconomic Model Data Base's US_ACELm and US_ACELt, and Smets and
Wouters' those of Johannes Pfeifer's Smets_Wouters_2007 at its stored mode. Each was solved by a
separate QZ routine, and is given to four decimals.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import svar_core as sv

HORIZONS = [0, 1, 2, 4, 8, 12, 19]
RESPONSES = {
    ("acel", "technology"): {
        "output": [0.1521, 0.2534, 0.3198, 0.3865, 0.4300, 0.4722, 0.5687],
        "hours": [0.1688, 0.2624, 0.3059, 0.3028, 0.2022, 0.1456, 0.1437],
        "inflation": [0.0067, 0.0114, 0.0151, 0.0150, -0.0134, -0.0416, -0.0391],
        "interest_rate": [-0.0581, -0.1450, -0.1165, -0.0430, -0.0010, -0.0016, -0.0013],
        "investment": [0.1669, 0.2836, 0.3620, 0.4459, 0.5037, 0.5692, 0.7381],
        "consumption": [0.1485, 0.2472, 0.3075, 0.3640, 0.3997, 0.4325, 0.4992],
        "productivity": [-0.0166, -0.0090, 0.0139, 0.0837, 0.2278, 0.3266, 0.4250],
    },
    ("acel", "investment_technology"): {
        "output": [0.0863, 0.1978, 0.2852, 0.3675, 0.2950, 0.1590, 0.1231],
        "hours": [0.1354, 0.3007, 0.4225, 0.5116, 0.3176, 0.0537, -0.0359],
        "inflation": [0.0535, 0.1070, 0.1555, 0.2211, 0.2052, 0.0835, -0.0451],
        "interest_rate": [0.0552, 0.0658, 0.0803, 0.0989, 0.0948, 0.0572, 0.0023],
        "investment": [0.4213, 0.7735, 1.0382, 1.3194, 1.2044, 0.8150, 0.5755],
        "consumption": [0.0706, 0.1129, 0.1341, 0.1361, 0.0814, 0.0510, 0.1011],
        "productivity": [-0.0491, -0.1029, -0.1372, -0.1442, -0.0226, 0.1053, 0.1590],
    },
    ("acel", "monetary"): {
        "output": [-0.0177, 0.1310, 0.2125, 0.2566, 0.1446, 0.0147, -0.0255],
        "hours": [-0.0275, 0.2024, 0.3238, 0.3757, 0.1713, -0.0372, -0.0772],
        "inflation": [0.0000, 0.0369, 0.0773, 0.1380, 0.1382, 0.0540, -0.0266],
        "interest_rate": [-0.5789, -0.3133, -0.1698, -0.0316, 0.0331, 0.0215, -0.0072],
        "investment": [0.0000, 0.2576, 0.4249, 0.5535, 0.3443, 0.0193, -0.1243],
        "consumption": [0.0000, 0.0925, 0.1327, 0.1361, 0.0612, 0.0119, 0.0154],
        "productivity": [0.0097, -0.0715, -0.1113, -0.1191, -0.0267, 0.0520, 0.0517],
    },
    ("smets-wouters", "monetary"): {
        "output": [-0.1872, -0.2904, -0.3338, -0.3231, -0.1903, -0.0833, -0.0091],
        "hours": [-0.1263, -0.1931, -0.2189, -0.2050, -0.1082, -0.0357, 0.0094],
        "inflation": [-0.0395, -0.0475, -0.0473, -0.0409, -0.0243, -0.0115, -0.0010],
        "interest_rate": [0.1804, 0.1322, 0.0790, 0.0173, -0.0140, -0.0112, -0.0014],
        "investment": [-0.2952, -0.4618, -0.5385, -0.5380, -0.3335, -0.1453, 0.0024],
        "consumption": [-0.1887, -0.2909, -0.3320, -0.3175, -0.1872, -0.0893, -0.0259],
        "real_wage": [-0.0342, -0.0704, -0.0986, -0.1287, -0.1221, -0.0849, -0.0328],
    },
    ("smets-wouters", "technology"): {
        "output": [0.3306, 0.4339, 0.5166, 0.6229, 0.6717, 0.6185, 0.4785],
        "hours": [-0.2830, -0.1962, -0.1247, -0.0257, 0.0516, 0.0542, 0.0213],
        "inflation": [-0.0543, -0.0562, -0.0479, -0.0305, -0.0102, -0.0031, -0.0024],
        "interest_rate": [-0.0655, -0.0829, -0.0823, -0.0631, -0.0278, -0.0123, -0.0073],
        "investment": [0.3320, 0.6092, 0.8307, 1.1270, 1.3133, 1.2238, 0.8953],
        "consumption": [0.0836, 0.1614, 0.2262, 0.3129, 0.3659, 0.3485, 0.2901],
        "real_wage": [0.0695, 0.1140, 0.1513, 0.2137, 0.2899, 0.3118, 0.2827],
    },
}
ROUNDING = 5.1e-5


@pytest.mark.parametrize(("name", "shock"), RESPONSES)
def test_responses_are_the_references(name, shock):
    expected = RESPONSES[name, shock]
    responses = sv.economy(name, shock=shock).responses(19, list(expected))[HORIZONS, :, 0]
    assert_allclose(responses.T, list(expected.values()), rtol=0, atol=ROUNDING)


def test_acel_in_the_long_run():
    limits = sv.economy("acel").responses(600, ["productivity", "investment", "investment_price"])
    expected = [[0.7018, 0.2245, 0], [0.7018, 0.6235, 0], [0, -0.3990, 0]]
    assert_allclose(limits[-1], expected, rtol=0, atol=ROUNDING)


def test_acel_hours_and_roots():
    eco = sv.economy("acel")
    assert np.sqrt(eco.autocovariances(0, ["hours"]).iloc[0, 0]) == pytest.approx(1.894, abs=5e-4)
    shares = [eco.replace(shock=shock).variance_shares(["hours"]).iloc[0] for shock in eco.shocks]
    # The reference has 34.4 for money after the HP filter. The integral below gives 34.347.
    frequencies = (np.arange(2000) + 0.5) * np.pi / 2000
    rough = 1600 * (2 - 2 * np.cos(frequencies)) ** 2
    transfer = np.exp(-1j * np.outer(frequencies, range(401))) @ eco.responses(400, ["hours"])[:, 0]
    cycle = (rough / (1 + rough)) ** 2 @ abs(transfer) ** 2
    assert shares[2]["hp_filtered"] == pytest.approx(cycle[2] / cycle.sum())
    expected = [[31.7, 12.8, 59.9], [46.0, 52.9, 38.5], [22.3, 34.347, 1.6]]
    assert_allclose(100 * np.array(shares), expected, rtol=0, atol=0.051)
    assert eco.invertibility().largest_eigenvalue == pytest.approx(8.82, abs=5e-3)
    monetary = eco.replace(shock="monetary").invertibility()
    assert monetary.largest_eigenvalue == pytest.approx(0.921, abs=5e-4)


def test_acel_makes_five_choices_before_the_monetary_shock_and_after_technology():
    early = ["investment", "inflation", "consumption", "real_wage", "utilisation"]
    recursive = sv.economy("acel").responses(8, early)
    standard = sv.economy("acel", timing="standard").responses(8, early)
    assert_allclose(recursive[0, :, 2], 0, atol=1e-15)
    assert (abs(standard[0, :, 2]) > 1e-3).all()
    assert_allclose(recursive[:, :, :2], standard[:, :, :2], atol=1e-12)


def test_smets_wouters_with_all_seven_shocks():
    eco = sv.economy("smets-wouters")
    variables = ["output", "hours", "inflation", "interest_rate"]
    variances = np.diag(eco.autocovariances(0, variables).to_numpy().reshape(4, 4))
    assert_allclose(np.sqrt(variances), [5.7268, 2.9752, 0.5675, 0.6213], rtol=0, atol=ROUNDING)
    impacts = [0.3306, 0.4187, 0.4910, 0.3008, -0.1872, -0.1112, -0.0380]
    assert_allclose(eco.responses(0, ["output"])[0, 0], impacts, rtol=0, atol=ROUNDING)


@pytest.mark.parametrize(
    ("phi_y", "sigma_m", "output"), [(0.1, 0.229, -0.164), (0, 0.229, -0.176), (0, 6.87, -5.285)]
)
def test_three_shocks_without_persistence_are_three_static_equations(phi_y, sigma_m, output):
    static = {"rho_d": 0, "rho_s": 0, "rho_m": 0, "smoothing": 0, "kappa": 0.2}
    eco = sv.economy("nk-three-shock", **static, phi_y=phi_y, sigma_m=sigma_m / 100)
    equations = [[1, 0, 1], [-0.2, 1, 0], [-phi_y, -1.5, 1]]
    assert_allclose(
        equations @ eco.impact.to_numpy(), np.diag([1.6013, -0.9488, sigma_m]), atol=1e-12
    )
    assert eco.impact.loc["output", "monetary"] == pytest.approx(output, abs=5e-4)
    assert_allclose(eco.responses(3)[1:], 0, atol=1e-12)


def test_three_shock_responses_obey_the_model_and_are_a_var_with_two_lags():
    eco = sv.economy("nk-three-shock")
    y, pi, i = eco.responses(30).swapaxes(0, 1)
    steps = np.arange(31)[:, None]
    d, s, m = np.diag([1.6013, 0.9488, 0.229])[:, None] * np.array([0.8, 0.9, 0.2]) ** steps
    assert_allclose(y[:-1], y[1:] - i[:-1] + pi[1:] + d[:-1], atol=1e-10)
    assert_allclose(pi[:-1], 0.995 * pi[1:] + 0.169 * y[:-1] - s[:-1], atol=1e-10)
    assert_allclose(i[1:], 0.9 * i[:-1] + 0.1 * (1.5 * pi + 0.1 * y)[1:] + m[1:], atol=1e-10)
    assert_allclose(eco.infinite_var(6).loc[eco.design.lags + 1 :], 0, atol=1e-8)
