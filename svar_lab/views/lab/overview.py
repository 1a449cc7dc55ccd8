"""The whole argument from one study: D(1), the response that it bends, and the variance share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.figures import MUTED, Band, Figure, Layer, Line, Look, Panel
from svar_lab.kit import NothingToShowError, Part, Visit
from svar_lab.kit.tiles import Asides, EmptyTile, Headline, Tile
from svar_lab.kit.wording import cumulation, spoken
from svar_lab.studies.charts import by_estimator
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.summaries import Summary
from svar_lab.studies.variables import ask_variable, code_for, rows_for
from svar_lab.views.lab import overview_words as words
from svar_lab.views.lab.residual_sums import has_moving_average

STATISTICS = ("response", "variance_share", "cumulated_ma")


def overview(visit: Visit, experiment: Experiment) -> list[Part]:
    variable, names = ask_variable(visit, experiment), experiment.names
    shaded = next(iter(names))
    if len(names) > 1:
        shaded = visit.toolbar.choose("of", "Band of", names, "lsf")
    study = _Study(experiment, experiment.run(visit, *STATISTICS), variable, shaded)

    responses = rows_for(study.summary.table(), variable)
    sums, shares = study.rows_of_sums(), study.rows_of_shares()
    tiles = [
        _tile_or_reason("D(1), summed lag by lag", sums, study.sums_tile, words.NO_SUMS),
        study.responses_tile(f"Response of {spoken(variable)}", responses),
        _tile_or_reason(
            f"Variance share of {spoken(variable)}", shares, study.shares_tile, words.NO_SHARES
        ),
    ]
    line = words.headline(experiment, sums, responses, shares, bool(study.summary.notes))
    asides = {"meaning": words.MEANING, "estimate": words.why_that_estimate(experiment, sums)}
    footnote = (
        f"{experiment.footnote(study.summary)} Coloured lines are medians. Shocks are of one "
        f"standard deviation. {cumulation(experiment.economy, [variable])}"
    )
    # The responses' legend comes first, since it has every estimator.
    figures = [tile.figure for tile in (tiles[1], tiles[0]) if isinstance(tile, Tile)]
    return [Headline(line, figures), *tiles, Asides(asides, footnote)]


def _tile_or_reason(
    title: str, rows: pd.DataFrame, tile: Callable[[str, pd.DataFrame], Tile], reason: str
) -> Part:
    return EmptyTile(title, reason) if rows.empty else tile(title, rows)


@dataclass(frozen=True)
class _Study:
    experiment: Experiment
    summary: Summary
    variable: str
    shaded: str
    """The estimator whose band is drawn."""

    def rows_of_shares(self) -> pd.DataFrame:
        try:
            return rows_for(self.summary.table("variance_share"), self.variable)
        except NothingToShowError:
            return pd.DataFrame()

    def rows_of_sums(self) -> pd.DataFrame:
        """The first element of D(L), for the estimators that one true line can serve.

        The truth depends on an estimator's series and lags. Of those that stay at 1, one is kept.
        """
        if (table := self.summary.tables.get("cumulated_ma")) is None:
            return pd.DataFrame()
        table = table[(table["variable"] == table["other"]) & table["truth"].notna()]
        own = {
            label: rows[rows["variable"] == rows["variable"].iloc[0]]
            for label, rows in by_estimator(table)
        }
        if not own:
            return pd.DataFrame()
        truth = own.get(self.shaded, next(iter(own.values())))["truth"]
        alike = [rows for rows in own.values() if np.allclose(rows["truth"], truth)]
        plain = [rows for rows in alike if not has_moving_average(rows)]
        return pd.concat([*plain[:1], *filter(has_moving_average, alike)]).sort_index()

    def sums_tile(self, title: str, rows: pd.DataFrame) -> Tile:
        labels, first = list(rows["estimator"].unique()), rows["variable"].iloc[0]
        moving = [label for label, own in by_estimator(rows) if has_moving_average(own)]
        layers = self._layers(rows, "lag", with_band=self.shaded in moving)
        if moving == labels:
            layers.insert(0, Line([0, rows["lag"].max()], [1, 1], "Identity", Look(MUTED, "dash")))
        lag = f"Lag, in {self.experiment.economy.dynamics.period}s"
        steps = (
            code_for("cumulated_ma", first),
            f"table = table[(table['other'] == {first!r}) & table['estimator'].isin({labels!r})]",
        )
        return Tile(
            name="residual-sums",
            title=title,
            sentence=words.read_sums(self.experiment, rows),
            figure=Figure([Panel("", layers, "sum")], lag, "Sum of the weights"),
            table=rows,
            code=self.experiment.script(*steps, keep=["cumulated_ma"]),
            opens={"view": "residuals", "of": self.shaded if self.shaded in moving else labels[-1]},
        )

    def responses_tile(self, title: str, rows: pd.DataFrame) -> Tile:
        units = self.experiment.units(self.variable)
        panel = Panel("", self._layers(rows, "horizon"), "response")
        return Tile(
            name="responses",
            title=title,
            sentence=words.read_responses(self.experiment, rows),
            figure=Figure([panel], units.horizon, units.level),
            table=rows,
            code=self.experiment.script(code_for("response", self.variable)),
            opens={"view": "responses"},
        )

    def shares_tile(self, title: str, rows: pd.DataFrame) -> Tile:
        panel = Panel("", self._layers(rows, "horizon", factor=100), y_range=(-2, 102))
        step = code_for("variance_share", self.variable)
        return Tile(
            name="variance-shares",
            title=title,
            sentence=words.read_shares(self.experiment, rows),
            figure=Figure([panel], self.experiment.units().horizon, "Percent of variance"),
            table=rows,
            code=self.experiment.script(step, keep=["variance_share"]),
            opens={"view": "shares", "across": None},
        )

    def _layers(
        self, table: pd.DataFrame, x: str, factor: float = 1, with_band: bool = True
    ) -> list[Layer]:
        """One estimator's band, every estimator's median, and the truth."""
        names, looks = self.experiment.names, self.experiment.looks
        bands: list[Layer] = []
        lines: list[Layer] = []
        for label, rows in by_estimator(table):
            at, look = rows[x].to_numpy(), looks[label]
            if with_band and label == self.shaded:
                low, high = (factor * rows[edge].to_numpy() for edge in ("lower_68", "upper_68"))
                bands.append(Band(at, low, high, "68% of samples", look, 0.16))
            lines.append(Line(at, factor * rows["median"].to_numpy(), names[label], look))
        return [*bands, *lines, Line.truth(at, factor * rows["truth"].to_numpy())]
