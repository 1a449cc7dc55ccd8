"""The Data step: bring files, see how each was read, and correct it."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

import svar_core as sv
from svar_core.data import US_CREDIT, US_SERIES
from svar_core.data.choices import READ_OPTIONS
from svar_lab.kit import Custom, Part, Table, Visit, state_button
from svar_lab.kit.uploads import Receipt, TextBox, drop_zone, private_button
from svar_lab.views.data import files as tab
from svar_lab.views.data.controls import Setup
from svar_lab.views.data.design_cards import designs, filled_in, worked_examples
from svar_lab.views.data.files import CORRECTING, PASTING, STUDY, File
from svar_lab.views.data.list_controls import unused
from svar_lab.views.data.sources import DESIGN, FRED_RECIPE
from svar_lab.views.data.steps import guide, offer_next

_PREVIEW_SERIES = 7
_PREVIEW_ROWS = 2
_READ_OPTIONS = {option.name: option for option in READ_OPTIONS}


def files(visit: Visit, setup: Setup) -> list[Part]:
    if setup.tables:
        offer_next(visit, "files")
    cards = [_paste_box(setup) if visit.panel.given(PASTING) else _door(setup)]
    if setup.example and setup.example.bundled:
        bundled = [] if setup.example.simulated else [_bundled_series(setup)]
        return [*cards, worked_examples(visit, setup), filled_in(setup), *bundled]
    if setup.source == FRED_RECIPE:
        cards.append(_fred_list(setup))
    if setup.source == STUDY:
        cards.append(_study(visit, setup))
    # A file that needs the user stands above the designs, and the others below.
    correcting, read = visit.panel.given(CORRECTING), list[Part]()
    for number, one in enumerate(setup.files, 1):
        is_open = correcting == one.keys
        (read if one.attempt.reading and not is_open else cards).append(_file(one, number, is_open))
    if setup.tables and setup.source == tab.OWN:
        cards.append(designs(visit, setup))
        cards += [filled_in(setup)] if visit.panel.given(DESIGN) else []
    return cards + read


def _door(setup: Setup) -> Part:
    label = "Add more files" if setup.files else "Drop or choose your files"
    hint = "CSV, Excel, Stata, MATLAB, R and more, just as downloaded; or a study file"
    if read := [f"{one.name}: {r.headline}" for one in setup.files if (r := one.attempt.reading)]:
        hint = f"You have {read[0]}" if len(read) == 1 else f"You have {len(read)} files."
    foot = [
        html.P("Only this browser can see your files. They expire, and never enter a link."),
        state_button("Paste cells instead", {PASTING: "1"}, className="quiet"),
    ]
    zone = drop_zone(setup.inbox, label, hint, several=True)
    return Custom(
        html.Section([zone, html.Div(foot, className="card-foot")], className="card data-door")
    )


def _paste_box(setup: Setup) -> Part:
    return TextBox(
        inbox=setup.inbox,
        title="Paste cells",
        sentence="Copy them from a spreadsheet with their dates and names, then press Apply.",
        file_name=unused("Pasted cells", [one.name for one in setup.files if one.attempt.reading]),
        buttons=[state_button("Back to files", {PASTING: None})],
    )


def _bundled_series(setup: Setup) -> Part:
    frame = next(iter(setup.tables.values()))
    rows = [
        (name, US_SERIES[name], str(values.first_valid_index()), str(values.last_valid_index()))
        for name, values in frame.items()
    ]
    return Table(
        name="bundled-series",
        title="The bundled US series",
        sentence=(
            f"{len(rows)} quarterly series, any of which can go into this example's variables."
        ),
        table=pd.DataFrame(rows, columns=["Series", "What it is", "From", "To"]),
        footnote=US_CREDIT,
    )


def _fred_list(setup: Setup) -> Part:
    example, present = sv.data_example(FRED_RECIPE), set(setup.columns)
    needed = example.recipe.columns()
    absent = [name for name in needed if name not in present]
    marks = [
        html.Li(f"✓ {name}" if name in present else name, className="held" * (name in present))
        for name in needed
    ]
    words = f"All {len(needed)} series are here, and the variables are built."
    if absent:
        words = (
            f"{len(absent)} of its {len(needed)} series are still to come. Download each from "
            "FRED under this code, and drop the files above."
        )
    return guide(f"The recipe of {example.source}", words, html.Ul(marks, className="data-codes"))


def _study(visit: Visit, setup: Setup) -> Part:
    name = tab.study_name(visit.private)
    forget = Receipt({tab.STUDY_ENTRY: None}, {f"{setup.keys}*": None, "source": None})
    body = html.P(
        f"A study file with its data and settings. {len(setup.columns):,} series are on offer."
    )
    return _card(name, [_remover(name, forget)], [_lost() if name in setup.lost else body])


def _file(file: File, number: int, correcting: bool) -> Part:
    buttons = [_remover(file.name, file.removal)]
    if file.lost:
        return _card(f"{number}. {file.name}", buttons, [_lost()])
    state: dict[str, Any] = {
        "aria-label": f"Change the reading of {file.name}",
        "aria-pressed": str(correcting).lower(),
    }
    buttons.insert(
        0,
        state_button(
            "Change the reading", {CORRECTING: None if correcting else file.keys}, **state
        ),
    )
    body: list[Component] = []
    if reading := file.attempt.reading:
        body += [
            html.P(reading.headline),
            html.P(" ".join(reading.notes), className="field-remark"),
        ]
        body += [html.P(" ".join(reading.warnings), className="notice")] * bool(reading.warnings)
        body.append(_preview(reading.frame, file.name))
    elif doubt := file.attempt.doubt:
        answers = [
            state_button(
                _answer(doubt.option, value, why),
                {file.keys + doubt.option: _added(file, doubt.option, value)},
            )
            for value, why in doubt.candidates.items()
        ]
        body += [
            html.P(doubt.question, className="notice"),
            html.Div(answers, className="button-row"),
        ]
    else:
        body.append(html.P(file.attempt.fault, className="notice error", role="alert"))
        body.append(
            html.P(
                _advice(file.attempt.fault),
                className="field-remark",
            )
        )
    if file.corrections:
        made = [
            f"{_READ_OPTIONS[n].label}: {_READ_OPTIONS[n].to_text(v)}"
            for n, v in file.corrections.items()
        ]
        undo = state_button("Undo", {f"{file.keys}*": None}, className="quiet")
        body.append(
            html.P([f"Your corrections. {'; '.join(made)}.", undo], className="field-remark")
        )
    return _card(f"{number}. {file.name}", buttons, body)


def _advice(fault: str) -> str:
    """The reader's messages name its options as Python does, and the controls have labels."""
    named = [one for one in READ_OPTIONS if re.search(rf"\b(in|[Ss]et) {one.name}\b(?! \d)", fault)]
    labels = "".join(f" There, {one.name} is “{one.label}”." for one in named)
    return f"It is not in use. Remove it, or press Change the reading.{labels}"


