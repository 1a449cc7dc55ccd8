"""The tables of results, in Jupyter and in LaTeX."""

import re

import numpy as np
import pandas as pd
import pytest

import svar_core as sv
from tests.tex import check_structure, compiled_pages, needs_pdflatex

NAMES = [
    "Industrial production index, manufacturing (SIC), seasonally adjusted",
    "<script>alert(1)</script>",
    "$ & 100% #1 ~^",
    r"\input{secret}",
    "Δπ_t 国内",
    "EXCESS_BOND_PREMIUM_" + "W" * 40,
]


@pytest.fixture(scope="module")
def fit():
    values = np.random.default_rng(0).normal(size=(150, 6)) * [1, 1e4, 1e-5, 1, 1, 1]
    months = pd.period_range("2000-01", periods=150, freq="M")
    return sv.estimate(pd.DataFrame(values, months, NAMES), "cholesky", lags=1)


@pytest.fixture(scope="module")
def bands(fit):
    return fit.bands(draws=50)


@pytest.fixture(scope="module")
def tables(fit, bands):
    wide = pd.DataFrame(np.ones((70, 25)), columns=[f"a long heading {n}" for n in range(25)])
    return [
        bands.to_latex(),
        bands.to_latex(range(12), digits=5, title=NAMES[5], label="a}b"),
        sv.to_latex(fit.impact),
        sv.to_latex(fit.diagnostics().summary(), notes=NAMES),
        sv.to_latex(fit.historical_decomposition()[:3]),
        sv.to_latex(wide),
        sv.to_latex(wide[:0]),
        sv.to_latex(pd.DataFrame({"lists": [[1], [2]], "nothing": None})),
    ]


def test_jupyter_gets_a_short_table_in_which_names_stay_text(fit, bands):
    html = bands._repr_html_()
    assert "<script>" not in html
    assert "&lt;script&gt;" in html
    assert html.count("<tr>") == 16
    assert "first 12 of 36 rows" in html
    assert "Horizon, in months" in html
    assert f">{fit.impact.iloc[0, 0]:.3f}<" in html
    assert f"[{bands.lower.iloc[0, 0]:.3f}, {bands.upper.iloc[0, 0]:.3f}]" in html


def test_chosen_horizons_are_the_columns():
    economy = sv.economy("rbc-cev")
    text = economy.to_latex([8, 0, 100], digits=2, label="tab:truth")
    cells = " & ".join(f"{economy.irf(100)['hours', 'technology'][h]:.2f}" for h in (8, 0, 100))
    assert rf"hours & {cells} \\" in text
    assert r"variable & 8 & 0 & 100 \\" in text
    assert r"\label{tab:truth}" in text
    assert "Responses are in percent" in text
    for frame in (economy.summary(100), economy.irf(100)):
        assert rf"hours & {cells} \\" in sv.to_latex(frame, [8, 0, 100], digits=2)
    with pytest.raises(sv.OptionError, match="from 0 to 40"):
        sv.to_latex(economy.summary(), [41])


def test_a_split_table_loses_no_number():
    numbers = np.arange(90 * 20).reshape(90, 20) + 0.5
    text = sv.to_latex(pd.DataFrame(numbers), digits=1, notes="Once.")
    assert sorted(map(float, re.findall(r"\b\d+\.5\b", text))) == numbers.ravel().tolist()
    assert text.count("(continued)") == text.count(r"\begin{table}") - 1 > 2
    assert text.count("Once.") == 1


def test_the_structure_is_sound_and_names_stay_text(tables):
    for text in tables:
        check_structure(text)
        assert r"\input" not in text


@needs_pdflatex
def test_every_table_fits_its_page(tables, tmp_path):
    assert compiled_pages(tmp_path, r"\clearpage".join(tables)) >= len(tables)


def test_standard_errors_stand_under_their_estimates_and_equations_side_by_side():
    rows = [(one, term, 1, at + 0.5, 0.25, 2.0) for at, one in enumerate("xy") for term in "ab"]
    frame = pd.DataFrame(rows, columns=["equation", "term", "lag", "value", "se", "t"])
    text = sv.to_latex(frame, digits=2)
    assert r"term & lag & x & y \\" in text
    assert r"b & 1 & 0.50 & 1.50 \\" in text
    assert text.count("(0.25)") == 4
    matrix = frame.rename(columns={"equation": "row", "term": "column"})
    assert r"row & lag & a & b \\" in sv.to_latex(matrix)
    folded = sv.to_latex(frame.rename(columns={"se": "value_se"}), digits=2)
    assert r"equation & term & lag & value & t \\" in folded
    assert folded.count("(0.25)") == 4
