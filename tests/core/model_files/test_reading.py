"""What is read, what is skipped with a notice, and what is refused with its line."""

import pickle

import numpy as np
import pytest

import svar_core as sv
from svar_core.model_files import limits
from svar_core.model_files.functions import FUNCTIONS

TEMPLATE = """var x; varexo e; parameters rho;
{before}
model;
{equation}
end;
shocks; var e; stderr 1; end;
{after}
"""


def text(before="rho = 0.5;", equation="x = rho*x(-1) + e;", after=""):
    return TEMPLATE.format(before=before, equation=equation, after=after)


def assert_is_half(content):
    economy = sv.parse_model(content).economy()
    assert economy.irf(2)["x", "e"].tolist() == pytest.approx([1, 0.5, 0.25])
    return " ".join(economy.notes)


@pytest.mark.parametrize(
    "before",
    [
        "rho = 1 - 2^-1;",
        "rho = -2^2/-8;",
        "rho = 8/4/4;;",
        "rho = 5D-1; % it's a comment; rho = 1;",
        "/* rho = 1;\n */ rho = /* ; */ .5; // rho = 2;",
        "a = 2, disp(a)\nb = 0.25\nrho = 2*b;",
        "rho = cos(pi/3);",
        "rho = 1; set_param_value('rho', 1/2)",
        "rho = 0.5; m = [1 2]'; n = m'; % rho = 1;",
        "if true\n  disp('end of the model; 50%')\nend\nrho = 0.5;",
        "disp([1, ...\n rho])\nrho = 0.5;",
        "parameters unused other; other = mystery(3); rho = 0.5;",
        "verbatim;\nfor j = 1:2\n q(end) = j;\nend\nend;\nrho = 0.5;",
        "@#define a = [1, 4]\nrho = @{a[1]*2/a[2]};",
        "@#if defined(a) && a > 0\nrho = 1;\n@#else\nrho = 0.5;\n@# endif",
        "@#define a = 1 + \\\\\n 1\n@#ifdef a\nrho = 1/@{a};\n@#endif",
        "rho = 0\n@#for j in 3:-1:2\n + @{j}/10\n@#endfor\n;",
        "estimated_params; rho, beta_pdf, 0.5, 0.1; end;",
        "estimated_params; rho, 0.5, 0, 1, BETA_PDF, 0.7, 0.1; stderr e, 3; end;",
        "rho = 0.5; shocks; var e; periods 1:3; values 2; var x; stderr 9; end;",
    ],
)
def test_ways_to_set_a_parameter(before):
    assert_is_half(text(before))


@pytest.mark.parametrize(
    "equation",
    [
        "x - rho*x(-1) - e;",
        "x = rho(+1)*x( - 1 ) + e + e(+2);",
        "#a = rho*x; x = a(-1) + e;",
        "[name='a; b', other=\"]\"] [tag] x = rho*x(1-2) + e;",
        "[static] x = 7; [dynamic] x - 7 = rho*(x(-1) - 7) + LOG(1 + e);",
        "x = e" + " + 0.0005*x(-1)" * 1000 + ";",
        "x = e + rho*" + "(" * 99 + "x(-1)" + ")" * 99 + ";",
        "x = e + rho*" + "-" * 5000 + "x(-1);",
        "#a0 = x(-1);"
        + "".join(f"#a{j + 1} = (a{j} + a{j})/2;" for j in range(200))
        + "x = rho*a200 + e;",
    ],
    ids=lambda equation: equation[:30],
)
def test_ways_to_write_an_equation(equation):
    assert_is_half(text(equation=equation))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(encoding, newline):
    content = text("// Galí\nparameters rho (long_name='Durée'); rho\xa0= 0.5;")
    saved = content.replace("\n", newline).encode(encoding)
    assert_is_half(saved)
    assert sv.parse_model(saved).labels["rho"] == "Durée"


def test_the_model_is_the_one_first_solved():
    after = "steady;\nstoch_simul(order=2) x;\nrho = 0.9;\nshocks; var e = 4; end;\nplot(x_e)"
    notes = assert_is_half(text(after=after))
    assert "steady (line 7), stoch_simul (line 8)" in notes
    assert "skipped: lines 9-10" in notes
    assert "MATLAB code is not run: skipped line 11" in notes
    assert "solved to first order" in notes


