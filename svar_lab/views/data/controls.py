"""The side panel: where the data come from, the controls of one step, and the step after it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import pandas as pd

import svar_core as sv
from svar_core.analysis.description import ANALYSIS_OPTIONS
from svar_core.data.choices import listing
from svar_core.data.examples import Example
from svar_core.options import Settings
from svar_core.reduced_form.specification import DOF_ADJUST, VAR_OPTIONS
from svar_lab.kit import Form, Visit
from svar_lab.kit.uploads import Inbox, drop_zone
from svar_lab.views.data import files as tab
from svar_lab.views.data.estimators import ask_estimators
from svar_lab.views.data.files import OWN, STUDY, File
from svar_lab.views.data.list_controls import unused
from svar_lab.views.data.option_controls import Asker
from svar_lab.views.data.outline import outline
from svar_lab.views.data.result_controls import ask_settings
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
OPENING_STEP, OPENING_EXAMPLE, FRED_RECIPE = "results", "hours-debate", "ecb-table-7"
_EXAMPLES = {
    "hours-debate": "Example: the hours debate",
    "hours-1955": "Example: hours, 1955 to 2002",
    "blanchard-quah": "Example: Blanchard and Quah",
    "ecb": "Example: the ECB's six variables",
    "monetary": "Example: monetary, recursive",
    "monetary-signs": "Example: monetary, by signs",
    "monetary-instrument": "Simulated: monetary, by instrument",
    "oil": "Simulated: the oil market",
}
_EXAMPLE_KEYS = ["v.*", "e.*", "sample.*", "show.*", "trust.*"]
_EXAMPLE_KEYS += [option.name for option in (*ANALYSIS_OPTIONS, *VAR_OPTIONS)]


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
    form.section(
        "" if step in ("files", "results") else "Source", hidden=step not in ("files", "results")
    )
    source = _ask_source(form)
    keys = "" if source in _EXAMPLES else tab.keys_of(source)
    if keys:
        form.read(DOF_ADJUST)  # An old link's, which is for the example that it was made with.
    if step == "results" and not keys:
        form.place(
            drop_zone(
                _inbox(source),
                "Drop or choose your own files",
                "CSV, Excel, Stata, MATLAB, R and more",
                several=True,
            )
        )

    files = tab.ask_files(visit, shown=step == "files") if keys else []
    lost = [one.name for one in files if one.lost]
    given = _example(source) if source in sv.DATA_EXAMPLES else None
    if source == STUDY and not (given := tab.held_study(visit)):
        lost.insert(0, tab.study_name(form.tab))
    tables = _tables(given.tables if given and source != FRED_RECIPE else {}, files)
    if step != "files":
        _mention_unread(visit, files)

    columns = [name for frame in tables.values() for name in frame.columns]
    recipe = given.recipe if given else None
    # Without its study file a control has no default, and its value would be thrown away.
    asked = form.unseen() if source == STUDY and given is None else form
    variables = ask_variables(
        asked, keys, recipe, columns, shown=step == "variables" and bool(tables)
    )
    numbers = {one.name: str(n) for n, one in enumerate(recipe.formulas if recipe else (), 1)}
    aside = {number: one.name for number, one in variables.formulas.items() if not one.keep}
    asker = Asker(asked, variables.kept, numbers, aside)
    ready = bool(variables.kept)
    usual = given.estimators if given else ()
    estimators = ask_estimators(asker, keys, usual, "long-run", step if ready else "")
    if ready and step in ("results", "download"):
        form.section("What is estimated")
        form.place(outline(list(variables.kept.values()), list(estimators.values())))
    settings = ask_settings(
        asker,
        keys,
        given.settings if given else {},
        estimators.values(),
        shown=ready and step == "results",
    )
    chosen, editors = list(estimators.values()), {one.label: key for key, one in estimators.items()}
    return Setup(source, keys, files, tables, lost, variables, chosen, settings, editors)


def _inbox(source: str) -> Inbox:
    return tab.FIRST_FILES if source in _EXAMPLES else tab.MORE_FILES


def _ask_source(form: Form) -> str:
    study, asked = tab.study_name(form.tab), form.given("source")
    has_files = bool(tab.entries(form.tab))
    if asked == STUDY and not study:
        form.fall_back(
            "source",
            "This link was made with someone's study file, which never enters a link. The default "
            "is shown instead. To see that study, drop its file here.",
        )
    choices = _EXAMPLES | {OWN: "Your files", FRED_RECIPE: "Your FRED files, ECB recipe"}
    choices |= {STUDY: f"Your study: {study}"} if study else {}
    # The tab's own work is the usual one, yet stays in the link, so that a reload returns to it.
    own = OWN if has_files else STUDY if study else OPENING_EXAMPLE
    usual = OPENING_EXAMPLE if asked == own else own
    explanation = "An example, or the files that you have brought to this browser tab."
    return form.choose("source", "Data", choices, usual, explanation, resets=_EXAMPLE_KEYS)


@cache
def _example(name: str) -> sv.Analysis:
    analysis = sv.Analysis.of_example(name, sv.us_data() if name == FRED_RECIPE else None)
    corrected = [sv.estimator(one, one.label, dof_adjust=True) for one in analysis.estimators]
    return analysis.replace(estimators=corrected)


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
