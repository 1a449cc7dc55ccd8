"""The charts and the reader's tables of studies, sweeps, coverage and trust."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from svar_core.analysis.axis_words import analysis_words
from svar_core.errors import OptionError, unknown_name
from svar_core.experiments.comparison import focus_of
from svar_core.experiments.scores import MEASURES
from svar_core.figures import Band, Figure, Headings, Layer, Line, Look, Panel
from svar_core.figures.axis_words import AxisWords
from svar_core.figures.estimates import SHARE_RANGE, SHARE_TITLE, Names, grouped, rows_named, up_to
from svar_core.figures.identified_set import set_layers
from svar_core.figures.looks import told_apart
from svar_core.identification.method import Estimator
from svar_core.tables import Table, arranged, by_horizon
from svar_core.tables.layouts import Horizons
from svar_core.text import horizon_title, shock_in_words, when

if TYPE_CHECKING:
    from svar_core.economies.economy import Economy
    from svar_core.experiments.coverage_result import Coverage
    from svar_core.experiments.study import Study
    from svar_core.experiments.sweep import Sweep
    from svar_core.experiments.trust_result import Trust

_OPACITY = {95: 0.2, 68: 0.22, 38: 0.26}
_STATISTICS = {"responses": "response", "variance": "variance_share"}
_TRUST_KINDS = {
    "responses": "Responses",
    **{name: MEASURES[name] for name in ("bias", "rmse", "wrong_sign")},
    "coverage": "Coverage",
}


def band_layers(rows: pd.DataFrame, x: str, look: Look) -> list[Layer]:
    """One estimator's 95, 68 and 38% bands, median and population estimate, and the truth."""
    at, clear = rows[x], 1.0
    drawn = set_layers(rows, x)
    for level, opacity in _OPACITY.items():
        clear *= 1 - opacity
        edges = rows[f"lower_{level}"], rows[f"upper_{level}"]
        drawn.append(Band(at, *edges, f"{level}%", look, opacity, shade=round(1 - clear, 2)))
    if "population" in rows and rows["population"].notna().any():
        drawn.append(Line.population(at, rows["population"]))
    drawn.append(Line(at, rows["median"], "Median", look, "centre"))
    if rows["truth"].notna().any():
        drawn.append(Line.truth(at, rows["truth"]))
    return drawn


def coverage_layers(rows: pd.DataFrame, level: float, look: Look, estimator: str) -> list[Layer]:
    """How often one kind of band holds the truth, beside how often it promises to."""
    at, rate, reach = rows["horizon"], 100 * rows["coverage"], 200 * rows["coverage_se"]
    edges = (rate - reach).clip(lower=0), (rate + reach).clip(upper=100)
    return [
        Band(at, *edges, "Two standard errors", look, 0.22),
        Line.truth(at, [100 * level] * len(at), f"Promised: {100 * level:.6g}%"),
        Line(at, rate, f"Delivered by {estimator}", look, "centre", width=3),
    ]


def coverage_range(table: pd.DataFrame, level: float) -> tuple[float, float]:
    lowest = min((table["coverage"] - 2 * table["coverage_se"]).min(), level - 0.3)
    return max(10 * float(np.floor(10 * lowest)), 0) - 1, 101


def study_figure(
    study: "Study", kind: str, variables: Names, estimators: Names, horizon: int | None
) -> Figure:
    if kind not in _STATISTICS:
        raise unknown_name("kind of plot", kind, _STATISTICS, "kind")
    table = up_to(_narrowed(study.summary(_STATISTICS[kind]), variables, estimators), horizon)
    looks, words = looks_of(study.estimators), _words(study.economy)
    names, y_title = _names(table, words), words.units_title(table["variable"].unique())
    how: dict[str, Any] = {}
    if kind == "variance":
        shares = table.select_dtypes(float).columns
        table = table.assign(**{name: 100 * table[name] for name in shares})
        names, y_title = {one: words.name(one) for one in names}, SHARE_TITLE
        how["y_range"] = SHARE_RANGE

    def layers(rows: pd.DataFrame, label: str) -> list[Layer]:
        return band_layers(rows, "horizon", looks[label])

    return grid(table, names, "estimator", layers, _after(study.economy), y_title, **how)


