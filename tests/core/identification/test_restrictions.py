import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import svar_core as sv
from svar_core.identification.restrictions import Episode, Response, parse
from svar_core.identification.sign import RESTRICTIONS


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("m:rate>0", Response("m", "rate", ">")),
        ("oil supply : real GDP <= 0 at 2 .. 5", Response("oil supply", "real GDP", "<", 2, 5)),
        ("m: x == 0.0 on impact", Response("m", "x", "=")),
        ("m: x = 0 at long-run", Response("m", "x", "=", long_run=True)),
        ('"a;b": "y ""real"" > 1" > 0 at 3', Response("a;b", 'y "real" > 1', ">", 3, 3)),
        ("m: negative in Oct 1979", Episode("m", "", "negative", "Oct 1979", "Oct 1979")),
        ("m: leads pay in kind in 3..5", Episode("m", "pay in kind", "leads", "3", "5")),
    ],
)
def test_a_line_is_read_and_written_back(typed, meant):
    assert parse(RESTRICTIONS.check(typed)) == parse([typed]) == [meant]


def test_lines_are_the_same_as_a_list_or_one_text():
    lines = ("m: rate > 0 at 0..5", "m: prices, core < 0")
    for given_as in (list(lines), ";".join(lines) + ";", "\r\n".join(lines), [*lines, lines[0]]):
        assert RESTRICTIONS.check(given_as) == lines


@settings(max_examples=60, deadline=None, derandomize=True)
@given(*[st.text('ab ;:"<=,.\nin', min_size=1, max_size=8)] * 2)
def test_any_name_survives_as_text(shock, variable):
    lines = [Response(shock, variable, "<", 1, 2), Episode(shock, variable, "leads", "5", "6")]
    assert parse(RESTRICTIONS.check(RESTRICTIONS.to_text(map(str, lines)))) == lines


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("rate > 0", "cannot be read"),
        ("m: rate > 1", "cannot be read"),
        ("m:  > 0", "cannot be read"),
        ("m: rate > 0 at 1,2", "cannot be read"),
        ('m: leads "x" in 1992 in 1993', "cannot be read"),
        ("m: rate > 0 at 5..2", "must run upwards"),
        ("m: rate = 0 at 2", "only on impact or in the long run"),
        ("m: x > 0 at 0..5; m: x < 0 at 5..8", "'m: x > 0 at 0..5' contradicts 'm: x < 0 at 5..8'"),
        ("m: x = 0; m: x > 0 at 0..2", "contradicts"),
        ("m: positive in 7; m: negative in 7", "contradicts"),
        ("m: leads x in 7; d: dominates x in 7", "contradicts"),
        ("m: x > 0;" * 201, "at most 200"),
        ({"m": "x"}, "must be lines"),
    ],
)
def test_a_bad_line_is_refused_by_name(lines, words):
    with pytest.raises(sv.OptionError, match=words) as refusal:
        sv.estimator("sign", restrictions=lines)
    assert refusal.value.option == "restrictions"
