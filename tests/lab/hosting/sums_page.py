"""A page whose job writes down every piece it computes, and in which process."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

from flask import jsonify, request

from svar_core.options import Number
from svar_lab import kit
from svar_lab.hosting.application import create_app, load_pages
from tests.lab import toy_page


@dataclass(frozen=True)
class Squares(toy_page.Squares):
    diary: str = ""

    def compute(self, index):
        with Path(self.diary).open("a") as diary:
            diary.write(f"{index} {os.getpid()}\n")
        time.sleep(self.pause)
        # A gate holds the piece for as long as a test needs it to.
        while Path(self.diary + ".gate").exists():
            time.sleep(0.01)
        return index**2

    def assemble(self, pieces):
        return sum(pieces)


class Diary:
    """A job of its own for one test: `state` asks for it."""

    def __init__(self, path, pieces=20, pause=0.03):
        self.path, self.gate = path, Path(f"{path}.gate")
        path.touch()
        self.state = {"diary": str(path), "pieces": pieces, "pause": pause}
        self.answer = f"Sum {(pieces - 1) * pieces * (2 * pieces - 1) // 6}."

    def column(self, number):
        return [int(line.split()[number]) for line in self.path.read_text().splitlines()]

    @property
    def computed(self):
        return sorted(self.column(0))


def _controls(visit):
    pieces, pause = (
        visit.panel.ask(Number(name=name, label=name, explanation="", default=0.0))
        for name in ("pieces", "pause")
    )
    return Squares(int(pieces), pause, visit.panel.given("diary"))


def _sum(visit, job):
    return [kit.Text("", f"Sum {visit.run(job, int)}.")]


def _upload(visit, job):
    """Its key does not depend on the upload, as a careless page's might not."""
    text = visit.upload(visit.private["token"])
    if text.startswith("fail"):
        raise KeyError(text)
    return [kit.Text("", visit.run(kit.Task("upper case", 0.0, text.upper), str))]


def _routes(app):
    @app.server.post(app.get_relative_path("/keep"))
    def keep():
        return jsonify(token=kit.keep_upload(request.get_data(as_text=True)))


page = kit.Page(
    path="sums",
    name="Sums",
    question="What do squares add up to?",
    order=99,
    controls=_controls,
    callbacks=_routes,
    views=[kit.View("sum", "Sum", _sum), kit.View("upload", "Upload", _upload)],
)


def app():
    return create_app(pages=[*load_pages(), page])
