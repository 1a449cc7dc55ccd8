"""The schemes in the order of how closely they find one shock of an economy."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from svar_core.economies.economy import Economy
from svar_core.figures import Bars, Figure, Panel
from svar_core.figures.looks import PALETTE
from svar_core.identification.method import Estimator
from svar_core.sealing import sealed
from svar_core.tables import Table, Tabulated, plain
from svar_core.tables.layouts import Horizons
from svar_core.text import listed, shock_in_words, upper_first

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

YES, ROUGHLY, NO, UNKNOWN = "yes", "roughly", "no", "not known"
CLOSE, ROUGH = 0.1, 0.35
"""The largest miss in the limit that still counts as finding the shock, and as roughly so."""
_COLUMNS = ["rank", "scheme", "finds_it", "miss", "miss_se", "limit", "dropped", "granted"]


@sealed
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ranking(Tabulated):
    """A miss is the distance of the estimated responses from the true ones, over their size."""

    economy: Economy
    estimators: Mapping[str, Estimator]
    """Each scheme as it was set up, ready for `monte_carlo`."""
    problems: Mapping[str, str]
    """For each scheme that cannot apply, the reason."""
    lags: int
    sample_size: int
    draws: int
    horizon: int
    _scores: pd.DataFrame

    def __repr__(self) -> str:
        table = self.summary().drop(columns="granted").round(3).to_string(index=False)
        granted = [f"{row.scheme}: {row.granted}" for row in self._scores.itertuples()]
        return "\n".join([self.verdict, table, "Granted:", *granted, *self.notes])

    def summary(self) -> pd.DataFrame:
        """The schemes that apply, best first.

        Returns
        -------
        DataFrame
            `miss` is that of the median sample, and `miss_se` its Monte Carlo error. Schemes that
            it cannot tell apart share a `rank`. `limit` is the miss with endless data and 40 lags,
            by which `finds_it` is "yes", "roughly" or "no". `dropped` counts the samples without an
            estimate, and `granted` says what the scheme was told.

        Examples
        --------
        >>> ranking = sv.rank_schemes("rbc-cev", schemes=["long-run", "max-share"], draws=20)
        >>> len(ranking.summary())
        2
        """
        scores, ranks, leader = self._scores, [], 0
        misses, errors, limits = (scores[one].to_numpy() for one in ("miss", "miss_se", "limit"))
        for place in range(len(scores)):
            if misses[place] - misses[leader] > 2 * np.hypot(errors[place], errors[leader]):
                leader = place
            ranks.append(leader + 1)
        finds = np.select(
            [limits <= CLOSE, limits <= ROUGH, limits > ROUGH], [YES, ROUGHLY, NO], UNKNOWN
        )
        return scores.assign(rank=ranks, finds_it=finds)[_COLUMNS]

    @property
    def verdict(self) -> str:
        """Which schemes find the shock with enough data, and which comes closest in a sample."""
        return f"{self.answer}. {self.in_samples}"

    @property
    def answer(self) -> str:
        """Which schemes find the shock with enough data, as a headline."""
        table, shock = self.summary(), shock_in_words(self.economy.shock)
        found = table["finds_it"] == YES
        own = found & ~self._scores["from_outside"]
        if own.any():
            names = self._labels(table["scheme"][own])
            return f"{listed(names, 2)} find{'s' * (len(names) == 1)} {shock} from the series alone"
        if found.any():
            return f"Only a scheme with outside information finds {shock}"
        return f"None of these schemes finds {shock} exactly"

    @property
    def in_samples(self) -> str:
        """Which comes closest in a sample, and which does without outside information."""
        table = self.summary()
        leaders = self._labels(table["scheme"][table["rank"] == 1])
        closest = f"are {listed(leaders, 3)}, about" if leaders[1:] else f"is {leaders[0]},"
        words = f"In {self.sample_size:,} periods the closest {closest} {table['miss'][0]:.0%} off."
        own = table[~self._scores["from_outside"]]
        if len(own) and own["rank"].iloc[0] > 1:
            (name,) = self._labels(own["scheme"][:1])
            words += f" From the series alone it is {name}, {own['miss'].iloc[0]:.0%} off."
        return words

    @property
    def notes(self) -> tuple[str, ...]:
        """How the figures were made, and why any scheme is missing."""
        method = (
            f"A miss is the distance of all responses up to horizon {self.horizon} from the true "
            f"ones, as a share of their size. It is the median of {self.draws:,} samples with "
            f"{self.lags} lags, and in the limit has endless data and 40 lags."
        )
        return (method, *(f"{name} cannot apply. {why}" for name, why in self.problems.items()))

    def figure(self) -> Figure:
        """What `plot` draws, as plain data.

        Returns
        -------
        svar_core.figures.Figure
            A bar for each scheme's miss in a sample, and one for its miss in the limit.

        Examples
        --------
        >>> len(sv.rank_schemes("rbc-cev", schemes=["long-run"], draws=20).figure().panels)
        1
        """
        scores = self._scores
        names, reach = self._labels(scores["scheme"]), 200 * scores["miss_se"]
        sample = 100 * scores["miss"], f"In {self.sample_size:,} periods", PALETTE[0]
        bars = [
            Bars(names, *sample, horizontal=True, whiskers=(reach, reach)),
            Bars(
                names, 100 * scores["limit"], "With endless data", PALETTE[1], "/", horizontal=True
            ),
        ]
        x_title = f"Miss for {shock_in_words(self.economy.shock)}, percent"
        return Figure([Panel("", bars)], x_title, "")

    def plot(
        self, *, ax: "matplotlib.axes.Axes | None" = None, width: float | None = None
    ) -> "matplotlib.figure.Figure":
        """Draw each scheme's miss in a sample and in the limit, best first.

        Parameters
        ----------
        ax, width
            As in `Fit.plot`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> figure = sv.rank_schemes("rbc-cev", schemes=["long-run"], draws=20).plot()
        """
        return self.figure().plot(ax, width)

    def _tabulate(self, horizons: Horizons = None, digits: int = 3) -> Table:
        title = upper_first(f"schemes for {shock_in_words(self.economy.shock)}, best first")
        return plain(self.summary(), title, digits=digits, notes=[self.verdict, *self.notes])

    def _labels(self, schemes: pd.Series) -> list[str]:
        return [self.estimators[name].method.label for name in schemes]
