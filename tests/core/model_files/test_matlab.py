"""The MATLAB and the macros that are worked out, and the refusal of whatever else could matter."""

import pytest

import svar_core as sv
from svar_core.model_files import limits

MODEL = """var x; varexo e; parameters rho base; base = 0.25; rho = 0.1;
{}
model; x = rho*x(-1) + e; end; shocks; var e = 1; end;"""

# Each leaves its value in r. Octave 7.3 gives the same numbers.
ARITHMETIC = {
    "r = -2^2 + 2^-1 + 2^3^2": 60.5,
    "a = [1 -2 + 3, 4 - 5 -6]; r = a*[1; 10; 100; 1000]": -6089,
    "a = [1 2\n3 4]'; r = a(2) + 10*a(end, 1) + 100*sum(a(:))": 1022,
    "a = [2 1; 0 4]; b = a\\[1; 2]; c = [1 2]/a; r = b(1) + c(2) + det(a^2) + norm([3 4])": 69.625,
    "a = 5:-2:0; a(5) = 7; r = numel(a) + a(4) + sum(a(a > 2)) + mean(a.^2)": 36.8,
    "a = zeros(2, 3); a(:, 2) = [1 2]; a(3, :) = 4; [m, n] = size(a); r = m*n + sum(a(:, 2))": 16,
    "[m, at] = max([3 9 4]); r = m + at + min(2, NaN) + mod(-1, 3) + round(-2.5) + fix(-1.7)": 11,
    "r = 0; for j = [1 2; 3 4], r = r + j(2); end": 7,
    "r = 0; while true, r = r + 1; if r < 3, continue, elseif r > 4, break; end, end": 5,
    "switch 'b', case 'a', r = 1; case {'c', 'b'}, r = 2; otherwise, r = 3; end": 2,
    "s.a.b = 2; s.c{2} = 3; n = 'a'; r = s.(n).b*s.c{2} + isfield(s, 'z')": 6,
    "c = {1}; c {1} = 2; s.a = 1; s .a = 3; r = c{1} + s.a": 5,
    "r = [1; 1; 1]\\[1; 2; 6] + [2 4]/[1 1]": 6,
    "k = 2; f = @(x) k*x; k = 5; r = feval(f, 3) + f(1)": 8,
    "eval(['v' num2str(2) ' = 4;']); r = eval(sprintf('v%d + 1', 2))": 5,
    "%{\nr = 1;\n%}\nr = 2 + ... 9\n 3; % r = 4\nt = 'it''s; 50%'; r = r + length(t)": 14,
    "z = roots([1 -1 -6]); r = z(z > 0) + real(sqrt(-4)^2) + ~isreal((-8)^(1/3))": 0,
    "z = fsolve(@(x) [x(1)^2 - 4; x(2) - x(1)], [-1; 0]); r = z(2) + fzero(@cos, 1)*2/pi": -1,
    "r = 1; try, error('no'); r = 2; catch, r = 3; end": 3,
    "r = find(strcmp({'a', 'b'}, 'b')) + strmatch('ab', char({'abc', 'ab'}), 'exact')": 4,
    "c = chol([4 2; 2 2]); r = c(1, 2) + 10*c(2, 1) + sum(diag(inv(c))) + any([0 1]) + all([0 1])": 3.5,  # noqa: E501
}


def model(code, **companions):
    return sv.parse_model(MODEL.format(code), "m", {f"{n}.m": one for n, one in companions.items()})


def rho_of(found):
    return next(one.default for one in found.options if one.name == "rho")


