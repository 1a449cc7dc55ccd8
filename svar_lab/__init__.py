"""The dashboard and the command line. Module paths of earlier releases still import."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "svar_lab.application": "svar_lab.hosting.application",
    "svar_lab.charts": "svar_lab.studies.chart_traces",
    "svar_lab.controls": "svar_lab.studies.controls",
    "svar_lab.experiment": "svar_lab.studies.experiment",
    "svar_lab.glossary": "svar_lab.kit.glossary",
    "svar_lab.model": "svar_lab.studies.model",
    "svar_lab.model.family": "svar_lab.studies.model.family",
    "svar_lab.sweeps": "svar_lab.studies.sweeps",
    "svar_lab.wording": "svar_lab.kit.wording",
}


class _MovedModules(MetaPathFinder, Loader):
    """Importing an old path gives the very module at the new one, and loads nothing before."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])


sys.meta_path.insert(0, _MovedModules())
