"""Runs a batch file's grid, on threads or a cluster, saving each task as it finishes."""

import platform
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

from svar_core.batch.batch_file import read_batch
from svar_core.batch.checkpoints import Checkpoints, checkpoints_in
from svar_core.batch.grid import Grid, Plan, plan_grid
from svar_core.batch.output import BatchResults, Output, check_output, replaceable
from svar_core.docstrings import documented
from svar_core.errors import EstimationError, OptionError
from svar_core.experiments.monte_carlo import MonteCarloPlan
from svar_core.experiments.sweep import PointResult
from svar_core.runtime.cluster import Scheduler, as_finished, connected, versions
from svar_core.runtime.jobs import Progress, compute_span, spans
from svar_core.runtime.pool import THREADS, parallel_map, single_threaded_blas
from svar_core.runtime.progress import Report, reporting


@documented
def run_batch(
    path: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    threads: int | None = None,
    scheduler: "Scheduler | None" = None,
    progress: Progress | None = None,
) -> BatchResults:
    """Run a batch file.

    Finished work is kept beside `out` until the results are written, so the same call resumes a
    run that was interrupted. The numbers depend neither on that nor on where the work is done.

    Parameters
    ----------
    path
        The batch file, in TOML.
    out
        A .csv or .parquet file for the results; by default a CSV beside the batch file.

    Returns
    -------
    BatchResults

    Examples
    --------
    >>> from pathlib import Path
    >>> plan = sv.plan_monte_carlo("rbc-cev", "long-run", draws=50)
    >>> _ = Path("study.toml").write_text(sv.batch_text(plan))
    >>> table = sv.run_batch("study.toml").summary()
    """
    study = read_batch(path)
    target = (Path(path).with_suffix(".csv") if out is None else Path(out)).expanduser()
    check_output(target)
    threads = None if threads is None else THREADS.check(threads)
    grid = plan_grid(study)
    replaceable(target, _companions(grid))  # Before the work, and again when it is written.
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(connected(scheduler, threads))
        stack.enter_context(single_threaded_blas())
        try:
            store = stack.enter_context(checkpoints_in(target.with_suffix(".checkpoints")))
            run = _Run(grid, store, stack.enter_context(reporting(progress)))
            run.compute(threads, client)
            return run.write(target)
        except OSError as error:
            raise OptionError(
                f"Cannot write to {target.parent.resolve()}: {error.strerror or error}. Make room "
                "or allow writing there, then run this again: finished work is kept.",
                "out",
            ) from error


@dataclass(frozen=True, eq=False)
class _Task:
    cell: int
    name: str
    pieces: int
    work: Callable[[], Any]


