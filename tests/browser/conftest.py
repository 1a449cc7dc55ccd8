"""A real server and a real browser. Every test fails on a console error or a foreign request."""

import threading
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from waitress import create_server

from svar_lab.hosting.application import create_app, warm_up
from svar_lab.settings import ServerSettings
from tests.browser.driver import Dashboard, launch_chromium


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        yield browser
        browser.close()


@contextmanager
def _serving(app):
    server = create_server(app.server, host="127.0.0.1", port=0, threads=6)
    threading.Thread(target=server.run, daemon=True).start()
    yield f"http://127.0.0.1:{server.effective_port}{app.get_relative_path('/')}"
    server.task_dispatcher.shutdown()


@pytest.fixture(scope="session")
def start_server(tmp_path_factory):
    """start_server(pages=None, **settings) -> the address of a dashboard with its own cache."""
    with ExitStack() as servers:

        def start(pages=None, **settings):
            usual = ServerSettings(cache_dir=tmp_path_factory.mktemp("cache"))
            app = create_app(replace(usual, **settings), pages)
            if pages is None:
                warm_up(app)
            return servers.enter_context(_serving(app))

        yield start


@pytest.fixture(scope="session")
def server(start_server):
    """The whole dashboard, under a prefix so that a link that ignores it fails."""
    return start_server(url_prefix="/svar/")


@pytest.fixture
def open_dashboard(chromium):
    """open_dashboard(address, **context options) -> another visitor, with an empty tab."""
    opened = []

    def open_one(address, **options):
        opened.append(Dashboard(chromium, address, **options))
        return opened[-1]

    yield open_one
    for one in opened:
        one.page.context.close()
    assert [problem for one in opened for problem in one.problems] == []


@pytest.fixture
def dashboard(open_dashboard, server):
    return open_dashboard(server)