def sweep_figure(
    sweep: "Sweep", measure: str | None, variables: Names, estimators: Names, horizon: int
) -> Figure:
    """Across the first parameter. Each value of the others has its own row of panels."""
    if measure is not None and measure not in MEASURES:
        raise unknown_name("measure", measure, MEASURES, "measure")
    table = sweep.summary() if measure is None else sweep.scores
    if measure is not None and measure not in table:
        raise OptionError(
            "For that measure, run the sweep with keep=['shock_correlation'].", "keep"
        )
    x, *others = sweep.parameters
    table = up_to(_narrowed(table, variables, estimators), horizon)
    table, words = table[table["horizon"] == horizon], _words(sweep.economy)
    y_title = words.units_title(table["variable"].unique())
    rows = table["variable"].map(_names(table, words))
    for name in others:
        rows += f", {name} = " + table[name].map(_value)
    table = table.assign(variable=rows)
    if pd.api.types.is_numeric_dtype(table[x]) and not pd.api.types.is_bool_dtype(table[x]):
        table = table.sort_values(x, kind="stable")
    else:
        table = table.assign(**{x: table[x].map(_value)})
    looks, names = looks_of(sweep.estimators), {one: one for one in rows}
    options = [
        *sweep.economy.family.options,
        *(o for e in sweep.estimators for o in e.method.options),
    ]
    x_title = next(
        (one.label for one in options if one.name == x), x.replace("_", " ").capitalize()
    )
    if measure is None:

        def layers(rows: pd.DataFrame, label: str) -> list[Layer]:
            return band_layers(rows, x, looks[label])

        return grid(table, names, "estimator", layers, x_title, f"{y_title}, {when(horizon)}")
    panels = [
        Panel(
            name,
            [
                Line(own[x], own[measure], label, looks[label], "estimate", mark_all=True)
                for label, own in grouped(of_name, "estimator")
            ],
        )
        for name, of_name in grouped(table, "variable")
    ]
    units = "" if measure.endswith(("sign", "correlation")) else f" ({y_title.lower()})"
    return Figure(panels, x_title, f"{MEASURES[measure]} {when(horizon)}{units}")


def coverage_figure(
    result: "Coverage", variables: Names, methods: Names, horizon: int | None
) -> Figure:
    table = rows_named(rows_named(result.summary(), "variable", variables), "method", methods)
    table, estimator = up_to(table, horizon), result.pairing.estimator

    def layers(rows: pd.DataFrame, _: str) -> list[Layer]:
        return coverage_layers(rows, result.level, estimator.method.look, estimator.label)

    names = {one: one for one in table["variable"]}
    x_title, within = _after(result.pairing.economy), coverage_range(table, result.level)
    return grid(table, names, "method", layers, x_title, "Percent of samples", y_range=within)


def trust_layers(rows: pd.DataFrame, look: Look) -> list[Layer]:
    """The user's estimate among those that the same estimator gives in the economy."""
    own = Look(look.colour, "dash", "diamond")
    yours = Line(rows["horizon"], rows["estimate"], "Your estimate", own, "estimate")
    return [*band_layers(rows, "horizon", look), yours]


def trust_figure(
    trust: "Trust", kind: str, variables: Names, estimators: Names, horizon: int | None
) -> Figure:
    if kind not in _TRUST_KINDS:
        raise unknown_name("kind of plot", kind, _TRUST_KINDS, "kind")
    table = trust.comparisons() if kind == "responses" else trust.summary()
    table = up_to(_narrowed(table, variables, estimators), horizon)
    looks, words = looks_of(trust.analysis.estimators), analysis_words(trust.analysis.prepared)
    names, units = _names(table, words), words.units_title(table["variable"].unique())
    x_title = horizon_title(words.period, " or ".join(dict.fromkeys(trust.shocks.values())))
    if kind == "responses":

        def layers(rows: pd.DataFrame, label: str) -> list[Layer]:
            return trust_layers(rows, looks[label])

        return grid(table, names, "estimator", layers, x_title, units)
    if table[kind].isna().all():
        raise OptionError(f"This test has no {kind} to plot. Its notes say why.", "kind")
    share = kind in ("wrong_sign", "coverage")
    panels = []
    for variable, rows in grouped(table, "variable"):
        lines = [
            Line(own["horizon"], own[kind] * (100 if share else 1), label, looks[label], "estimate")
            for label, own in grouped(rows.dropna(subset=kind), "estimator")
        ]
        if kind == "coverage":
            level = 100 * trust.analysis.level
            lines.append(
                Line.truth([0, rows["horizon"].max()], [level] * 2, f"Promised: {level:g}%")
            )
        title = words.name(variable) if share else names[variable]
        panels.append(Panel(title, lines, y_range=SHARE_RANGE if share else None))
    units = "percent of samples" if share else units.lower()
    return Figure(panels, x_title, f"{_TRUST_KINDS[kind]} ({units})")


