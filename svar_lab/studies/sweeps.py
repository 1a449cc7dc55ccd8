"""A sweep on a page, in slices that stay short however many draws each point has."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from math import prod
from threading import Lock
from typing import Any, TypeVar

import svar_core as sv
from svar_core.experiments.monte_carlo import MonteCarloPlan
from svar_core.experiments.sweep import PointResult, SweepPlan
from svar_core.runtime import jobs
from svar_core.text import listed
from svar_lab.kit import Task, Visit
from svar_lab.kit.page import NotReadyError

_LONGEST_PIECE_SECONDS = 0.3
_PLANNING_SECONDS = 0.003
"""For each point: solving a built-in economy, and checking the estimators against it."""
_POINTS_KEPT = 500
_GAP = re.compile(r"No result at (.+?)\. (.*)", re.DOTALL)

_plans: dict[str, SweepPlan] = {}
_plans_lock = Lock()

Result = TypeVar("Result")


def plan_once(
    visit: Visit,
    economy: sv.Economy,
    estimators: Sequence[sv.Estimator],
    over: Mapping[str, Sequence[Any]],
    command: str,
    **design: Any,
) -> SweepPlan:
    """`sv.plan_sweep` within the page's budget, and kept for the requests that carry it out."""
    given = [(one.key, sorted(one.given)) for one in estimators]
    key = jobs.digest("planning", economy.key, given, list(over.items()), sorted(design.items()))

    def planned() -> SweepPlan:
        plan = _plans.get(key) or sv.plan_sweep(economy, estimators, over, **design)
        with _plans_lock:
            _plans.pop(key, None)
            while _plans and sum(one.pieces for one in (plan, *_plans.values())) > _POINTS_KEPT:
                del _plans[next(iter(_plans))]
            _plans[key] = plan
        return plan

    cost = _PLANNING_SECONDS * prod(map(len, over.values()))
    visit.run(Task(key, cost, planned), _point_count, command=command)
    plan = planned()
    return replace(plan, economy=economy, studies=tuple(map(_unused, plan.studies)))


def _unused(study: MonteCarloPlan | str) -> MonteCarloPlan | str:
    """A copy to run, since a pairing holds on to the population moments that it has computed."""
    return study if isinstance(study, str) else study.up_to(study.horizon)


def _point_count(plan: SweepPlan) -> int:
    return plan.pieces


def run_points(
    visit: Visit,
    job: SweepPlan,
    digest: Callable[..., Result],
    *arguments: Hashable,
    command: str,
    partial: bool,
) -> Result:
    """Like `visit.run`, but points that would hold up a request run as jobs of their own."""
    studies = [one for one in job.studies if not isinstance(one, str)]
    if max(one.cost for one in studies) < _LONGEST_PIECE_SECONDS:
        return visit.run(job, digest, *arguments, command=command, partial=partial)
    finished = visit.run_parts(job, studies, PointResult.of, command)
    if len(finished) < len(studies) and not partial:
        raise NotReadyError
    points = []
    for index, study in enumerate(job.studies):
        if not (finished or isinstance(study, str)):
            break
        points.append(job.compute(index) if isinstance(study, str) else finished.pop(0))
    return digest(job.assemble(points), *arguments)


def gist(note: str) -> str:
    """The same for notes that differ from point to point only in their numbers or symbols."""
    return re.sub("[^A-Za-z]", "", note)


def is_gap(note: str) -> bool:
    return bool(_GAP.fullmatch(note))


def explain_gaps(visit: Visit, notes: Iterable[str]) -> None:
    """A notice for each reason why points are missing from a chart. Other notes are ignored."""
    reasons: dict[str, dict[str, str]] = {}
    for gap in filter(None, map(_GAP.fullmatch, notes)):
        reasons.setdefault(gist(gap[2]), {}).setdefault(gap[1], gap[2])
    for points in reasons.values():
        places = [f"({one})" if "," in one else one for one in points]
        visit.notify(f"No result at {listed(places, most=4)}. {next(iter(points.values()))}")
