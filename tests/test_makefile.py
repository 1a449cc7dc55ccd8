"""The Makefile's choice of Python, and the pins for each kind of computer."""

import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
OLD_PYTHON = '#!/bin/sh\n[ "$1" = -V ] && echo "Python 3.9.6" || exit 1\n'


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)
    return path


@pytest.fixture
def make(tmp_path):
    if not shutil.which("make"):
        pytest.skip("make is not installed")
    for name in ("Makefile", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path)
    return lambda *words: subprocess.run(
        ["make", *words], cwd=tmp_path, capture_output=True, text=True
    )


def test_too_old_a_python_is_named_and_nothing_is_made(make, tmp_path):
    done = make("run", f"PYTHON={script(tmp_path / 'old', OLD_PYTHON)}")
    assert done.returncode
    assert re.search(r"needs Python 3\.11 or later, and .* is Python 3\.9\.6", done.stderr)
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize("old", [True, False])
def test_a_venv_is_made_again_only_if_its_python_is_too_old(make, tmp_path, old):
    script(tmp_path / ".venv/bin/python", OLD_PYTHON if old else "#!/bin/sh\n")
    (tmp_path / ".venv/.installed").touch()
    planned = make("--dry-run", "run").stdout
    assert ["venv --clear" in planned, "pip install" in planned] == [old, old]


def test_new_pins_keep_their_platform_markers(make, tmp_path):
    pinned = (ROOT / "requirements.txt").read_text().splitlines()
    frozen = "\n".join(line.split(";")[0] for line in pinned if '== "darwin"' not in line)
    script(tmp_path / ".venv/pins/bin/pip", f"#!/bin/sh\n[ $1 != freeze ] || echo '{frozen}'\n")
    (tmp_path / "requirements.txt").unlink()
    assert make("requirements", "PYTHON=true").returncode == 0
    assert sorted((tmp_path / "requirements.txt").read_text().splitlines()) == sorted(pinned)


@pytest.mark.parametrize(
    "computer", ["darwin x86_64", "darwin arm64", "win32 AMD64", "linux x86_64"]
)
def test_each_computer_has_one_allowed_pin_for_each_dependency(computer):
    def applying(lines):
        facts = dict(zip(("sys_platform", "platform_machine"), computer.split(), strict=True))
        return [r for r in map(Requirement, lines) if not r.marker or r.marker.evaluate(facts)]

    pins = applying((ROOT / "requirements.txt").read_text().splitlines())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for needed in applying(project["dependencies"]):
        (pin,) = [one for one in pins if one.name.lower().replace("_", "-") == needed.name]
        assert str(pin.specifier).removeprefix("==") in needed.specifier
