"""Time to read a model file and to solve it again, and its distance from Dynare's results."""

import itertools
import json
from pathlib import Path

import numpy as np

import svar_core as sv
from benchmarks.report import Figure, seconds

FIXTURES = Path(__file__).parents[1] / "tests" / "core" / "model_files" / "dynare"
LARGEST = """
varexo e; parameters weight; weight = 0.2;
@#for j in 1:300
  var x@{j};
@#endfor
model;
@#for j in 1:300
  x@{j} = 0.3*x@{j}(+1) + 0.3*x@{j}(-1) + weight*sin(x@{mod(j, 300) + 1}) + @{j/3000} + e;
@#endfor
end;
shocks; var e = 1; end;
"""


def solving_time(model: sv.ModelFile, parameter: str, repeats: int = 21) -> float:
    values = itertools.count(0.2, 0.01)
    return 1000 * seconds(lambda: model.economy(**{parameter: next(values)}), repeats)


def gap_to_dynare(path: Path) -> float:
    model = sv.open_model(path)
    ours = model.economy().irf(20, model.variables)
    theirs = json.loads((FIXTURES / f"{path.stem}.json").read_text())["responses"]
    return max(np.abs(ours[name, shock] - values).max() for name, shock, values in theirs)


def measure() -> list[Figure]:
    text = (FIXTURES / "medium_scale.mod").read_text()
    medium, growth = sv.parse_model(text), sv.open_model(FIXTURES / "growth_initval.mod")
    # A different text each time, since the last few are kept.
    edits = itertools.count()
    reading = 1000 * seconds(lambda: sv.parse_model(f"{text}// {next(edits)}"), 11)
    examples = sv.example_models()
    models = [*FIXTURES.glob("*.mod"), *(p for p in examples.values() if p.suffix == ".mod")]
    rbc = sv.read_model(examples["rbc"]).responses(200) - sv.economy("rbc-cev").responses(200)
    return [
        Figure("Read a 40-variable model", reading, "ms"),
        Figure("Solve it again", solving_time(medium, "habit"), "ms", at_most=50),
        Figure("Solve 8 variables, steady state by search", solving_time(growth, "habit"), "ms"),
        Figure("Solve 300 variables", solving_time(sv.parse_model(LARGEST), "weight", 3), "ms"),
        Figure(
            "Largest gap to Dynare", 1e9 * max(map(gap_to_dynare, models)), "1e-9", at_most=1000
        ),
        Figure(
            "Largest gap of rbc.mod to rbc-cev", 1e12 * np.abs(rbc).max(), "1e-12", at_most=10_000
        ),
    ]
