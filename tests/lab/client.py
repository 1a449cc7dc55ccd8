"""Asks for a page as the browser's script does, without a browser."""

from dataclasses import replace
from io import StringIO

import pandas as pd

from svar_lab.hosting.application import create_app, load_pages
from svar_lab.hosting.replies import Question, answer
from svar_lab.settings import ServerSettings


class Client:
    def __init__(self, cache_dir, path="", pages=None, **settings):
        pages = load_pages() if pages is None else pages
        self.app = create_app(replace(ServerSettings(cache_dir=cache_dir), **settings), pages)
        self.http = self.app.server.test_client()
        self.runner = self.app.server.extensions["svar_lab"]
        self.page = next(page for page in pages if page.path == path)

    def post(self, route, state, **body):
        body = {"page": self.page.path, "state": _texts(state), **body}
        return self.http.post(self.app.get_relative_path(f"/_svar/{route}"), json=body)

    def ask_once(self, state=None, opening=False, private=None):
        question = Question(_texts(state or {}), private or {}, opening)
        return answer(self.page, question, self.runner)

    def ask(self, state=None, **how):
        """The finished answer: `.cards`, `.error`, `.state.notices`, `.state.fields[key].error`."""
        while (result := self.ask_once(state, **how)).visit.progress is not None:
            if result.error:
                break
        return result

    def csv(self, state, card):
        self.ask(state)
        return pd.read_csv(StringIO(self.post("export", state, card=card, kind="csv").text))


def run_code(card):
    """The table that a card's "Show code" script gives."""
    names = {}
    assert "svar_core." not in card.code, "A script uses only the names in svar_core itself."
    exec(card.code, names)
    return names["table"].reset_index(drop=True)


def _texts(state):
    return {key: str(value) for key, value in state.items()}
