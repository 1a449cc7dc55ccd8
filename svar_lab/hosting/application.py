"""The app factory."""

import importlib.util
import secrets
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

import dash
from flask import Flask, redirect

from svar_core.errors import UnusedOptionWarning
from svar_lab.hosting.guards import install_guards, install_headers
from svar_lab.hosting.process import tune_for_many_threads
from svar_lab.hosting.replies import Question, answer
from svar_lab.hosting.routes import install_health, page_routes
from svar_lab.hosting.shell import install_shell
from svar_lab.jobs.admission import Lane
from svar_lab.jobs.runner import Runner
from svar_lab.kit import Page
from svar_lab.kit.links import LINK_VERSION
from svar_lab.settings import ServerSettings


def create_app(
    settings: ServerSettings | None = None, pages: Iterable[Page] | None = None
) -> dash.Dash:
    """The dashboard, by default with the environment's settings and every file in pages/."""
    settings = settings or ServerSettings.from_environment()
    ordered = sorted(load_pages() if pages is None else pages, key=lambda page: page.order)
    prefix = settings.url_prefix
    tune_for_many_threads()

    # A view may run one of the estimators with the options that the page shares among all.
    warnings.simplefilter("ignore", UnusedOptionWarning)
    server = Flask(__name__, static_folder=None)
    requests = Lane(settings.requests)
    install_guards(server, settings, requests)
    runner = server.extensions["svar_lab"] = Runner(settings)
    server.before_request(runner.tidy)
    install_health(server, runner)
    server.register_blueprint(page_routes({page.path: page for page in ordered}, runner, requests))
    if prefix != "/":
        server.add_url_rule("/", "home", lambda: redirect(prefix))

    # Mantine Components 3 leaves the page blank under Dash's default, React 18.
    dash._dash_renderer._set_react_version("19.2.4")
    app = dash.Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="SVAR Lab",
        update_title=None,
        assets_folder=str(bundled("assets")),
        assets_ignore=r"\.js$",  # The shell loads these, in its own order.
        url_base_pathname=prefix,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
    )
    install_shell(app, ordered, prefix)
    for page in ordered:
        if page.callbacks:
            page.callbacks(app)
    install_headers(app)
    return app


def warm_up(app: dash.Dash | Flask) -> None:
    """Compute the opening view, which compiles or loads its kernels before the first visitor."""
    if first := next((page for page in load_pages() if not page.path), None):
        runner = getattr(app, "server", app).extensions["svar_lab"]
        # An unused seed, since a cached result would leave the kernels untouched.
        unseen = {"v": LINK_VERSION, "seed": str(secrets.randbelow(2**32)), "draws": "20"}
        for state in (unseen, {}):
            answer(first, Question(state), runner)


def bundled(folder: str) -> Path:
    """pages/ or assets/: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


def load_pages() -> list[Page]:
    pages = []
    for path in sorted(bundled("pages").glob("[!_]*.py")):
        name = f"svar_lab.pages.{path.stem}"
        if name not in sys.modules:
            spec = importlib.util.spec_from_file_location(name, path)
            assert spec is not None
            assert spec.loader is not None
            sys.modules[name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])
        pages.append(sys.modules[name].page)
    return pages
