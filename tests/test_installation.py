"""The wheel, built from a git URL as pip would for a user, serves the dashboard from anywhere."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from tests.lab.hosting.processes import wait_until

ROOT = Path(__file__).parents[1]
SHIPPED = ["svar_core", "svar_lab", "pages", "assets", "pyproject.toml", "README.md", "LICENSE"]


def run(*command, **options):
    subprocess.run(list(map(str, command)), check=True, capture_output=True, **options)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    for name in SHIPPED:
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__")
            )
        else:
            shutil.copy(ROOT / name, source)
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"]):
        run(*git, *step)
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation"]
    run(*pip, "--no-index", "--no-compile", "--target", target, f"git+{source.as_uri()}")
    return target


def test_only_the_two_packages_are_installed(installed):
    names = {path.name for path in installed.iterdir() if path.suffix != ".dist-info"}
    assert names == {"svar_core", "svar_lab", "bin"}


def test_the_installed_command_compiles_and_serves_the_lab_from_any_folder(installed, tmp_path):
    environment = os.environ | {"PYTHONPATH": str(installed), "SVAR_LAB_CACHE_DIR": str(tmp_path)}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, installed / "bin" / "svar-lab", "--no-browser", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, **pipes) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
            assert "happens only once" in server.stdout.readline()
            fetch = build_opener(ProxyHandler({})).open
            assert b"assets/style.css" in fetch(address).read()
            assert b"--ink" in fetch(address + "assets/style.css").read()
            question = Request(
                address + "_svar/answer",
                json.dumps({"state": {"draws": "20"}}).encode(),
                {"Content-Type": "application/json"},
            )
            assert b"chart:responses" in fetch(question).read()
            # That reply waited for no compiler, which is still at work in another process.
            assert json.load(fetch(address + "healthz"))["compiling"]
            wait_until(lambda: list(installed.glob("svar_core/**/*.nbc")), seconds=300)
        finally:
            server.terminate()
