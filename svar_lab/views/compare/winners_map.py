"""Which estimator wins where, over a grid of two settings."""

from math import ceil
from typing import Any

import pandas as pd

from svar_core.figures import NEUTRAL, Figure, HeatMap, Look, Panel, Points
from svar_core.text import listed
from svar_lab.kit import Chart, NothingToShowError, Visit
from svar_lab.kit.wording import figures
from svar_lab.studies.experiment import Experiment
from svar_lab.views.compare.measures import TIE_RULE, ask_criterion
from svar_lab.views.compare.sweep import WAITING
from svar_lab.views.compare.sweep_axes import Swept, ask_axis, run_sweep

COLUMNS, ROWS = 6, 5
_TIE_COLOUR = NEUTRAL.tint(0.12)


def winners_map(visit: Visit, experiment: Experiment) -> list[Chart]:
    x = ask_axis(visit, experiment, "across", "Across", COLUMNS)
    y = ask_axis(visit, experiment, "up", "Up", ROWS, "sample_size", taken=x.name)
    criterion = ask_criterion(visit, experiment)
    if len(experiment.estimators) < 2:
        raise NothingToShowError("A map of winners needs at least two estimators. Add another.")
    swept = run_sweep(visit, experiment, [x, y], criterion)
    x, y = swept.axes
    panel = Panel("", [_cells(swept), *_markers(swept)])
    chart = Chart(
        name="winners",
        title=f"Who has {criterion.best}{criterion.subject}",
        sentence=_read(swept.winners, swept.experiment),
        figure=Figure([panel], x.option.label, y.option.label),
        table=swept.winners.assign(contenders=swept.winners["contenders"].map("; ".join)),
        code=swept.script(
            f"table = study.winners({criterion.arguments}).dropna(subset='value')",
            "table['contenders'] = table['contenders'].map('; '.join)",
        ),
        footnote=f"{swept.footnote} {TIE_RULE}",
    )
    return [chart]


def _places(swept: Swept) -> list[tuple[int, int, dict[Any, Any]]]:
    """Each finished point's column, row and result."""
    x, y = swept.axes
    return [
        (x.values.index(point[x.name]), y.values.index(point[y.name]), point)
        for point in swept.winners.to_dict("records")
    ]


def _cells(swept: Swept) -> HeatMap:
    (x, y), names = swept.axes, swept.experiment.names
    colours = [_TIE_COLOUR, *(look.tint(0.36) for look in swept.experiment.looks.values())]
    kinds: list[list[Any]] = [[None] * len(x.values) for _ in y.values]
    texts = [[""] * len(x.values) for _ in y.values]
    for column, row, point in _places(swept):
        ahead = point["contenders"]
        kinds[row][column] = 1 + list(names).index(ahead[0]) if len(ahead) == 1 else 0
        lines = [
            *(f"{axis.option.label}: {point[axis.name]:g}" for axis in swept.axes),
            f"{'Tie' if ahead[1:] else 'Winner'}: {listed(names[label] for label in ahead)}",
            f"Best value: {figures(point['value'])}",
        ]
        texts[row][column] = "\n".join(lines)
    columns, rows = ([f"{value:g}" for value in axis.values] for axis in swept.axes)
    return HeatMap(columns, rows, kinds, colours, texts)


def _markers(swept: Swept) -> list[Points]:
    """A winner's marker alone and large; in a tie, every contender's, small and side by side."""
    experiment = swept.experiment
    spots: dict[str, list[tuple[float, float, int]]] = {label: [] for label in experiment.names}
    for column, row, point in _places(swept):
        ahead = [label for label in spots if label in point["contenders"]]
        side = ceil(len(ahead) ** 0.5)
        lines, step = [ahead[at : at + side] for at in range(0, len(ahead), side)], 1 / (side + 1)
        for down, line in enumerate(lines):
            for along, label in enumerate(line):
                shift = (along - (len(line) - 1) / 2) * step, ((len(lines) - 1) / 2 - down) * step
                spots[label].append((column + shift[0], row + shift[1], 11 if ahead[1:] else 20))

    drawn = []
    for label, found in spots.items():
        look, name = experiment.looks[label], experiment.names[label]
        drawn.append(Points([], [], name, look, size=12))  # In the legend even if it never leads.
        if found:
            x, y, sizes = zip(*found, strict=True)
            drawn.append(Points(x, y, name, look, size=sizes, tooltip=False))
    tie = Look(NEUTRAL.tint(0.25), marker="square")
    return [*drawn, Points([], [], "Tie among those marked", tie, size=16)]


def _read(winners: pd.DataFrame, experiment: Experiment) -> str:
    if winners.empty:
        return WAITING
    counts, total = winners["winner"].value_counts(), len(winners)
    if counts.empty:
        return f"No estimator wins at any of {total} points: each lead is within Monte Carlo error."
    wins = listed(
        f"{experiment.names[str(label)]} "
        + (f"at {count}" if at else f"wins at {count} of {total} points")
        for at, (label, count) in enumerate(counts.items())
    )
    ties = total - counts.sum()
    rest = f" At the other {ties} the lead is within Monte Carlo error." if ties else ""
    return f"{wins}.{rest}"
