"""Runs the Dockerfile's own commands without Docker: in a clean folder, as an ordinary user.

The folder stands in for the image's working directory, and the system's Python for the base
image's. The server listens on loopback. Instructions before USER need root, and are left out.
"""

import json
import os
import pwd
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from string import Template
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).resolve().parent.parent
START_SECONDS = 120
# How this machine reaches its package index.
INHERITED = ("PIP_", "SSL_CERT_", "HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY", "OPENBLAS_")


def instructions() -> Iterator[tuple[str, str]]:
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    for line in map(str.strip, text.splitlines()):
        if line and not line.startswith("#"):
            word, rest = line.split(maxsplit=1)
            yield word, rest


class Replay:
    def __init__(self, folder: Path) -> None:
        self.home = folder / "home"
        self.home.mkdir()
        self.user = pwd.getpwnam("nobody") if os.getuid() == 0 else None
        (folder / "bin").mkdir()
        python = "/usr/bin/python3" if self.user else os.path.realpath(sys.executable)
        (folder / "bin" / "python").symlink_to(python)
        folder.chmod(0o755)
        self.environment = {
            name: value for name, value in os.environ.items() if name.upper().startswith(INHERITED)
        } | {"PATH": f"{folder}/bin:/usr/bin:/bin", "HOME": str(self.home), "LANG": "C.UTF-8"}
        self.commands: dict[str, list[str]] = {}

    @property
    def options(self) -> dict[str, Any]:
        options: dict[str, Any] = {"cwd": self.home, "env": self.environment}
        if self.user:
            options |= {"user": self.user.pw_uid, "group": self.user.pw_gid, "extra_groups": []}
        return options

    def build(self) -> None:
        steps = list(instructions())
        workdir, user = dict(steps)["WORKDIR"], dict(steps)["USER"]
        require(user.partition(":")[0] not in ("0", "root"), "The image runs as root.")
        for word, original in steps[steps.index(("USER", user)) + 1 :]:
            began, rest = time.monotonic(), original.replace(workdir, str(self.home))
            if word == "ENV":
                for name, _, value in (pair.partition("=") for pair in shlex.split(rest)):
                    self.environment[name] = Template(value).substitute(self.environment)
            elif word == "COPY":
                self._copy(*(one for one in shlex.split(rest) if not one.startswith("--")))
            elif word == "RUN":
                self._run(rest)
            elif word in ("CMD", "HEALTHCHECK"):
                self.commands[word] = json.loads(rest[rest.index("[") :])
            else:
                require(word in ("WORKDIR", "EXPOSE"), f"{word} cannot be replayed.")
            print(f"{time.monotonic() - began:5.1f} s  {word} {' '.join(original.split()):.80}")

    def serve(self) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            address = self.environment["SVAR_LAB_BIND"] = f"127.0.0.1:{probe.getsockname()[1]}"
        require(not self._is_healthy(), "The health check passes without a server.")
        compiled = self._kernels()
        require(bool(compiled), "The build compiled no kernel.")
        with subprocess.Popen(self.commands["CMD"], **self.options) as server:
            try:
                give_up = time.monotonic() + START_SECONDS
                while not self._is_healthy():
                    alive = server.poll() is None and time.monotonic() < give_up
                    require(alive, "The server did not become healthy.")
                    time.sleep(0.5)
                visit(f"http://{address}/")
            finally:
                server.terminate()
        require(server.returncode == 0, "The server did not stop cleanly.")
        late = sorted(self._kernels() - compiled)
        require(not late, f"These kernels were compiled after the build: {late}")

    def _copy(self, *paths: str) -> None:
        allowed = (ROOT / ".dockerignore").read_text().split()
        target = self.home / paths[-1]
        for name in paths[:-1]:
            require(f"!{name}" in allowed, f".dockerignore keeps {name} from the build.")
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, target, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                target.mkdir(exist_ok=True)
                shutil.copy(ROOT / name, target)
            if self.user:
                for path in (self.home, target, *target.rglob("*")):
                    os.lchown(path, self.user.pw_uid, self.user.pw_gid)

    def _run(self, command: str) -> None:
        done = subprocess.run(["sh", "-c", command], capture_output=True, text=True, **self.options)
        require(done.returncode == 0, f"{done.stdout}{done.stderr}This failed: {command}")

    def _is_healthy(self) -> bool:
        check = subprocess.run(self.commands["HEALTHCHECK"], capture_output=True, **self.options)
        return check.returncode == 0

    def _kernels(self) -> set[str]:
        return {path.name for path in self.home.rglob("*.nbc")}


def visit(address: str) -> None:
    """The page, its style sheet, and a chart from estimators that the opening view does not use."""
    fetch = build_opener(ProxyHandler({})).open
    require(b"assets/style.css" in fetch(address, timeout=60).read(), "The page has no style.")
    require(b"--ink" in fetch(address + "assets/style.css", timeout=60).read(), "No style sheet.")
    state = {"draws": "20", "estimators": "max-share,spectral,varma,subspace"}
    body, headers = json.dumps({"state": state}).encode(), {"Content-Type": "application/json"}
    reply = json.load(fetch(Request(address + "_svar/answer", body, headers), timeout=60))
    require(not reply["failed"] and "chart:responses" in str(reply), "The Lab drew no chart.")


def require(condition: bool, complaint: str) -> None:
    if not condition:
        sys.exit(complaint)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        replay = Replay(Path(scratch))
        replay.build()
        replay.serve()
    print("The Dockerfile's commands install, start and serve.")