class _Run:
    """A small cell is one task that returns its tables. A large one is many that return draws.

    Checkpoints are named by the cell's content, so an edited file reuses just what is unchanged.
    """

    def __init__(self, grid: Grid, store: Checkpoints, progress: Report) -> None:
        self._grid, self._store, self._progress = grid, store, progress
        self._total = sum(grid.pieces)
        self._left = list(grid.pieces)
        self._found: dict[int, list[range]] = {}
        for cell, key in enumerate(grid.keys):
            if store.has(key):
                self._left[cell] = 0
            elif store.has(f"{key}-started"):
                self._found[cell] = _stored_spans(store, key)
                self._left[cell] -= sum(map(len, self._found[cell]))
        self._done = self._resumed = self._total - sum(self._left)

    def compute(self, threads: int | None, client: Any) -> None:
        self._report()
        with closing(self._finished(threads, client)) as finished:
            for task in finished:
                self._left[task.cell] -= task.pieces
                self._done += task.pieces
                if not self._left[task.cell] and task.name != self._grid.keys[task.cell]:
                    self._result(task.cell)
                self._report()

    def write(self, out: Path) -> BatchResults:
        grid, study = self._grid, self._grid.study
        record = {
            "versions": {**versions(), "python": platform.python_version()},
            "seeds": grid.labels["seed"].unique().tolist(),
            "models": {
                one.label: one.family.fingerprint
                for one in study.economies
                if one.family.fingerprint
            },
            "study": study.text,
        }
        main = "coverage" if study.experiment == "coverage" else "response"
        notes = dict.fromkeys(grid.notes)
        with closing(Output(out, main, self._store.scratch, record)) as output:
            for cell in range(len(grid.cells)):
                result = self._result(cell)
                output.add(grid.labels.iloc[[cell]], result.tables)
                label = grid.cells[cell].economy.label
                notes |= dict.fromkeys(f"{label}: {note}" for note in result.notes)
            if not output.has_main():
                raise EstimationError(" ".join(["No study has a result.", *list(notes)[:10]]))
            files, record_file = output.publish(tuple(notes))
        return BatchResults(files, record_file, tuple(notes), self._total, self._resumed)

    def _report(self) -> None:
        self._progress(self._done, self._total)

    def _spans(self, cell: int, plan: Plan) -> list[range]:
        """The stored spans and those still to do. An older version may have cut otherwise."""
        parts = list(self._found.get(cell, ()))
        stored = {index for span in parts for index in span}
        for span in spans(plan):
            runs = (list(run) for found, run in groupby(span, stored.__contains__) if not found)
            parts += [range(run[0], run[-1] + 1) for run in runs]
        return sorted(parts, key=lambda span: span.start)

    def _tasks(self) -> Iterator[_Task]:
        for cell, key in enumerate(self._grid.keys):
            if not self._left[cell]:
                continue
            plan = self._grid.cells[cell].plan()
            if len(parts := self._spans(cell, plan)) == 1:
                yield _Task(cell, key, plan.pieces, partial(_whole, plan))
                continue
            self._store.save(f"{key}-started", True)
            for span in parts:
                if span not in self._found.get(cell, ()):
                    name = _span_name(key, span)
                    yield _Task(cell, name, len(span), partial(compute_span, plan, span))

    def _finished(self, threads: int | None, client: Any) -> Generator[_Task, None, None]:
        def saved(task: _Task, result: Any) -> _Task:
            self._store.save(task.name, result)
            return task

        if client is None:
            yield from parallel_map(lambda task: saved(task, task.work()), self._tasks(), threads)
            return
        with closing(as_finished(client, ((task, task.work) for task in self._tasks()))) as results:
            for task, result in results:
                yield saved(task, result)

    def _result(self, cell: int) -> PointResult:
        """The cell's tables, which replace its draws on disk. Anything damaged is done again."""
        key, store = self._grid.keys[cell], self._store
        if (result := store.load(key)) is not None:
            return result
        plan = self._grid.cells[cell].plan()
        parts = {_span_name(key, span): span for span in self._spans(cell, plan)}
        pieces = [
            piece
            for name, span in parts.items()
            for piece in store.load(name) or compute_span(plan, span)
        ]
        whole = plan.assemble(pieces)
        pieces.clear()
        store.save(key, result := _tables(plan, whole))
        for name in (*parts, f"{key}-started"):
            store.discard(name)
        return result


def _companions(grid: Grid) -> list[str]:
    if grid.study.experiment == "coverage":
        return ["dropped"]
    kept = {name for cell in grid.cells for name in cell.settings.get("keep") or ()}
    return ["scores", "dropped", *sorted(kept - {"response"})]


def _span_name(key: str, span: range) -> str:
    return f"{key}-{span.start}-{span.stop}"


def _stored_spans(store: Checkpoints, key: str) -> list[range]:
    """In order, and without overlap."""
    ends = (name.split("-")[1:] for name in store.names(f"{key}-*-*"))
    found: list[range] = []
    for start, stop in sorted(tuple(map(int, pair)) for pair in ends):
        if not found or start >= found[-1].stop:
            found.append(range(start, stop))
    return found


def _whole(plan: Plan) -> PointResult:
    return _tables(plan, plan.assemble(compute_span(plan, range(plan.pieces))))


def _tables(plan: Plan, result: Any) -> PointResult:
    if isinstance(plan, MonteCarloPlan):
        return PointResult.of(result)
    # In a batch's tables, bootstrap_draws is the setting.
    causes = result.dropped_by_cause.rename(columns={"bootstrap_draws": "dropped_draws"})
    tables = {"dropped": result.dropped.to_frame().join(causes).reset_index()}
    with suppress(EstimationError):
        tables["coverage"] = result.summary()
    for table in tables.values():
        table.insert(0, "estimator", plan.pairing.estimator.label)
    return PointResult(tables, result.notes)
