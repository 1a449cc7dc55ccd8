"""What a page is made of. docs/dashboard.md shows how the parts fit together."""

from svar_lab.jobs.runner import Task
from svar_lab.kit import traces
from svar_lab.kit.cards import Chart, Downloads, Table, Text
from svar_lab.kit.fields import Ordering, Several
from svar_lab.kit.figures import Figure, Panel
from svar_lab.kit.form import Form
from svar_lab.kit.looks import INK, MUTED, NEUTRAL, Look, looks_of
from svar_lab.kit.page import PRIVATE_STORE, NothingToShowError, Page, View, Visit, keep_upload
from svar_lab.kit.parts import Custom, Part, state_button

__all__ = [
    "INK",
    "MUTED",
    "NEUTRAL",
    "PRIVATE_STORE",
    "Chart",
    "Custom",
    "Downloads",
    "Figure",
    "Form",
    "Look",
    "NothingToShowError",
    "Ordering",
    "Page",
    "Panel",
    "Part",
    "Several",
    "Table",
    "Task",
    "Text",
    "View",
    "Visit",
    "keep_upload",
    "looks_of",
    "state_button",
    "traces",
]
