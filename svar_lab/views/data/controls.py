"""The side panel. Every step is asked for its values, and one shows its controls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

import svar_core as sv
from svar_core.data import DESIGNS, Design
from svar_core.data.choices import listing
from svar_core.data.examples import Example
from svar_core.options import Settings
from svar_core.reduced_form.specification import DOF_ADJUST
from svar_lab.kit import Visit
from svar_lab.kit.uploads import Inbox, drop_zone
from svar_lab.views.data import files as tab
from svar_lab.views.data.estimators import ask_estimators, own_variable
from svar_lab.views.data.files import OWN, STUDY, File
from svar_lab.views.data.list_controls import unused
from svar_lab.views.data.option_controls import Asker
from svar_lab.views.data.outline import outline
from svar_lab.views.data.result_controls import ask_settings
from svar_lab.views.data.sources import (
    EXAMPLES,
    FRED_RECIPE,
    Start,
    ask_roles,
    ask_source,
    example_tables,
    read_design,
)
from svar_lab.views.data.variables import Variables, ask_variables

STEPS = {
    "files": "Data",
    "variables": "Variables",
    "checks": "Model",
    "identification": "Identification",
    "results": "Results",
    "trust": "Trust",
    "download": "Download",
}
"""Their labels, by their names in a link."""
OPENING_STEP = "results"


@dataclass(frozen=True)
class Setup:
    """All that the user has chosen. `analysis` raises if it does not fit together."""

    source: str
    keys: str
    """The start of the keys of this source's controls. Those of uploads never enter a link."""
    files: Sequence[File]
    tables: Mapping[str, pd.DataFrame]
    """With every column under the name that recipes use."""
    lost: Sequence[str]
    variables: Variables
    estimators: Sequence[sv.Estimator]
    settings: Settings
    editors: Mapping[str, str]
    """By label, the start of the keys of each estimator's controls."""
    design: Design | None
    """That of the example, or the one chosen for the user's files."""
    start: Start

    @property
    def example(self) -> Example | None:
        return sv.DATA_EXAMPLES.get(self.source)

    @property
    def inbox(self) -> Inbox:
        return _inbox(self.source)

    @property
    def columns(self) -> list[str]:
        return [name for frame in self.tables.values() for name in frame.columns]

    @cached_property
    def needed(self) -> tuple[str, ...]:
        return self.variables.recipe().columns(self.columns)

    @cached_property
    def analysis(self) -> sv.Analysis:
        """With only the columns in use, since every request copies and hashes them."""
        used = {
            name: [one for one in frame if one in self.needed]
            for name, frame in self.tables.items()
        }
        tables = {name: self.tables[name][columns] for name, columns in used.items() if columns}
        analysis = sv.Analysis(tables, self.variables.recipe(), self.estimators, **self.settings)
        analysis.check_size()
        return analysis

    def whole_analysis(self) -> sv.Analysis:
        """With the other series of the files in use, for a study that is to be carried on."""
        return self.analysis.replace(
            tables={name: self.tables[name] for name in self.analysis.tables}
        )


