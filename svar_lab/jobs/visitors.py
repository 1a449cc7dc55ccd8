"""Tells browsers apart by a random cookie, which ties an upload to the one that sent it."""

import secrets

from flask import Flask, Response, has_request_context, request

COOKIE = "svar_lab_visitor"


def install_visitors(server: Flask, prefix: str) -> None:
    @server.after_request
    def name_the_browser(response: Response) -> Response:
        is_page = response.status_code == 200 and response.mimetype == "text/html"
        if is_page and not current_visitor():
            set_cookie(response, COOKIE, secrets.token_urlsafe(24), prefix)
        return response


def current_visitor() -> str:
    """Empty without the cookie. An upload is then guarded by its token alone."""
    return request.cookies.get(COOKIE, "") if has_request_context() else ""


def current_address() -> str:
    return (request.remote_addr or "") if has_request_context() else ""


def set_cookie(response: Response, name: str, value: str, prefix: str) -> None:
    """Until the browser closes, out of reach of scripts and of other sites' requests."""
    path = prefix.rstrip("/") or "/"
    response.set_cookie(
        name, value, path=path, httponly=True, samesite="Lax", secure=request.is_secure
    )
