"""A page that uses every part of the kit on sums that are known in advance."""

import time
from dataclasses import dataclass

import pandas as pd
from dash import Input, Output, dcc

from svar_core.errors import OptionError
from svar_core.options import Flag, Integer, Slider
from svar_lab import kit

COMPUTED = []
HOSTILE = "=<b>x</b> $1_$ \\input"

COUNT = Integer(
    name="count",
    label="Count",
    explanation="How many squares.",
    default=4,
    minimum=1,
    maximum=5000,
    slider=Slider(1, 100, 1),
)
SLOW = Flag(name="slow", label="Slow", explanation="", default=False)


@dataclass(frozen=True)
class Squares:
    pieces: int
    pause: float = 0.0

    @property
    def key(self):
        return repr(self)

    @property
    def cost(self):
        return self.pieces * self.pause

    def compute(self, index):
        COMPUTED.append(index)
        time.sleep(self.pause)
        return index**2

    def assemble(self, pieces):
        return list(pieces)


def _callbacks(app):
    @app.callback(
        Output(kit.PRIVATE_STORE, "data", allow_duplicate=True),
        Input("toy-upload", "filename"),
        prevent_initial_call=True,
    )
    def keep(filename):
        return {"token": kit.keep_upload(filename), "changes": {"count": "5"}}


def _controls(visit):
    count = visit.panel.ask(COUNT)
    slow = visit.panel.ask(SLOW)
    visit.panel.choose("secret", "Column", {"a": "A", HOSTILE: HOSTILE}, private=True)
    visit.panel.place(dcc.Upload("Drop a file", id="toy-upload"))
    if count == 13:
        raise OptionError("Thirteen is unlucky.", "count")
    if count == 14:
        raise RuntimeError("an internal detail")
    return Squares(count, 0.05 if slow else 0.0)


def _chart(visit, job):
    squares = visit.run(job, list, command="svar-lab squares", partial=True)
    line = kit.traces.truth(range(len(squares)), squares, HOSTILE)
    figure = kit.Figure([kit.Panel(HOSTILE, [line])], "n", "n²")
    table = pd.DataFrame({HOSTILE: squares})
    sentence = f"Sum {sum(squares)}."
    return [kit.Chart(name="squares", title=HOSTILE, sentence=sentence, figure=figure, table=table)]


def _table(visit, job):
    table = pd.DataFrame({"square": visit.run(job, list), "text": HOSTILE})
    uploaded = visit.upload(visit.private["token"]) if visit.private else "nothing"
    return [
        kit.Table(name="squares", title="Squares", sentence=f"Uploaded {uploaded}.", table=table),
        kit.Downloads("files", {"Everything": ("all.txt", lambda: b"all")}),
        kit.Text("Why", "Because $n^2$ grows.", markdown=True),
    ]


page = kit.Page(
    path="toy",
    name="Toy",
    question="What do squares add up to?",
    order=1,
    controls=_controls,
    callbacks=_callbacks,
    views=[kit.View("chart", "Chart", _chart), kit.View("list", "List", _table)],
)
