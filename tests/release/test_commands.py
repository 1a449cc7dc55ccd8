"""The commands keep their flags, and print the numbers that they printed."""

import shlex
import shutil

import pandas as pd
import pytest
from typer.main import get_command
from typer.testing import CliRunner

from svar_lab import cli
from tests.release.pinned import FILES, assert_pinned, stored

RELEASED = stored("commands.json")


@pytest.mark.parametrize("name", RELEASED["flags"])
def test_a_command_keeps_its_flags(name):
    program = get_command(cli.app)
    command = program.commands[name] if name else program
    flags = {flag for one in command.params for flag in (*one.opts, *one.secondary_opts)}
    assert set(RELEASED["flags"][name].split()) <= flags


@pytest.mark.parametrize("line", RELEASED["lines"])
def test_a_command_line_gives_the_same_table(line, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "files"))
    done = CliRunner().invoke(cli.app, [*shlex.split(line), "--out", "table.csv"])
    assert done.exit_code == 0, done.output
    assert_pinned(line, pd.read_csv("table.csv"))