@pytest.mark.parametrize(("code", "expected"), ARITHMETIC.items())
def test_arithmetic(code, expected):
    assert rho_of(model("script\nrho = r;", script=code)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("macros", "expected"),
    [
        ("@#define f(x, y) = x/y\n@#define x = 9\nrho = @{f(1, 4) + x};", 9.25),
        ("rho = @{sum([j^2 for j in 1:4 when j != 2])};", 26),
        ("rho = @{sum([j in 1:4 when j > 2])};", 7),
        ("rho = 0\n@#for (a, b) in [1, 2]*[3, 4] when a < 2\n+ @{a*b}\n@#endfor\n;", 7),
        ("rho = 0\n@#for j in [k in 1:4 when k > 2]\n+ @{j}\n@#endfor\n;", 7),
        ("rho = 0\n@#for j in [1:3]\n+ @{j}\n@#endfor\n;", 6),
        ("rho = @{length([1:3]) + length([1, 2] | [2, 3]) + 10*length([1, 2] & [2, 3])};", 14),
        ('rho = @{(real) "2.5" + round(2.5) + length((string) 100) + isarray([])};', 9.5),
        ("rho = @{sum([[1, 2], [3, 4]][2]) + sum([5, 6, 7][1, 3])};", 19),
        ("rho = norminv(0.5, 2, 3) + logncdf(1, 0, 2) + log(-2) - log(-2);", 2.5),
    ],
)
def test_macros_and_formulas(macros, expected):
    assert rho_of(model(macros)) == expected


def test_the_first_line_may_define_a_macro():
    text = "// --+ options: nograph -Dr=0.7 +--\n" + MODEL.format("@#ifdef r\nrho = @{r};\n@#endif")
    assert rho_of(sv.parse_model(text)) == 0.7


def test_a_homotopy_leaves_a_parameter_at_its_end():
    assert rho_of(model("homotopy_setup; rho, 0.1, 0.7; end; steady;")) == 0.7


def test_a_copy_of_dynares_struct_is_its_own():
    code = """old = M_; old.params(1) = 0.9; q = f(M_);
    base = 0.5;
    r = old.params(2);
    rho = rho + r;"""
    found = model(code, f="function y = f(M_)\nM_.params(1) = 0.7; y = 1;")
    assert found.economy().parameters["rho"] == 0.35


def test_an_include_path_is_searched():
    text = MODEL.format('@#includepath "lib"\n@#include "a" + ".inc"')
    assert rho_of(sv.parse_model(text, companions={"lib/a.inc": "rho = 0.7;"})) == 0.7


@pytest.mark.parametrize(
    "code",
    [
        "v = [base 1];\nrho = v(1)*2;",
        "rho = twice(base);",
        "set_param_value('rho', 2*get_param_by_name('base'))",
        "M_.params(1) = 2*M_.params(2);",
        "r = fzero(@(r) r - 2*base, 1);\nrho = r;",
        "if base > 0.3\nrho = 0.8;\nend",
        "r = 0.1;\nif base > 0.3, r = 0.8; end\nrho = r;",
        "if base > 0.3, set_param_value('rho', 0.8), end",
        "r = 0;\nfor j = 1:8, r = r + 0.1; if j > 20*base, break, end, end\nrho = r;",
        "global g\ng = base;\nrho = shared(2);",
    ],
)
def test_a_parameter_follows_a_slider_through_matlab(code):
    functions = {
        "twice": "function y = twice(x)\ny = inner(x) + x;\nfunction z = inner(x)\nz = x;",
        "shared": "function y = shared(x)\nglobal g\ny = g*x;\nend",
    }
    found = model(code, **functions)
    assert found.economy(base=0.4).parameters["rho"] == pytest.approx(0.8)
    assert found.economy(base=0.4, rho=0.3).parameters["rho"] == 0.3


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("unknown_script", "unknown_script.m"),
        ("configure(1);", "configure.m"),
        ("q = sets(mystery);", "mystery"),
        ("if mystery, q = sets(1); end", "mystery"),
        ("if mystery, load values; end", "mystery"),
        ("for j = mystery, M_.params(j) = 1; end", "mystery"),
        ("try, r = mystery; catch, r = 0.5; end\nrho = r;", "mystery"),
        ("r = 0.5;\nr += 0.1;\nrho = r;", "Line 3: this MATLAB cannot be read"),
        ("r = 0.5;\n[q, r] = mystery(1);\nrho = r;", "mystery"),
        ("r = 0.5;\nr ++;\nrho = r;", "Line 3: this MATLAB cannot be read"),
        ("r = isfield(options_, 'order');\nrho = r;", "only Dynare itself"),
        ("return " * 200, "need commas"),
        ("options_.loglinear = 1;", "options_.loglinear"),
        ("options_.loglinear = mystery;", "mystery"),
        ("oo_.steady_state(1) = 2;", "oo_.steady_state"),
        ("Sigma_e = [4];", "Sigma_e"),
        ("save values base\nload values", "saved just before"),
        ("r = fzero(@(r) r^2 + 1, 0);\nrho = r;", "fzero finds no root"),
        ("r = fzero(@(r) 1/r, [-1 2]);\nrho = r;", "fzero finds no root"),
        ("r = [1 1]\\2;\nrho = r(1);", "no single solution"),
        ("r = sqrt(-1);\nrho = r;", "undefined"),
        ("r = system('ls');\nrho = r;", "system is neither"),
        ("r = zeros(1e5);\nrho = r(1);", "250,000 values"),
        ("if base < 1, error('too low'), end", "too low"),
        ("if 0\nstoch_simul;\nelse\nrho = 0.9;\nstoch_simul;\nend", "may pass over"),
    ],
)
def test_what_could_change_a_number_is_refused(code, words):
    with pytest.raises(sv.ModelFileError, match=words):
        model(code, sets="function y = sets(x)\ny = 1; set_param_value('rho', x);")


