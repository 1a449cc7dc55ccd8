"""One shared password in front of every route but the health check."""

import hashlib
import hmac
import threading
import time
from collections import Counter
from urllib.parse import quote

from flask import Flask, Response, jsonify, make_response, redirect, request
from flask.typing import ResponseReturnValue
from itsdangerous import TimestampSigner

from svar_lab.jobs.visitors import current_address, set_cookie

COOKIE = "svar_lab_pass"
PASS_SECONDS = 12 * 3600
GUESSES_A_MINUTE = 30
"""Wrong ones, by address and worker. A class may share an address, and mistypes."""

# It carries its own style, since the style sheet is behind the password too.
_FORM = """<!DOCTYPE html>
<html lang="en-GB">
<head>
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sign in · SVAR Lab</title><link rel="icon" href="data:,">
<style>
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
form { display: grid; gap: 10px; width: min(20rem, 90vw); margin: 22vh auto 0; }
h1, p { margin: 0; }
input, button { padding: 8px 12px; border: 1px solid GrayText; border-radius: 8px; font: inherit; }
button { border: 0; background: #3b5bdb; color: white; cursor: pointer; }
p { color: light-dark(#b42323, #ff9c9c); }
</style>
</head>
<body><main><form method="post">
<h1>SVAR Lab</h1>
<label for="password">Enter the password you were given.</label>
<input id="password" name="password" type="password" autocomplete="current-password"
  required autofocus>
<button>Open</button>
<p role="alert">PROBLEM</p>
</form></main></body>
</html>"""


class _WrongGuesses:
    """Counts by address, and starts afresh each minute."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._since = time.monotonic()
        self._lock = threading.Lock()

    def add(self, address: str, count: int) -> int:
        with self._lock:
            if time.monotonic() > self._since + 60:
                self._counts, self._since = Counter(), time.monotonic()
            self._counts[address] += count
            return self._counts[address]


class _Door:
    def __init__(self, password: str, prefix: str) -> None:
        self._password = password.encode(errors="replace")
        self._prefix = prefix
        self._guesses = _WrongGuesses()
        # Every worker derives the same key, and a new password ends every old pass.
        key = hashlib.pbkdf2_hmac("sha256", self._password, b"svar-lab pass", 200_000)
        self._signer = TimestampSigner(key, digest_method=hashlib.sha256)

    def check(self) -> ResponseReturnValue | None:
        if request.endpoint == "health":
            return None
        # The form is posted to the page's own address, which has no route for that method.
        if request.method == "POST" and request.url_rule is None:
            request.max_content_length = 10_000
            return self._refusal(request.form.get("password", "")) or self._admitted()
        if self._signer.validate(request.cookies.get(COOKIE, ""), PASS_SECONDS):
            return None
        if request.authorization and request.authorization.type == "basic":
            return self._refusal(request.authorization.password or "")
        return _ask("", 401)

    def _refusal(self, guess: str) -> Response | None:
        if self._guesses.add(current_address(), 0) >= GUESSES_A_MINUTE:
            return _ask("Too many wrong passwords. Try again in a minute.", 429)
        if hmac.compare_digest(guess.encode(errors="replace"), self._password):
            return None
        self._guesses.add(current_address(), 1)
        return _ask("That is not the password.", 401)

    def _admitted(self) -> Response:
        """On to the link that was opened. Its path is quoted, so it cannot name another host."""
        path = "/" + quote(request.path.lstrip("/"))
        query = quote(request.query_string, safe="%&=+,")
        response = make_response(redirect(f"{path}?{query}" if query else path, 303))
        set_cookie(response, COOKIE, self._signer.sign("in").decode(), self._prefix)
        return response


def install_password(server: Flask, password: str, prefix: str) -> None:
    server.before_request(_Door(password, prefix).check)


def _ask(problem: str, status: int) -> Response:
    if request.is_json:
        return make_response(jsonify(error=problem or "Reload the page to sign in again."), status)
    return make_response(_FORM.replace("PROBLEM", problem), status)
