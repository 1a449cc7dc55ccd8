"""The seven transformation codes of FRED-MD and FRED-QD (McCracken and Ng)."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from svar_core.data.grid import Grid, text_of
from svar_core.data.limits import HEADER_DEPTH
from svar_core.data.numbers import whole_number
from svar_core.data.recipes import Formula
from svar_core.errors import OptionError

_STEPS = {
    1: (False, "none", 0),
    2: (False, "none", 1),
    3: (False, "difference", 1),
    4: (True, "none", 0),
    5: (True, "none", 1),
    6: (True, "difference", 1),
    7: (False, "percent", 1),
}


def with_fred_code(formula: Formula, code: int) -> Formula:
    """The formula with the transformation that a code of FRED-MD or FRED-QD stands for.

    Parameters
    ----------
    formula : Formula
        Its series, name and trend stay.
    code : int
        1 is the level, 2 its first difference and 3 its second; 4, 5 and 6 are the same of the
        log; 7 is the first difference of the growth rate. Logs and growth rates are in percent.

    Returns
    -------
    Formula

    Examples
    --------
    >>> sv.data.with_fred_code(sv.Formula("CPIAUCSL"), 6).describe()
    'Δ Δ 100 log(CPIAUCSL)'
    """
    if code not in _STEPS:
        raise OptionError(f"FRED's codes run from 1 to 7, and {code!r:.20} is none.", "code")
    log, change, difference = _STEPS[code]
    return replace(formula, log=log, change=change, difference=difference)


def codes_in(grid: Grid, header: object, names: Collection[str]) -> Mapping[str, int]:
    """By series, from a row called "transform" near the `header`, which counts from 1."""
    # Where the dates run across, the header is a column.
    if not isinstance(header, int) or not 0 < header <= len(grid.rows):
        return {}
    headings = list(map(text_of, grid.rows[header - 1]))
    for row in grid.rows[header : header + HEADER_DEPTH]:
        if any(text_of(cell).lower().rstrip(":") == "transform" for cell in row):
            return {
                name: code
                for name, code in zip(headings, map(whole_number, row), strict=False)
                if name in names and code and code in _STEPS and headings.count(name) == 1
            }
    return {}