def controls(visit: Visit) -> Setup:
    form = visit.panel
    step = form.given("view") if form.given("view") in STEPS else OPENING_STEP
    source = _ask_source(visit, step)
    example, design = sv.DATA_EXAMPLES.get(source), read_design(form)
    design = DESIGNS[example.design] if example else design if source == OWN else None
    # Each design keeps its own settings, so that trying another loses nothing.
    keys = tab.keys_of(f"design.{design.name}" if design and source == OWN else source)
    keys = "" if source in EXAMPLES else keys
    if keys:
        form.read(DOF_ADJUST)  # An old link's, which is for the example that it was made with.

    files = tab.ask_files(visit, shown=step == "files") if keys else []
    lost = [one.name for one in files if one.lost]
    study = tab.held_study(visit) if source == STUDY else None
    if source == STUDY and study is None:
        lost.insert(0, tab.study_name(form.tab))
    tables = _tables(study.tables if study else {} if keys else example_tables(source), files)
    if step != "files":
        _mention_unread(visit, files)
    start = Start.of(example) if example else Start()
    if study:
        start = Start(study.recipe, study.estimators, study.settings)
    elif design and not example:
        correcting = bool(form.given(tab.CORRECTING))
        shown = step == "files" and bool(tables) and not correcting
        start = ask_roles(form, keys, design, tables, shown=shown)

    # Without its start a control has no default, and its value would be thrown away.
    asked = form.unseen() if start.obstacle or (source == STUDY and not study) else form
    columns = [name for frame in tables.values() for name in frame.columns]
    shown = step == "variables" and bool(tables)
    variables = ask_variables(asked, keys, start, columns, _fred_codes(files), shown=shown)
    if variables.broken:  # What refers to such a variable must outlast its absence.
        asked = form.unseen()
    numbers = {one.name: number for number, one in start.formulas.items()}
    aside = {number: one.name for number, one in variables.formulas.items() if not one.keep}
    asker = Asker(asked, variables.kept, numbers, aside)
    step = step if variables.kept else ""
    estimators = ask_estimators(asker, keys, start.estimators, step)
    chosen, editors = list(estimators.values()), {one.label: key for key, one in estimators.items()}
    if step in ("results", "download"):
        asked.section("What is estimated")
        asked.place(outline(list(variables.kept.values()), chosen))
    usual = dict(start.settings)
    if design:
        usual["shock_names"] = _names_that_hold(start, asker, chosen)
    settings = ask_settings(asker, keys, usual, chosen, shown=step == "results")
    return Setup(
        source, keys, files, tables, lost, variables, chosen, settings, editors, design, start
    )


def _inbox(source: str) -> Inbox:
    return tab.MORE_FILES if source in (OWN, STUDY, FRED_RECIPE) else tab.FIRST_FILES


def _ask_source(visit: Visit, step: str) -> str:
    """The page opens on an example's results, so the way to other data is in sight there too."""
    form = visit.panel
    asked = form.given("source")
    has_own = bool(tab.entries(form.tab) or tab.study_name(form.tab))
    inviting = step == OPENING_STEP and (asked in EXAMPLES or not (asked or has_own))
    shown = step == "files" or inviting
    form.section("" if shown else "Source", hidden=not shown)
    source = ask_source(form)
    if step == OPENING_STEP and source in EXAMPLES:
        form.section("")
        hint = "CSV, Excel, Stata, MATLAB, R and more"
        form.place(drop_zone(_inbox(source), "Drop or choose your own files", hint, several=True))
    return source


def _names_that_hold(start: Start, asker: Asker, chosen: Sequence[sv.Estimator]) -> tuple[str, ...]:
    """A design's names for its shocks go once an estimator aims at another, or with a new order."""
    names = tuple(start.settings.get("shock_names", ()))
    if not start.estimators:
        return names
    designed = [number for number in start.formulas if number in asker.variables]
    in_order = list(asker.variables)[: len(designed)] == designed
    if not (own := own_variable(start.estimators[0])):  # Then a shock is known by its place.
        return names if in_order or len(names) == 1 else ()
    if any(own_variable(one) != asker.renamed(own) for one in chosen):
        return ()
    return names if in_order and not any(one.given.get("ordering") for one in chosen) else names[:1]


def _fred_codes(files: Sequence[File]) -> dict[str, int]:
    """A name that two files share is the first one's."""
    codes: dict[str, int] = {}
    for reading in filter(None, (one.attempt.reading for one in reversed(files))):
        codes |= dict.fromkeys(reading.frame.columns, 0) | dict(reading.fred_codes)
    return codes


def _tables(first: Mapping[str, pd.DataFrame], files: Sequence[File]) -> dict[str, pd.DataFrame]:
    """Columns named as `prepare` names them, so that leaving a table out changes no name."""
    frames = dict(first)
    for one in files:
        if one.attempt.reading:
            frames[unused(one.name, frames)] = one.attempt.reading.frame
    taken: set[str] = set()
    for label, frame in frames.items():
        names = []
        for name in map(str, frame.columns):
            while name in taken:
                name = f"{name} ({label})"
            taken.add(name)
            names.append(name)
        frames[label] = frame.set_axis(names, axis="columns")
    return frames


def _mention_unread(visit: Visit, files: Sequence[File]) -> None:
    if unread := [one.name for one in files if not one.lost and not one.attempt.reading]:
        visit.notify(f"Not in use yet: {listing(unread)}. See why under Data.")
