"""The container's health check. It imports nothing heavy, and fails unless the server answers."""

import os
import sys
from http.client import HTTPConnection

_EVERYWHERE = {"0.0.0.0": "127.0.0.1", "[::]": "[::1]"}

if __name__ == "__main__":
    host, _, port = (os.environ.get("SVAR_LAB_BIND") or "127.0.0.1:8050").rpartition(":")
    connection = HTTPConnection(f"{_EVERYWHERE.get(host, host)}:{port}", timeout=8)
    try:
        connection.request("GET", "/healthz")
        sys.exit(connection.getresponse().status != 200)
    except OSError as error:
        sys.exit(f"The server does not answer: {error}")
