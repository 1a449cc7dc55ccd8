"""The whole argument from one study: D(1), the response that it bends, and the variance share."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from svar_core.figures import MUTED, Band, Figure, Layer, Line, Look, Panel
from svar_core.figures.identified_set import SET_COLUMNS, set_layers
from svar_lab.kit import NothingToShowError, Part, Visit
from svar_lab.kit.tiles import Asides, EmptyTile, Headline, Tile
from svar_lab.kit.wording import cumulation, spoken
from svar_lab.studies.experiment import Experiment
from svar_lab.studies.summaries import Summary
from svar_lab.studies.variables import ask_variable, code_for
from svar_lab.views.lab import overview_words as words
from svar_lab.views.lab.curves import Curves, curves_of


def overview(visit: Visit, experiment: Experiment) -> list[Part]:
    variable, names = ask_variable(visit, experiment), experiment.names
    shaded = next(iter(names))
    if len(names) > 1:
        shaded = visit.toolbar.choose("of", "Band of", names, "lsf")
    summary = experiment.run(visit, "response", "variance_share", "cumulated_ma", ma_series=1)

    if not (responses := curves_of(summary.columns("response"), variable)):
        raise NothingToShowError(f"No chosen estimator gives a response of {spoken(variable)}.")
    shares = curves_of(summary.found.get("variance_share"), variable, factor=100)
    sums = _with_one_truth(curves_of(summary.found.get("cumulated_ma"), None), shaded)
    draw = _Tiles(experiment, summary, variable, shaded)
    left, middle, right = draw.sums(sums), draw.responses(responses), draw.shares(shares)

    line = words.headline(experiment, sums, responses, shares, has_caveats=bool(summary.notes))
    # The responses lead the legend, since they have every estimator.
    figures = [tile.figure for tile in (middle, left) if isinstance(tile, Tile)]
    asides = {"meaning": words.MEANING, "estimate": words.why_that_estimate(experiment, sums)}
    footnote = (
        f"{experiment.footnote(summary)} Coloured lines are medians. Shocks are of one standard "
        f"deviation. {cumulation(experiment.economy, [variable])}"
    )
    return [Headline(line, figures), left, middle, right, Asides(asides, footnote)]


def _with_one_truth(sums: Curves, preferred: str) -> Curves:
    """The true D(L) depends on an estimator's series and lags. Of those at 1, one is kept."""
    known = {label: one for label, one in sums.items() if np.isfinite(one.truth).all()}
    if not known:
        return {}
    truth = known.get(preferred, next(iter(known.values()))).truth
    alike = {label: one for label, one in known.items() if np.allclose(one.truth, truth)}
    repeats = [label for label, one in alike.items() if one.stays_at_one][1:]
    return {label: one for label, one in alike.items() if label not in repeats}


@dataclass(frozen=True)
class _Tiles:
    experiment: Experiment
    summary: Summary
    variable: str
    shaded: str
    """The estimator whose band is drawn."""

    def sums(self, curves: Curves) -> Part:
        title = "D(1), summed lag by lag"
        if not curves:
            return EmptyTile(title, words.NO_SUMS)
        labels, layers, first = list(curves), self._layers(curves), next(iter(curves.values()))
        if not any(one.stays_at_one for one in curves.values()):
            layers.insert(0, Line(first.at[[0, -1]], [1, 1], "Identity", Look(MUTED, "dash")))
        lag = f"Lag, in {self.experiment.economy.dynamics.period}s"
        steps = (
            code_for("cumulated_ma", first.variable),
            "table = table[table['other'] == table['variable']]",
            f"table = table[table['estimator'].isin({labels!r})]",
        )
        return Tile(
            name="residual-sums",
            title=title,
            sentence=words.read_sums(self.experiment, curves),
            figure=Figure([Panel("", layers, "sum")], lag, "Sum of the weights"),
            table=self._table("cumulated_ma", curves),
            code=self.experiment.script(*steps, keep=["cumulated_ma"]),
            opens={"view": "residuals"} | ({} if self.shaded in curves else {"of": labels[0]}),
        )

    def responses(self, curves: Curves) -> Part:
        units, layers = self.experiment.units(self.variable), self._layers(curves)
        if self.shaded in curves and SET_COLUMNS[0] in self.summary.found["response"]:
            layers[:0] = set_layers(self._table("response", {"": curves[self.shaded]}), "horizon")
        return Tile(
            name="responses",
            title=f"Response of {spoken(self.variable)}",
            sentence=words.read_responses(self.experiment, curves),
            figure=Figure([Panel("", layers, "response")], units.horizon, units.level),
            table=self._table("response", curves),
            code=self.experiment.script(code_for("response", self.variable)),
            opens={"view": "responses"},
        )

    def shares(self, curves: Curves) -> Part:
        title = f"Variance share of {spoken(self.variable)}"
        if not curves:
            return EmptyTile(title, words.NO_SHARES)
        panel = Panel("", self._layers(curves), y_range=(-2, 102))
        step = code_for("variance_share", self.variable)
        return Tile(
            name="variance-shares",
            title=title,
            sentence=words.read_shares(self.experiment, curves),
            figure=Figure([panel], self.experiment.units().horizon, "Percent of variance"),
            table=self._table("variance_share", curves),
            code=self.experiment.script(step, keep=["variance_share"]),
            opens={"view": "shares", "across": None},
        )

    def _table(self, statistic: str, curves: Curves) -> pd.DataFrame:
        rows = np.concatenate([one.rows for one in curves.values()])
        columns = {name: one[rows] for name, one in self.summary.found[statistic].items()}
        return pd.DataFrame(columns, copy=False)

    def _layers(self, curves: Curves) -> list[Layer]:
        """One estimator's band, every estimator's median, and the truth."""
        names, looks = self.experiment.names, self.experiment.looks
        layers: list[Layer] = []
        if (one := curves.get(self.shaded)) and not one.stays_at_one:
            edges = one.lower_68, one.upper_68
            layers.append(Band(one.at, *edges, "68% of samples", looks[self.shaded], 0.16))
        for label, curve in curves.items():
            layers.append(Line(curve.at, curve.median, names[label], looks[label]))
        return [*layers, Line.truth(curve.at, curve.truth)]
