"""How many of the Dynare models in a folder are read, and why the others are refused.

    python -m benchmarks.model_collection FOLDER [FOLDER ...]

A model counts as read once it is solved. One whose shocks have no size, as in a deterministic
simulation, gets shocks of size 1. Where Dynare's results file lies beside a model, the two
solutions are compared; a gap may also mean that the file has changed since that run.
"""

import re
import sys
from collections import Counter
from pathlib import Path

import numpy as np

import svar_core as sv

HORIZON = 11
AGREEMENT = 1e-5
"""As a share of the largest response. Dynare finds a steady state to about this precision."""


def solved(path: Path) -> sv.Economy:
    model = sv.open_model(path)
    sizes = model.options[-len(model.shocks) :]
    silent = not any(option.default for option in sizes)
    return model.economy(logs=False, **{option.name: 1 for option in sizes if silent})


def gap_to_results(path: Path, economy: sv.Economy) -> float | None:
    """None if there is no results file with decision rules."""
    name = f"{path.stem}_results.mat"
    for file in (path.with_name(name), path.parent / path.stem / "Output" / name):
        try:
            results = sv.open_model(file)
            sizes = {one.name: economy.parameters.get(one.name, 0) for one in results.options}
            dynare = results.economy(**sizes)
        except sv.SvarError:
            continue
        shared = [name for name in economy.observables if name in dynare.observables]
        ours, theirs = (one.irf(HORIZON, shared) for one in (economy, dynare))
        return float(np.abs(ours - theirs).max().max() / np.abs(theirs).max().max())
    return None


def cause(error: sv.SvarError) -> str:
    """The refusal's first clause without its line and numbers, so that like ones are counted."""
    reason = getattr(error, "reason", str(error))
    return re.sub(r"\b\d[\d,.]*\b", "N", re.split(r"\.(?:\s|$)", reason)[0])[:100]


def main(folders: list[str]) -> None:
    paths = sorted(path for folder in folders for path in Path(folder).rglob("*.mod"))
    causes: Counter[str] = Counter()
    gaps = []
    for path in paths:
        try:
            economy = solved(path)
        except sv.SvarError as error:
            causes[cause(error)] += 1
            print(f"refused  {path}: {error}", flush=True)
            continue
        gap = gap_to_results(path, economy)
        gaps += [] if gap is None else [gap]
        print(
            f"read     {path}" + ("" if gap is None else f": gap to Dynare {gap:.1e}"), flush=True
        )
    print(f"\nRead {len(paths) - causes.total()} of {len(paths)}; refused {causes.total()}.")
    print(f"Of {len(gaps)} with a results file, {sum(gap <= AGREEMENT for gap in gaps)} agree.")
    for reason, count in causes.most_common():
        print(f"{count:>5}  {reason}")


if __name__ == "__main__":
    main(sys.argv[1:] or sys.exit(__doc__))
