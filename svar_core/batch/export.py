"""Turns a plan into the text of a batch file that gives the same numbers."""

from base64 import b64encode
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from inspect import unwrap
from typing import Any

import tomli_w

from svar_core.batch.batch_file import version_needed
from svar_core.economies.economy import Economy
from svar_core.economies.registry import ECONOMIES
from svar_core.errors import OptionError
from svar_core.experiments.coverage import CoveragePlan
from svar_core.experiments.monte_carlo import MonteCarloPlan
from svar_core.experiments.statistics import Pairing
from svar_core.experiments.sweep import SweepPlan
from svar_core.identification.method import Estimator
from svar_core.identification.registry import altered_for, names_true_shock, stored_name
from svar_core.model_files.observation import build

_HEADING = "# An SVAR Lab study. Save it as study.toml, then run: svar-lab run study.toml\n"

Table = dict[str, Any]


def batch_text(plan: MonteCarloPlan | SweepPlan | CoveragePlan) -> str:
    """A batch file for this plan. A user's model goes inside it, so it needs no other file.

    Parameters
    ----------
    plan
        The result of `plan_monte_carlo`, `plan_sweep` or `plan_coverage`.

    Returns
    -------
    str
        The file's text, for `run_batch` or `svar-lab run`.

    Examples
    --------
    >>> text = sv.batch_text(sv.plan_monte_carlo("rbc-cev", "lsf", draws=100_000))
    """
    if isinstance(plan, SweepPlan):
        document = _sweep(plan)
    elif isinstance(plan, MonteCarloPlan):
        document = _monte_carlo(plan)
    elif isinstance(plan, CoveragePlan):
        document = _coverage(plan)
    else:
        raise OptionError(
            "batch_text takes the result of plan_monte_carlo, plan_sweep or plan_coverage, not a "
            f"{type(plan).__name__}."
        )
    version = max(map(version_needed, [document["settings"], *document["economies"]]))
    parts = [tomli_w.dumps({"version": version, "experiment": document["experiment"]})]
    parts.append(tomli_w.dumps({"settings": document["settings"]}))
    parts += [_entry(name, one) for name in ("estimators", "economies") for one in document[name]]
    return _HEADING + "\n".join(parts)


def _entry(name: str, table: Table) -> str:
    """Always under a `[[name]]` line, as in the manual: the writer would inline short tables."""
    filled = {key: value for key, value in table.items() if value != {}}
    _, body = tomli_w.dumps({name: filled}, multiline_strings=_plain(filled)).split("\n", 1)
    return f"[[{name}]]\n{body}"


def _plain(value: Any) -> bool:
    """Whether it has no carriage return, which a multi-line string would lose."""
    return "\\r" not in repr(value)


def _monte_carlo(plan: MonteCarloPlan) -> Table:
    settings: Table = {
        name: getattr(plan, name) for name in ("sample_size", "draws", "horizon", "seed")
    }
    if keep := [name for name in plan.statistics if name != "response"]:
        settings["keep"] = keep
    return {
        "experiment": "monte-carlo",
        "settings": settings | _unit(plan.pairings[0]),
        "economies": [_economy(plan.economy, [pairing.estimator for pairing in plan.pairings])],
        "estimators": [_estimator(pairing.estimator) for pairing in plan.pairings],
    }


def _sweep(plan: SweepPlan) -> Table:
    solved = [
        (point, study)
        for point, study in zip(plan.points, plan.studies, strict=True)
        if not isinstance(study, str)
    ]
    document = _monte_carlo(solved[0][1])
    for name in plan.points[0]:
        values = list(dict.fromkeys(point[name] for point in plan.points))
        values = [list(one) if isinstance(one, tuple) else one for one in values]
        true_shock = name == "shock" and all(names_true_shock(plan.economy, one) for one in values)
        if name in plan.economy.parameters or true_shock:
            document["economies"][0]["parameters"][name] = values
            continue
        document["settings"][name] = values
        for position, table in enumerate(document["estimators"]):
            # An estimator with a value of its own keeps it, whatever the point's.
            if all(
                study.pairings[position].estimator.given.get(name) == point[name]
                for point, study in solved
            ):
                del table["options"][name]
    return document


def _coverage(plan: CoveragePlan) -> Table:
    pairing = plan.pairing
    own = ("draws", "seed", "level", "bootstrap_draws", "block_length", "band_divisor")
    return {
        "experiment": "coverage",
        "settings": {
            "sample_size": pairing.sample_size,
            "horizon": pairing.horizon,
            **{name: getattr(plan, name) for name in own},
            "methods": [method.name for method in plan.methods],
            **({"simultaneous": True} if plan.simultaneous else {}),
            **_unit(pairing),
        },
        "economies": [_economy(pairing.economy, [pairing.estimator])],
        "estimators": [_estimator(pairing.estimator)],
    }


def _unit(pairing: Pairing) -> Table:
    return {"unit": str(pairing.size)} if pairing.size else {}


def _estimator(estimator: Estimator) -> Table:
    return {
        "name": stored_name(estimator),
        "label": estimator.label,
        "options": dict(estimator.given),
    }


def _packed(content: bytes) -> str | Table:
    """Plain text stays legible."""
    with suppress(UnicodeDecodeError):
        if b"\0" not in content:
            return content.decode()
    return {"base64": b64encode(content).decode()}


def _economy(economy: Economy, estimators: list[Estimator]) -> Table:
    implied = altered_for(replace(economy, size_change=None), estimators)
    if economy.size_change != implied.size_change:
        raise OptionError(
            "A batch file cannot hold an economy's own change in the size of its shocks. Leave "
            "that to the estimator volatility, with its options change and change_ratio."
        )
    family = economy.family
    table: Table = {"name": family.name, "parameters": dict(economy.given)}
    builder = unwrap(family.build)
    if isinstance(builder, partial) and builder.func is build:
        source, choices, _ = builder.args
        table |= {name: value for name, value in asdict(choices).items() if value is not None}
        if source.companions:
            table["companions"] = {name: _packed(one) for name, one in source.companions.items()}
        if isinstance(source.content, bytes):
            return table | {"results": _packed(source.content)}
        if source.content:
            return table | {"text": source.content}
        names = {"variables": source.outline.variables, "shocks": list(source.outline.sizes)}
        numbers = {letter: getattr(source.system, letter).tolist() for letter in "ABCD"}
        return table | {"matrices": names | numbers}
    if not family.built_in and ECONOMIES.get(family.name) is not family:
        raise OptionError(
            f"{family.name} is defined in Python, so a batch file cannot hold it. Register it, or "
            "give it as a model file or as state-space matrices."
        )
    return table