@pytest.mark.parametrize(
    ("parts", "line", "words"),
    [
        ({"equation": "x = rho*x(-1)\n + * e;"}, 5, "syntax error at '*'"),
        ({"equation": "x = (rho*x(-1) + e;"}, 4, "bracket is not closed"),
        ({"equation": "x = rho*x(-1) + e"}, 4, "semicolon is missing before end"),
        ({"equation": "x = e +\n rh*x(-1);"}, 5, "rh is not declared"),
        ({"equation": "x = rho(x + e);"}, 4, "To multiply, write *"),
        ({"equation": "x = x(-0.5);"}, 4, "whole lead or lag"),
        ({"equation": "x = e^2^2;"}, 4, "needs brackets"),
        ({"equation": "x = exp(e, 1);"}, 4, "takes one argument"),
        ({"equation": "x = e; x = 0;"}, 4, "2 equations for 1 variables"),
        ({"equation": "[mcp='x > 0'] x = e;"}, 4, "occasionally binding"),
        ({"equation": "x = __import__(e);"}, 4, "neither declared nor a function"),
        ({"before": "rhoé = 0.5;"}, 2, "syntax error at 'é'"),
        ({"before": "rho = 0,5;"}, 2, "Decimals"),
        ({"before": "rho = 0.5\nrho = 0.4;"}, 3, "semicolon missing"),
        ({"before": "var y\nvarexo u;"}, 3, "semicolon missing"),
        ({"before": ""}, 4, "rho has no value"),
        ({"before": "rho = log(-1);"}, 2, "rho is undefined"),
        ({"before": "x = 1;"}, 2, "not a parameter"),
        ({"before": "parameters x;"}, 2, "already declared"),
        ({"before": "/* open"}, 2, "no closing */"),
        ({"before": "a = 1;\na(1) = quad(2);\nrho = a;"}, 3, "quad is neither"),
        ({"before": "a = 1;\nload mine\nrho = a;"}, 3, "needs the file mine.mat"),
        ({"before": "a = 1;\nif b, a = 2; end\nrho = a;"}, 3, "b is neither"),
        ({"before": "rho = 1;\nif b, set_param_value('rho', 2); end"}, 3, "b is neither"),
        ({"before": "if b\nrho = 0.5;\nend"}, 3, "inside the MATLAB"),
        ({"before": "rho = 1;\nM_.Sigma_e(1) = 0.5;"}, 3, "changes the model"),
        ({"before": "rho = 1;\neval(['M_.params(j) = ' name])"}, 3, "name is neither"),
        ({"before": "@#if 1"}, 2, "has no @#endif"),
        ({"before": "@#endfor"}, 2, "has no @#for"),
        ({"before": "@#if a\n@#endif"}, 2, "a is not set"),
        ({"before": '@#include "other.mod"'}, 2, "needs the file other.mod"),
        ({"before": "@#for j in 1:3\nrho = @{j};\n@#endfor\nrho = );"}, 5, "syntax error"),
        ({"after": "ramsey_model;"}, 7, "policy rule"),
        ({"after": "var(deflator=a) y;"}, 7, "detrend"),
        ({"equation": "x = f(e);", "before": "external_function(name=f);"}, 2, "f.m"),
        ({"after": "endval; x = 1; end;"}, 7, "moves the steady state"),
        ({"after": "stoch_simul(partial_information);"}, 7, "what agents know"),
        ({"after": "initval; x = 1;"}, 7, "not closed"),
        ({"after": "steady\nrho = 0.9;"}, 7, "needs a semicolon"),
        ({"after": "varobs y;"}, 7, "declared in var"),
        ({"after": "predetermined_variable x;"}, 7, "Did you mean predetermined_variables"),
        ({"after": "steady_state_model; [x] = f(rho); end;"}, 7, "f.m"),
        ({"after": "shocks; stderr 2; end;"}, 7, "shocks block"),
        ({"after": "varexo u; shocks; var u = 1; corr e, u = 2; end;"}, 7, "correlation of 2"),
    ],
)
def test_a_fault_is_refused_with_its_line(parts, line, words):
    with pytest.raises(sv.ModelFileError) as caught:
        sv.parse_model(text(**parts)).economy()
    assert words in str(caught.value)
    assert pickle.loads(pickle.dumps(caught.value)).line == line


def test_a_linear_block_must_be_linear():
    with pytest.raises(sv.ModelFileError, match="Line 4: this equation is not linear"):
        sv.parse_model(text(equation="x = x(-1)*e;").replace("model;", "model(linear);"))


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"after": "%" + "." * 2_000_000}, "2 MB"),
        ({"before": "@#for j in 1:1000\nvar x@{j};\n@#endfor"}, "1,001 variables"),
        ({"equation": "x = x(-1001) + e;"}, "1,001 variables"),
        ({"equation": "x = e(-1e300);"}, "limit is 1,000"),
        ({"equation": "x = " + "(" * 101 + "e" + ")" * 101 + ";"}, "limit of 100"),
        ({"before": "@#if 1\n" * 101}, "limit of 100"),
        ({"before": "@#for j in 1:1e12\n@#endfor"}, "steps"),
        ({"before": '@#define a = "ab"\n' + "@#define a = a + a\n" * 60}, "steps"),
        ({"before": "@#for j in 1:9999\n" + "% long" * 50 + "\n@#endfor"}, "characters"),
    ],
)
def test_limits(parts, words):
    with pytest.raises(sv.LimitError, match=words):
        sv.parse_model(text(**parts))


def test_solving_stops_at_the_time_limit(monkeypatch):
    model = sv.parse_model(text())
    monkeypatch.setattr(limits, "MAX_SECONDS", -1)
    with pytest.raises(sv.LimitError, match="Solving the model took more"):
        model.economy()


def test_what_is_not_a_model(tmp_path):
    for content, words in [("", "no model block"), (b"PK\3\4\0\0" * 9, "not a text file")]:
        with pytest.raises(sv.ModelError, match=words):
            sv.parse_model(content)
    with pytest.raises(sv.ModelError, match="Cannot open"):
        sv.read_model(tmp_path / "absent.mod")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_derivatives_match_differences(name):
    value, partials = FUNCTIONS[name]
    point = np.array([1.4 if name == "acosh" else 0.4, 0.7][: len(partials)])
    for partial, step in zip(partials, 1e-6 * np.eye(len(point)), strict=True):
        difference = (value(*point + step) - value(*point - step)) / 2e-6
        assert partial(*point) == pytest.approx(difference, rel=1e-7)
