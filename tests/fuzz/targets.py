"""The parsers that fuzz.py feeds. To add one, add a `Target` to `TARGETS`.

A target reads any bytes. It may return or raise a SvarError; all else is a bug.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import svar_core as sv
from svar_core.data.mat_files import read_mat
from svar_core.identification.sign import RESTRICTIONS
from svar_core.model_files.archives import Bundle

CASES = Path(__file__).parents[1] / "core" / "model_files" / "cases"
COMPANIONS = {
    path.relative_to(CASES).as_posix(): path.read_bytes()
    for path in CASES.rglob("*.*")
    if path.suffix in (".inc", ".m", ".txt", ".mat") and "_steadystate" not in path.name
}
SMALL = """var x; varexo e; parameters rho; rho = 0.5; {}
model; x = rho*x(-1) + e; end; shocks; var e = 1; end;"""
SERIES = pd.DataFrame(
    np.random.default_rng(1).normal(size=(40, 3)),
    pd.period_range("1990Q1", periods=40, freq="Q"),
    ["a", "b c", "d"],
)


@dataclass(frozen=True)
class Target:
    read: Callable[[bytes], object]
    seeds: Callable[[], list[bytes]]
    words: str = ""
    """Tokens, parted by spaces, that the fuzzer would be slow to find."""


def files(*patterns):
    paths = [path for pattern in patterns for path in sorted(CASES.glob(pattern))]
    return [path.read_bytes() for path in paths if path.stem != "many_sectors"]


def solve(content, companions=None):
    model = sv.parse_model(content, companions=companions)
    if model.size <= 30:
        assert np.isfinite(model.economy().responses(3)).all()


def unpack(content):
    bundle = Bundle({"given.zip": content})
    return dict(bundle.beside(bundle.model() or ""))


def zipped():
    import io
    import zipfile

    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("includes.mod", "vectors.mod", "parts/equations.inc"):
            archive.write(CASES / name, name)
    return [file.getvalue()]


def uncompressed():
    """A fuzzer cannot see through compression."""
    import io

    from scipy.io import loadmat, savemat

    slim = sv.open_model(CASES / "habits_results.mat")._source.content
    variables = {n: v for n, v in loadmat(io.BytesIO(slim)).items() if not n.startswith("__")}
    savemat(results := io.BytesIO(), variables)
    savemat(old := io.BytesIO(), {"x": np.eye(2), "name": "text"}, format="4")
    return [results.getvalue(), old.getvalue(), *files("estimates.mat")]


def calibration(code):
    solve(SMALL.format("\nscript"), COMPANIONS | {"script.m": code})


def restrict(content):
    """What is accepted must read back as itself, and give an estimate or a refusal."""
    lines = RESTRICTIONS.check(content.decode(errors="replace"))
    assert RESTRICTIONS.check(RESTRICTIONS.to_text(lines)) == lines
    fit = sv.estimate(SERIES, "sign", restrictions=lines, lags=1, draws=2, max_tries=100)
    assert np.isfinite(fit.irf(2).to_numpy()).all()


def matlab_seeds():
    return [
        b"a = [1 2; 3 4]'; b = a(end, :)*inv(a)^2\\[1 -1]; a(3, 1:2) = b(1); M_.params(1) = a(1)/9",
        b"s.x{2} = 'rho'; for j = 1:2:5, if j > 1 && ~isempty(s), break, end, end\nload estimates",
        b"f = @(x) [x(1)^2 - 2; x(2)]; [r, ~, ok] = fsolve(f, [1 1]); eval(['q = ' num2str(ok)])",
        b"switch 'a', case {'a', 2}, set_estimates; otherwise, cd ..; end\ntry, error('x'), end",
        b"global g; g = max(roots([1 0 -1])); while g < 3, g = g + capital_stock(.9, .3, .1); end",
    ]


MATLAB_WORDS = (
    "end if else for while function global return eval( load feval( fzero( M_. params zeros( "
    "size( sum( max( strcmp( strmatch( sprintf( struct( cell( diag( norm( chol( find( char( "
    "set_param_value( normcdf( NaN Inf 1e308 ... .* .^ && @( options_. exist( run( save mod("
)
TARGETS = {
    "model": Target(
        lambda content: solve(content, COMPANIONS),
        lambda: files("*.mod") + [path.read_bytes() for path in sv.example_models().values()],
        "@#define @#if @#for @#endfor @#include @{ when in (string) (array) steady_state( diff( "
        f"EXPECTATION( steady; verbatim; estimated_params; corr [static] nocheck {MATLAB_WORDS}",
    ),
    "macros": Target(
        lambda content: solve(SMALL.format("\n").encode() + b"\n" + content),
        lambda: [
            b'@#define f(x) = [(y, "a") for y in 1:x when y > 1] | [1]^2\n%@{f(3)[1, 2]}',
            b'@#for (a, b) in [1, 2]*["x"] when !defined(c)\n%@{(string) a + b}\n@#endfor',
        ],
        "(bool) (real) (tuple) (array) length( sum( round( normcdf( isempty( @#ifdef @#endif",
    ),
    "matlab": Target(calibration, matlab_seeds, MATLAB_WORDS),
    "steady-state-file": Target(
        lambda code: solve(files("steady_file_gives_levels.mod")[0], {"model_steadystate.m": code}),
        lambda: files("*_steadystate.m"),
        MATLAB_WORDS,
    ),
    "mat": Target(lambda content: (read_mat(content), solve(content)), uncompressed),
    "zip": Target(unpack, zipped),
    "restrictions": Target(
        restrict,
        lambda: [
            b"m: a > 0 at 0..5; m: b c < 0\nd: a = 0 in the long run; d: b c > 0 on impact",
            b'"m;": positive in 1991..1992; "m;": dominates "b c" in 1992; n: leads a in 1993',
        ],
        'negative long-run .. >= <= == "" 200 1995Q4 1995-10 October',
    ),
}
