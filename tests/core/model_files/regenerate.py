"""Asks Dynare for the steady state and responses of every test and example model.

    apt-get install --no-install-recommends dynare octave
    python tests/core/model_files/regenerate.py

Writes dynare/<model>.json, which the tests read so that they need no Octave.
"""

import json
import subprocess
import tempfile
from pathlib import Path

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[2] / "svar_core" / "model_files" / "examples"
PERIODS = 21

# Octave's jsonencode rounds, so the numbers are printed in full.
SOLVE_AND_PRINT = rf"""
stoch_simul(order=1, irf={PERIODS}, nograph, nomoments, noprint);
verbatim;
out = fopen('result.txt', 'w');
fprintf(out, '%s\n', dynare_version());
for j = 1:M_.orig_endo_nbr
  fprintf(out, '%s steady %.15g\n', M_.endo_names{{j}}, oo_.dr.ys(j));
  for s = 1:M_.exo_nbr
    field = [M_.endo_names{{j}} '_' M_.exo_names{{s}}];
    if isfield(oo_.irfs, field)
      fprintf(out, '%s %s%s\n', M_.endo_names{{j}}, M_.exo_names{{s}}, sprintf(' %.12g', oo_.irfs.(field)));
    end
  end
end
fclose(out);
end;
"""  # noqa: E501


def run_dynare(model):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "subject.mod").write_text(model.read_text() + SOLVE_AND_PRINT)
        command = ["octave", "--no-gui", "--quiet", "--eval", "dynare subject"]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        result = Path(folder, "result.txt")
        if not result.exists():
            raise SystemExit(f"Dynare failed on {model.name}:\n{run.stdout}{run.stderr}")
        return result.read_text().splitlines()


def write_fixture(model):
    version, *rows = run_dynare(model)
    steady, responses = {}, []
    for variable, shock, *numbers in map(str.split, rows):
        if shock == "steady":
            steady[variable] = float(numbers[0])
        else:
            responses.append(json.dumps([variable, shock, [float(one) for one in numbers]]))
    listed = ",\n".join(responses)
    (HERE / "dynare" / f"{model.stem}.json").write_text(
        f'{{"dynare": "{version}",\n"steady_state": {json.dumps(steady)},\n'
        f'"responses": [\n{listed}\n]}}\n'
    )


if __name__ == "__main__":
    for path in sorted([*HERE.glob("dynare/*.mod"), *EXAMPLES.glob("*.mod")]):
        write_fixture(path)
        print(path.name)
