"""A part in a design, such as output: which series usually plays it, and in which form."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from svar_core.data.periods import frequency_of
from svar_core.data.recipes import Formula
from svar_core.sealing import Registry

PERIODS_A_YEAR = {"annual": 1, "quarterly": 4, "monthly": 12}
_LOG_MARK = re.compile(r"^(?:100)?(?:log|ln|l_)_?|_(?:log|ln)$")
# Output and prices move by more than 1.6% in a usual year, and their logs, which are far from
# zero, by less. A hundred times the log of 1e13 is 3,000.
_LEAST_YEARLY_GROWTH, _LARGEST_LOG = 0.016, 3000
# A log that moves by less in a usual year has not been multiplied by 100.
_LEAST_YEARLY_PERCENT = 0.4


@dataclass(frozen=True)
class Role:
    """One variable of a design.

    Parameters
    ----------
    name : str
        The variable's name, by which the part is also known.
    label : str
        What to ask the user for.
    usual : tuple of Formula
        The variable from FRED's series, best first. The first also says how to transform any other.
    names : tuple of str
        What such a column is usually called elsewhere, in lower case and without punctuation.
    optional : bool
        The design does without it.
    stand_ins : mapping
        Formulas that serve only failing all else, each with a sentence on what is wrong with it.

    Examples
    --------
    >>> output = sv.DESIGNS["monetary"].roles[0]
    >>> output.guess(["CPI", "log_gdp"])
    'log_gdp'
    """

    name: str
    label: str
    usual: tuple[Formula, ...]
    names: tuple[str, ...] = ()
    optional: bool = False
    stand_ins: Mapping[Formula, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "stand_ins", Registry(self.stand_ins))

    def guess(self, columns: Collection[str], taken: Collection[str] = ()) -> str:
        """The column that most likely plays this part, or "". Those `taken` play others."""
        free = [column for column in columns if column not in taken]
        spelt = {_plain(column): column for column in reversed(free)}
        own = [one for one in self.usual if one.name == self.name]
        others = [one for one in self.usual if one.name != self.name]
        found = [one.add[0] for one in own if set(one.terms) <= set(columns)]
        alone = [_plain(one.add[0]) for one in (*own, *others) if len(one.terms) == 1]
        found += [spelt.get(name, "") for name in (_plain(self.name), *self.names, *alone)]
        found += [one.add[0] for one in self.stand_ins if set(one.terms) <= set(columns)]
        return next((column for column in found if column in free), "")

    def formula(self, column: str, columns: Mapping[str, pd.Series]) -> Formula:
        """The variable from this column: as usual if it is known, or else as its values suggest."""
        for one in (*self.usual, *self.stand_ins):
            alone = len(one.terms) == 1
            is_code = not (alone and column.islower())
            if is_code and one.add[0] == column and set(one.terms) <= columns.keys():
                return one
            if alone and not one.log and _plain(one.add[0]) == _plain(column):
                return replace(one, add=column)
        plain = replace(self.usual[0], add=column, subtract=(), times=(), over=(), scale=1)
        return _as_values_suggest(plain, columns[column])

    def is_judged(self, formula: Formula) -> bool:
        """Whether this result of `formula` rests on a look at the values."""
        is_known = formula in (*self.usual, *self.stand_ins) and not formula.add[0].islower()
        return self.usual[0].log and formula.name == self.name and not is_known


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", _LOG_MARK.sub("", name.lower()))


def _as_values_suggest(formula: Formula, column: pd.Series) -> Formula:
    """Files often hold logs or growth rates already, which must not be taken twice."""
    values = column.dropna().to_numpy()
    year = PERIODS_A_YEAR.get(frequency_of(column.index) or "", 4)
    if not formula.log or len(values) < 3 * year:
        return formula
    changes = _size(values[year:] - values[:-year])
    crosses_zero = values.min() < 0 < values.max()
    if formula.difference and crosses_zero and _size(np.diff(values)) > values.std() / 2:
        cumulate = "yes" if formula.series.difference else "no"
        return replace(formula, log=False, difference=0, cumulate=cumulate)
    if values.min() > 0 and not _LOG_MARK.search(str(column.name).lower()):
        growth = _size(np.log(values[year:] / values[:-year]))
        if growth > _LEAST_YEARLY_GROWTH or values.max() > _LARGEST_LOG:
            return formula
    return replace(formula, log=False, scale=100 if changes < _LEAST_YEARLY_PERCENT else 1)


def _size(changes: np.ndarray) -> float:
    return float(np.sqrt(np.mean(changes**2)))
