"""Real gunicorn and Redis processes on loopback, and a visitor who talks to them."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil
import requests

ROOT = Path(__file__).parents[3]
START_SECONDS = 300  # The kernels may have to be compiled.


def wait_until(condition, seconds=30):
    give_up = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < give_up, "Waited in vain."
        time.sleep(0.05)
    return result


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _wait_for_port(process, port, log):
    def listening():
        assert process.poll() is None, log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    wait_until(listening, START_SECONDS)


class Redis:
    def __init__(self, folder):
        self.folder, self.port = folder, _free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        log = self.folder / "redis.log"
        log.touch()
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--logfile", log]
        self.process = subprocess.Popen(["redis-server", *options], cwd=self.folder)
        _wait_for_port(self.process, self.port, log)

    def stop(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


@dataclass
class Server:
    address: str
    folder: Path
    process: psutil.Process
    password: str

    @property
    def log(self):
        return (self.folder / "server.log").read_text()


@contextmanager
def gunicorn(folder, *app, root=ROOT, **settings):
    """The server as the image starts it, with these SVAR_LAB_ settings."""
    port, log = _free_port(), folder / "server.log"
    settings = {"bind": f"127.0.0.1:{port}", "cache_dir": folder / "cache", **settings}
    environment = {name: text for name, text in os.environ.items() if "SVAR_LAB_" not in name}
    environment |= {f"SVAR_LAB_{name.upper()}": str(value) for name, value in settings.items()}
    command = [sys.executable, "-m", "gunicorn", "--config", "python:svar_lab.hosting.gunicorn"]
    with (
        log.open("w") as output,
        subprocess.Popen([*command, *app], cwd=root, env=environment, stderr=output) as process,
    ):
        try:
            _wait_for_port(process, port, log)
            address = f"http://127.0.0.1:{port}{settings.get('url_prefix', '/')}"
            yield Server(address, folder, psutil.Process(process.pid), settings.get("password", ""))
        finally:
            process.send_signal(signal.SIGINT)  # At once, though visitors are still connected.


class Visitor(requests.Session):
    """Has a browser's cookies, and asks for a page as its script does."""

    def __init__(self, server, page=""):
        super().__init__()
        self.trust_env = False
        self.server, self.page, self.shapes, self.held = server, page, {}, []

    def request(self, method, url, **options):
        return super().request(method, self.server.address + url, **{"timeout": 60, **options})

    def arrive(self):
        if self.server.password:
            self.post(self.page, data={"password": self.server.password})
        self.get(self.page).raise_for_status()
        return self

    def ask_once(self, state, **body):
        texts = {name: str(value) for name, value in state.items()}
        body = {"page": self.page, "state": texts, "shapes": self.shapes, "held": self.held, **body}
        return self.post("_svar/answer", json=body)

    def ask(self, state, seconds=60, **body):
        """The finished reply. Any refusal raises, "busy" too."""
        give_up = time.monotonic() + seconds
        while time.monotonic() < give_up:
            response = self.ask_once(state, **body)
            response.raise_for_status()
            if (reply := response.json())["progress"] is None:
                return reply
        raise requests.Timeout("The job did not finish.")
