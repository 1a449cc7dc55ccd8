"""Asks for a page as the browser's script does, without a browser."""

from collections.abc import Iterable
from contextlib import redirect_stdout
from dataclasses import is_dataclass, replace
from io import StringIO
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from svar_core.figures import Figure
from svar_core.figures.layers import days_of
from svar_lab.hosting.application import create_app, load_pages
from svar_lab.hosting.replies import Question, answer
from svar_lab.kit import Chart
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
    """The table that a card's "Show code" script gives. It must print it, and draw its chart."""
    names, printed = {}, StringIO()
    assert "svar_core." not in card.code, "A script uses only the names in svar_core itself."
    # Matplotlib is left out for speed: the description that it would draw is compared instead.
    with redirect_stdout(printed), patch.object(Figure, "plot", autospec=True) as plot:
        exec(card.script, names)
    assert printed.getvalue() == names["table"].to_string(index=False) + "\n"
    if isinstance(card, Chart):
        plot.return_value.show.assert_called_once()
        assert_same_figure(plot.call_args.args[0], card.drawing)
    return names["table"].reset_index(drop=True)


def assert_same_figure(found, expected):
    if is_dataclass(expected):
        assert type(found) is type(expected)
        for name in vars(expected).keys() - {"size"} if type(found) is Figure else vars(expected):
            assert_same_figure(getattr(found, name), getattr(expected, name))
    elif isinstance(found, pd.PeriodIndex):
        assert list(days_of(found)) == list(days_of(expected))
    elif isinstance(expected, dict):
        assert_same_figure(list(found.items()), list(expected.items()))
    elif isinstance(expected, Iterable) and not isinstance(expected, str):
        if isinstance(expected, pd.Series | np.ndarray) and expected.dtype.kind == "f":
            np.testing.assert_allclose(np.array(found, float), expected, rtol=1e-5, atol=1e-9)
            return
        for one, other in zip(found, expected, strict=True):
            assert_same_figure(one, other)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-5, abs=1e-9, nan_ok=True)
    else:
        assert found == expected or found == str(expected)


def _texts(state):
    return {key: str(value) for key, value in state.items()}