def test_what_cannot_change_a_number_is_skipped_with_a_note():
    found = model("q = mystery(1);\nif q, disp(q), w = 2; end\nclose all\noptions_.TeX = 1;")
    assert rho_of(found) == 0.1
    assert "skipped lines 2-3" in " ".join(found.notes)


def test_a_variable_named_like_a_parameter_leaves_it_alone_as_in_dynare():
    found = model("script", script="rho = 0.9;")
    assert rho_of(found) == 0.1
    assert "line 1 of script.m, MATLAB code sets rho" in " ".join(found.notes)


def test_a_function_of_the_steady_state_block_may_have_several_results():
    found = model(
        "steady_state_model; [rho, x] = f(base); end;", f="function [a, b] = f(x)\na = 2*x; b = 0;"
    )
    assert found.economy(base=0.3).parameters["rho"] == 0.6


OLD_FORM = """function [ys, check] = m_steadystate(ys, exo)
global M_
for j = 1:M_.param_nbr
  eval([deblank(M_.param_names(j, :)) ' = M_.params(' int2str(j) ');']);
end
check = 0; ys = 0;
{}"""


def test_the_older_form_of_a_steady_state_file():
    found = model("", m_steadystate=OLD_FORM.format("M_.params(1) = 2*base; check = base > 0.45;"))
    assert found.economy(base=0.4).irf(1)["x", "e"].tolist() == [1, 0.8]
    with pytest.raises(sv.ModelFileError, match="reports that it finds none"):
        found.economy(base=0.46)


@pytest.mark.parametrize(
    ("code", "body", "words"),
    [
        ("", "M_.params(1) = fmincon(1);", "Line 7 of m_steadystate.m: .* fmincon"),
        ("", "if mystery, return, end", "mystery"),
        ("", "M_.params(1) = rho/2;", "each time that it is called"),
        ("", "ys = [];", "0 values for 1 variables"),
        ("steady;\nshocks; var e; stderr rho; end;\nstoch_simul;", "M_.params(1) = base;", "after"),
    ],
)
def test_a_steady_state_file_that_cannot_be_followed_is_refused(code, body, words):
    with pytest.raises(sv.ModelFileError, match=words):
        model(code, m_steadystate=OLD_FORM.format(body))


def test_a_slider_that_the_steady_state_file_would_undo_is_refused():
    with pytest.raises(sv.ModelFileError, match="sets rho itself"):
        model("", m_steadystate=OLD_FORM.format("M_.params(1) = 0.1;")).economy(rho=0.5)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("while 1, end", "seconds"),
        ("again", "nested deeper"),
        ("c = 'eval(c)'; eval(c)", "nested deeper"),
        ("@#define f(x) = f(x)\n@{f(1)}", "nested deeper"),
        ("while 1, a = zeros(500); end", "30,000,000 values|seconds"),
    ],
)
def test_endless_code_meets_a_limit(code, words, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SECONDS", 0.3)
    with pytest.raises(sv.LimitError, match=words):
        model(code, again="again")
