"""`svar-lab`: the dashboard on a production server."""

import gc
import logging
import socket
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from svar_core.errors import OptionError
from svar_core.version import __version__
from svar_lab.cli.compile import compile_meanwhile
from svar_lab.hosting.mantine import import_components_named_in
from svar_lab.settings import ServerSettings

USUAL_PORT = 8050
REQUEST_THREADS = 8


def serve(
    context: typer.Context,
    host: Annotated[str, typer.Option(help="Use 0.0.0.0 to let other machines in.")] = "127.0.0.1",
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help=f"By default {USUAL_PORT}, or any free one if taken."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """See, live, whether a structural VAR finds the true shock. Alone, opens the dashboard."""
    if version:
        typer.echo(f"SVAR Lab {__version__}")
        raise typer.Exit
    if context.invoked_subcommand:
        return

    settings, listener = ServerSettings.from_environment(), _listen(host, port)
    shown = {"0.0.0.0": "127.0.0.1", "::": "[::1]"}.get(host, f"[{host}]" if ":" in host else host)
    address = f"http://{shown}:{listener.getsockname()[1]}{settings.url_prefix}"
    _announce(address, browser)  # The browser starts meanwhile, and its request waits.
    # What start-up makes lives for ever: the collector need not search it, now or during a slider.
    gc.disable()
    package = Path(__file__).parents[1]  # Once installed, it holds pages/ too.
    import_components_named_in([package, package.parent / "pages"])
    from waitress import create_server

    from svar_lab.hosting.application import create_app, warm_up

    app = create_app(settings)
    gc.freeze()
    gc.enable()
    compile_meanwhile()
    # The opening view is computed while the browser reads its scripts.
    threading.Thread(target=warm_up, args=[app], daemon=True).start()
    # A queue of waiting requests is normal while a page loads.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = create_server(app.server, sockets=[listener], threads=REQUEST_THREADS, ident=None)
    server.run()


def _announce(address: str, browser: bool) -> None:
    typer.echo(f"SVAR Lab is at {address} (Ctrl+C stops it)")
    if browser:  # A browser in the terminal would not return until it is closed.
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in (USUAL_PORT, 0) if port is None else (port,):
        try:
            return socket.create_server((host, candidate), family=family)
        except OSError as error:
            reason = error.strerror
    raise OptionError(
        f"Cannot listen on {host}, port {candidate}: {reason}. Choose another --host or --port."
    )
