"""A line for each request and a trace for each fault, with nothing that a visitor sent."""

import logging
import traceback
from time import perf_counter

from flask import Flask, Response, g, request

FORMAT = "%(asctime)s [%(process)d] %(levelname)s %(message)s"

logger = logging.getLogger("svar_lab")


def install_request_log(server: Flask) -> None:
    @server.before_request
    def note_the_time() -> None:
        g.began = perf_counter()

    @server.after_request
    def write_a_line(response: Response) -> Response:
        # The route's pattern, since an address holds whatever was typed into it.
        route = f"{request.method} {request.url_rule.rule}" if request.url_rule else "(no route)"
        routine = request.method != "POST" and response.status_code < 400
        logger.log(
            logging.DEBUG if routine else logging.INFO,
            "%s %d %.0f ms%s",
            route,
            response.status_code,
            1000 * (perf_counter() - g.began),
            g.get("log_note", ""),
        )
        return response


def note_in_log(words: str) -> None:
    """Add to this request's line. The words must be our own."""
    g.log_note = f" {words}"


def log_fault(where: str, error: BaseException, *, private: bool) -> None:
    """The error's own message is left out when it could quote a visitor's `private` data."""
    if private:
        trace = "".join(traceback.format_tb(error.__traceback__))
        logger.error("%s failed\n%s%s (message withheld)", where, trace, type(error).__name__)
    else:
        logger.error("%s failed", where, exc_info=error)