def _answer(option: str, value: str, meaning: str) -> str:
    return f"{_READ_OPTIONS[option].label} {value}: {meaning}"


def _added(file: File, option: str, value: str) -> str:
    """A second mark or row joins the first, or the first question would come back."""
    earlier = file.corrections.get(option)
    if isinstance(earlier, tuple) and option in ("missing", "skip"):
        return ",".join(dict.fromkeys([*earlier, *value.split(",")]))
    return value


def _lost() -> Component:
    words = (
        "The server no longer has this file: uploads expire. Upload it again, and your work "
        "returns."
    )
    return html.P(words, className="notice error", role="alert")


def _remover(name: str, receipt: Receipt) -> Component:
    named: dict[str, Any] = {"aria-label": f"Remove {name}"}
    return private_button("Remove", receipt, **named)


def _card(title: str, buttons: Sequence[Component], body: Sequence[Component]) -> Part:
    head = html.Div(
        [html.H2(title), html.Div(list(buttons), className="choices")], className="head"
    )
    return Custom(html.Section([head, *body], className="card data-file"))


def _preview(frame: pd.DataFrame, name: str) -> Component:
    """The first and last rows of the first series, in which a misreading would show."""
    size, shown = len(frame), frame.iloc[:, :_PREVIEW_SERIES]
    dated = isinstance(frame.index, pd.PeriodIndex)
    positions = sorted(
        {*range(min(size, _PREVIEW_ROWS)), *range(max(size - _PREVIEW_ROWS, 0), size)}
    )
    rows = [
        html.Tr(
            [html.Th(str(frame.index[at] if dated else at + 1), scope="row")]
            + [html.Td("" if pd.isna(one) else f"{one:.10g}") for one in shown.iloc[at]]
        )
        for at in positions
    ]
    head = html.Tr(
        [html.Th(str(one), scope="col") for one in ["Period" if dated else "Row", *shown]]
    )
    more = frame.shape[1] - shown.shape[1]
    caption = "The first and last rows" + (f"; {more:,} more series" if more else "")
    table = html.Table(
        [html.Caption(caption), html.Thead(head), html.Tbody(rows)], className="numbers right"
    )
    named: dict[str, Any] = {"aria-label": f"Rows of {name}"}
    return html.Div(table, className="scroller", tabIndex=0, role="region", **named)
