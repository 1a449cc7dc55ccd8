"""Feeds one of the parsers in targets.py to a coverage-guided fuzzer.

    pip install ".[fuzz]"
    python tests/fuzz/fuzz.py model 60

The number is seconds, and a folder may follow it. An input that raises anything but a SvarError
is kept in that folder, one for each place in the code, and so is one that passes the cap on time
or memory.
Make each a test. Inputs that reached new code stay there too, for the next run to start from.
"""

import sys
import tempfile
import traceback
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["svar_core"]):
    from targets import TARGETS

    import svar_core as sv
    import svar_core.model_files.dynare
    from svar_core.model_files import limits


def main(name, seconds="60", where=None):
    target = TARGETS[name]
    folder = Path(where or tempfile.mkdtemp(prefix="svar-fuzz-"), name)
    (folder / "inputs").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.seeds()):
        (folder / "inputs" / f"seed-{number}").write_bytes(seed)
    (folder / "words").write_text("".join(f'"{word}"\n' for word in target.words.split() or ["0"]))
    print("Findings go to", folder)
    limits.MAX_SECONDS = 0.5  # An endless loop is refused, and need not take long to say so.
    warnings.simplefilter("error", RuntimeWarning)

    def feed(content):
        try:
            target.read(content)
        except sv.SvarError:
            pass
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            place = [one for one in frames if "site-packages" not in one.filename][-1]
            found = folder / f"{type(error).__name__}-{Path(place.filename).stem}-{place.lineno}"
            if not found.exists():
                found.write_bytes(content)
                print("FOUND", found.name, error, flush=True)

    caps = [f"-max_total_time={seconds}", "-timeout=30", "-rss_limit_mb=2000", "-max_len=4000"]
    places = [f"-dict={folder}/words", f"-artifact_prefix={folder}/", f"{folder}/inputs"]
    atheris.Setup([sys.argv[0], *caps, *places], feed)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
