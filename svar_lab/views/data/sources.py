"""What the page starts from: an example, a study file, or a design on the user's own files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import pandas as pd

import svar_core as sv
from svar_core.analysis.description import ANALYSIS_OPTIONS, estimators_of
from svar_core.data import DESIGNS, Design, FilledDesign, frequency_of
from svar_core.options import Settings
from svar_core.reduced_form.specification import VAR_OPTIONS
from svar_core.text import listed
from svar_lab.kit import Form
from svar_lab.kit.fields import Exact
from svar_lab.views.data import files as tab
from svar_lab.views.data.files import OWN, STUDY
from svar_lab.views.data.list_controls import ask_series

OPENING_EXAMPLE, FRED_RECIPE, BLANK = "hours-debate", "ecb-table-7", "blank"
DESIGN = tab.keys_of("files") + "design"
EXAMPLES = {
    "hours-debate": "Example: the hours debate",
    "hours-1955": "Example: hours, 1955 to 2002",
    "monetary": "Example: monetary, recursive",
    "monetary-signs": "Example: monetary, by signs",
    "blanchard-quah": "Example: Blanchard and Quah",
    "ecb": "Example: the ECB's six variables",
    "monetary-instrument": "Simulated: policy surprises",
    "fiscal": "Simulated: fiscal policy",
    "oil": "Simulated: the oil market",
}
EXAMPLE_KEYS = ["v.*", "e.*", "sample.*", "show.*", "trust.*"]
EXAMPLE_KEYS += [option.name for option in (*ANALYSIS_OPTIONS, *VAR_OPTIONS)]


@dataclass(frozen=True)
class Start:
    """The defaults of the later steps' controls. Left empty, the user builds everything."""

    recipe: sv.Recipe | None = None
    estimators: Sequence[sv.Estimator] = ()
    settings: Settings = field(default_factory=dict)
    places: Sequence[int] = ()
    """The numbers of the recipe's formulas, then any that are kept free. By default 1, 2, ..."""
    notes: Sequence[str] = ()
    obstacle: str = ""
    """Why a design cannot be filled in yet."""

    @classmethod
    def of(cls, filled: FilledDesign, places: Sequence[int] = ()) -> "Start":
        settings = {"shock_names": filled.shock_names, "horizon": filled.horizon}
        estimators = estimators_of(filled, dof_adjust=True)
        return cls(filled.recipe, estimators, settings, places, filled.notes)

    @property
    def formulas(self) -> dict[str, sv.Formula]:
        formulas = self.recipe.formulas if self.recipe else ()
        places = self.places or range(1, len(formulas) + 1)
        return dict(zip(map(str, places), formulas, strict=False))


@cache
def example_tables(name: str) -> Mapping[str, pd.DataFrame]:
    return sv.data_example(name).tables()


def ask_source(form: Form) -> str:
    study, asked = tab.study_name(form.tab), form.given("source")
    has_files = bool(tab.entries(form.tab))
    if asked == STUDY and not study:
        form.fall_back(
            "source",
            "This link was made with someone's study file, which never enters a link. The default "
            "is shown instead. To see that study, drop its file here.",
        )
    choices = EXAMPLES | {OWN: "Your files"}
    choices |= {FRED_RECIPE: "Your FRED files, ECB recipe"} if asked == FRED_RECIPE else {}
    choices |= {STUDY: f"Your study: {study}"} if study else {}
    # The tab's own work is the usual one, yet stays in the link, so that a reload returns to it.
    own = OWN if has_files else STUDY if study else OPENING_EXAMPLE
    usual = OPENING_EXAMPLE if asked == own else own
    explanation = "An example, or the files that you have brought to this browser tab."
    return form.choose("source", "Data", choices, usual, explanation, resets=EXAMPLE_KEYS)


def read_design(form: Form) -> Design | None:
    """The one for the tab's own files, which the cards of the Data step set."""
    choices = tuple((name, name) for name in (BLANK, *DESIGNS))
    option = Exact(name=DESIGN, label="Design", explanation="", default=BLANK, choices=choices)
    form.section("The design", hidden=True)
    return DESIGNS.get(form.ask(option))


def frequencies_of(tables: Mapping[str, pd.DataFrame]) -> dict[str, str | None]:
    by_table = [(frame.columns, frequency_of(frame.index)) for frame in tables.values()]
    return {name: frequency for names, frequency in by_table for name in names}


def ask_roles(
    form: Form, keys: str, design: Design, tables: Mapping[str, pd.DataFrame], *, shown: bool
) -> Start:
    """Which series plays which part. All else follows from that."""
    columns = frequencies_of(tables)
    guessed, chosen = design.guess_among(columns), {}
    form.section("Which series is which", hidden=not shown)
    for place, role in enumerate(design.roles, 1):
        picked = ask_series(
            form,
            f"{keys}role.{role.name}",
            role.label + " (optional)" * role.optional,
            "A new pick replaces it. How it is transformed can be changed under Variables.",
            [guessed[role.name]] if guessed[role.name] else [],
            columns,
            resets=[f"{keys}v.{place}.*", *[f"{keys}v.order"] * role.optional],
        )
        chosen[role.name] = "".join(picked)
    if gone := [name for name in chosen.values() if name and name not in columns]:
        return Start(obstacle=f"No file holds {listed(gone)}. Add its file, or pick another.")
    if lacking := [r.label.lower() for r in design.roles if not (chosen[r.name] or r.optional)]:
        return Start(obstacle=f"Pick a series for {listed(lacking)}, or add a file that has one.")

    formulas = (one for role in design.roles for one in (*role.usual, *role.stand_ins))
    wanted = {*chosen.values(), *(term for one in formulas for term in one.terms)}
    few = {label: frame[[n for n in frame if n in wanted]] for label, frame in tables.items()}
    try:
        filled = design.fill([frame for frame in few.values() if frame.size], chosen)
    except sv.SvarError as error:
        return Start(obstacle=str(error))
    places = sorted(enumerate(design.roles, 1), key=lambda pair: not chosen[pair[1].name])
    return Start.of(filled, [place for place, _ in places])
