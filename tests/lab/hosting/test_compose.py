"""compose.yaml hands the container every setting."""

import re
from dataclasses import fields

from svar_lab.settings import ServerSettings
from tests.lab.hosting.processes import ROOT

COMPOSE = (ROOT / "compose.yaml").read_text(encoding="utf-8")
DEFAULTS = dict(re.findall(r"^ +(SVAR_LAB_\w+): \$\{\1:-(.*)\}$", COMPOSE, re.MULTILINE))


def test_every_setting_is_passed_through():
    settings = {f"SVAR_LAB_{one.name.upper()}" for one in fields(ServerSettings)}
    assert set(DEFAULTS) == settings | {"SVAR_LAB_THREADS"}  # The library reads that one itself.


def test_an_unset_variable_does_not_blank_what_the_image_sets():
    image = re.findall(r"(SVAR_LAB_\w+)=(\S+)", (ROOT / "Dockerfile").read_text(encoding="utf-8"))
    assert image
    assert set(image) <= set(DEFAULTS.items())
    assert ServerSettings.from_environment(DEFAULTS).work_budget == ServerSettings.work_budget
