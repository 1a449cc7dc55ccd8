"""`python -m benchmarks [topic ...]`. Run it on an otherwise idle machine."""

import importlib
import pkgutil
import sys
from pathlib import Path

topics = sys.argv[1:] or [
    module.name
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
    if module.name not in {"__main__", "report"}
]
for topic in topics:
    module = importlib.import_module(f"benchmarks.{topic}")
    if not hasattr(module, "measure"):
        continue
    print(f"\n{topic}", flush=True)
    for figure in module.measure():
        verdict = "MISSED" if figure.missed else ""
        print(
            f"  {figure.name:<70}{figure.value:>11,.3f} {figure.unit:<6}{figure.target} {verdict}"
        )
