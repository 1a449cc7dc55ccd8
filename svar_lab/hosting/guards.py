"""What every request passes on its way in, and every reply on its way out."""

import gzip
import mimetypes
from contextlib import ExitStack
from functools import lru_cache
from pathlib import PurePosixPath

from dash import Dash
from dash.exceptions import DependencyException
from flask import Flask, Response, abort, g, jsonify, request
from flask.typing import ResponseReturnValue
from flask_compress import Compress
from werkzeug.exceptions import HTTPException
from werkzeug.middleware.proxy_fix import ProxyFix

from svar_lab.hosting.logs import install_request_log, log_fault
from svar_lab.hosting.password import install_password
from svar_lab.jobs.admission import Lane
from svar_lab.jobs.visitors import install_visitors
from svar_lab.settings import ServerSettings

SMALL_BYTES = 1_000_000
UPLOAD_BYTES = 40_000_000
"""The largest data file, in Base64, with room to spare."""

_WORDS = {
    400: "The server did not understand this request.",
    413: "This is more than the server accepts in one request.",
}
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}
# Plotly and Mantine write inline styles, and pictures are made from data and blob addresses.
_POLICY = (
    "default-src 'self'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'self'"
)
# Python's own table. The module's functions let Windows' registry call a script plain text.
_MEDIA_TYPES = mimetypes.MimeTypes().types_map[True] | {
    ".js": "text/javascript",
    ".map": "application/json",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def media_type(name: str) -> str:
    return _MEDIA_TYPES.get(PurePosixPath(name).suffix.lower(), "application/octet-stream")


def install_guards(server: Flask, settings: ServerSettings, requests: Lane) -> None:
    """Call it before Dash adds its routes, so that these checks come first.

    Each request that somebody waits for holds a place among `requests`.
    """
    server.config["MAX_CONTENT_LENGTH"] = UPLOAD_BYTES
    if count := settings.proxies:
        proxied = ProxyFix(server.wsgi_app, x_for=count, x_proto=1)
        server.wsgi_app = proxied  # type: ignore[method-assign]
    install_request_log(server)
    if settings.password:
        install_password(server, settings.password, settings.url_prefix)
    _install_admission(server, requests)
    _install_compression(server)
    install_visitors(server, settings.url_prefix)
    server.register_error_handler(Exception, _in_words)


def install_headers(app: Dash) -> None:
    """Call it once all callbacks are registered: the policy lists their inline scripts."""
    policy = _POLICY.format(hashes=" ".join(app.csp_hashes()))

    @app.server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update({**_HEADERS, "Content-Security-Policy": policy})
        route = request.view_args or {}  # Dash's scripts, and the files in assets/.
        file = route.get("fingerprinted_path") or route.get("filename")
        if file and response.status_code in (200, 206):
            response.mimetype = media_type(file)
        if request.method == "POST" or response.mimetype == "text/html":
            response.headers["Cache-Control"] = "no-store"
        return response


def _install_admission(server: Flask, requests: Lane) -> None:
    large_bodies = Lane(3, patience=20)

    @server.before_request
    def admit() -> None:
        if request.method != "POST":
            return
        if request.headers.get("Sec-Fetch-Site") == "cross-site":
            abort(403)
        if (request.content_length or 0) > UPLOAD_BYTES:
            abort(413)
        if request.endpoint == "svar_lab.ahead":  # It must not take the last place from a visitor.
            return
        g.places = ExitStack()
        g.places.enter_context(requests.place())
        if request.content_length is None or request.content_length > SMALL_BYTES:
            g.places.enter_context(large_bodies.place())

    @server.teardown_request
    def leave(error: BaseException | None) -> None:
        if places := g.pop("places", None):
            places.close()


def _install_compression(server: Flask) -> None:
    # The quickest level: a slider's reply must not wait for its compression.
    server.config.update(COMPRESS_ALGORITHM=["gzip"], COMPRESS_LEVEL=1)
    Compress(server)

    @server.after_request
    def reuse_compressed_scripts(response: Response) -> Response:
        """A class fetches the same megabytes of script at the same moment."""
        is_script = "fingerprinted_path" in (request.view_args or {})
        if is_script and response.status_code == 200 and request.accept_encodings["gzip"]:
            response.set_data(_compressed(response.get_data()))
            response.content_encoding = "gzip"
        return response


@lru_cache(maxsize=32)
def _compressed(content: bytes) -> bytes:
    return gzip.compress(content, compresslevel=2)


def _in_words(error: Exception) -> ResponseReturnValue:
    """A sentence in place of any error page or traceback."""
    if isinstance(error, HTTPException):
        status = error.code or 500
        headers = [pair for pair in error.get_headers() if pair[0] != "Content-Type"]
        return jsonify(error=_WORDS.get(status, error.description)), status, headers
    if isinstance(error, DependencyException):
        return jsonify(error="There is no such script."), 404
    log_fault(f"The route {request.url_rule}", error, private=True)
    return jsonify(error="SVAR Lab failed on this request. The server's log has the details."), 500