def grid(
    table: pd.DataFrame,
    names: Mapping[str, str],
    across: str,
    layers: Callable[[pd.DataFrame, str], list[Layer]],
    x_title: str,
    y_title: str,
    **how: Any,
) -> Figure:
    """A row of panels for each variable in `names`, and a column for each value of `across`."""
    labels = list(table[across].unique())
    cells = dict(list(table.groupby(["variable", across], sort=False)))
    panels = [
        Panel(
            f"{name}: {label}",
            layers(cells[variable, label], label) if (variable, label) in cells else [],
            variable,
            **how,
        )
        for variable, name in names.items()
        for label in labels
    ]
    if min(len(names), len(labels)) == 1:
        return Figure(panels, x_title, y_title)
    return Figure(
        panels, x_title, y_title, len(labels), headings=Headings([*names.values()], labels)
    )


def looks_of(estimators: Sequence[Estimator]) -> dict[str, Look]:
    looks = told_apart(one.method.look for one in estimators)
    return dict(zip((one.label for one in estimators), looks, strict=True))


def study_table(study: "Study", horizons: Horizons = None, digits: int = 3) -> Table:
    table, economy = study.summary(), study.economy
    truth = table.drop_duplicates(["variable", "horizon"])
    truth = truth[["variable", "horizon"]].assign(estimator="Truth", median=truth["truth"])
    notes = [
        f"The median estimate in {study.draws:,} samples of {study.sample_size:,} periods from "
        f"{economy.family.label}. The middle 95% of the estimates are in brackets.",
        _words(economy).note(table["variable"].unique()),
        *study.notes,
    ]
    return by_horizon(
        pd.concat([truth, table]),
        f"Responses to {shock_in_words(economy.shock)}, true and estimated",
        "median",
        groups=["variable"],
        stubs=["estimator"],
        edges=("lower_95", "upper_95"),
        horizons=horizons,
        period=economy.dynamics.period,
        digits=digits,
        notes=notes,
    )


def sweep_table(sweep: "Sweep", horizons: Horizons = None, digits: int = 3) -> Table:
    table = sweep.scores
    focus = focus_of(sweep.economy, list(table["variable"].unique()))
    table = table[table["variable"] == focus]
    return by_horizon(
        table.assign(**{name: table[name].map(_value) for name in sweep.parameters}),
        f"Root mean squared error of the response of {focus}",
        "rmse",
        groups=["estimator"],
        stubs=sweep.parameters,
        horizons=horizons,
        period=sweep.economy.dynamics.period,
        digits=digits,
        notes=[f"From {sweep.draws:,} samples at each point.", *sweep.notes],
    )


def coverage_table(result: "Coverage", horizons: Horizons = None, digits: int = 3) -> Table:
    table, pairing = result.summary(), result.pairing
    reading = (
        f"The share of {result.draws:,} samples from {pairing.economy.family.label} in which the "
        f"band holds the truth. Standard errors are at most {table['coverage_se'].max():.3f}."
    )
    return by_horizon(
        table[["variable", "method", "horizon", "coverage"]],
        f"Coverage of {100 * result.level:g}% bands for {pairing.estimator.label}",
        "coverage",
        groups=["variable"],
        stubs=["method"],
        horizons=horizons,
        period=pairing.economy.dynamics.period,
        digits=digits,
        notes=[reading, *result.notes],
    )


def trust_table(trust: "Trust", horizons: Horizons = None, digits: int = 3) -> Table:
    """The answers, which sum up all horizons, unless some are asked for."""
    table = trust.answers() if horizons is None else trust.summary()
    if horizons is None:
        table = table.rename(columns={"horizon": "peak"})
    title = f"Can the responses be trusted? From {trust.draws:,} samples"
    notes = [trust.verdict(), *(one for one in trust.notes if one not in trust.assumptions)]
    return arranged(table, title, horizons=horizons, digits=digits, notes=notes)


def _narrowed(table: pd.DataFrame, variables: Names, estimators: Names) -> pd.DataFrame:
    return rows_named(rows_named(table, "estimator", estimators), "variable", variables)


def _words(economy: "Economy") -> AxisWords:
    return economy.dynamics.axis_words()


def _names(table: pd.DataFrame, words: AxisWords) -> dict[str, str]:
    variables = table["variable"].unique()
    return {one: words.name(one, variables) for one in variables}


def _after(economy: "Economy") -> str:
    return horizon_title(economy.dynamics.period, economy.shock)


def _value(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)
