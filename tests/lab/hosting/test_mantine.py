"""With only some of Mantine's components imported, the browser is told all that it needs."""

import json
import re
import subprocess
import sys

from dash.development.base_component import ComponentRegistry

from svar_lab.hosting.application import create_app
from svar_lab.settings import ServerSettings
from tests.lab.hosting.processes import ROOT

SCRIPT = """
import sys
from pathlib import Path

from svar_lab.hosting.mantine import import_components_named_in

import_components_named_in([Path("svar_lab"), Path("pages")])
from svar_lab.hosting.application import create_app

print(create_app().server.test_client().get("/").text)
assert "dash_mantine_components.Rating" not in sys.modules
from dash_mantine_components import Rating

assert Rating(value=2).value == 2
"""


def test_the_page_has_the_same_scripts_and_describes_the_components_in_use(tmp_path, monkeypatch):
    monkeypatch.setenv("SVAR_LAB_CACHE_DIR", str(tmp_path))
    page = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=ROOT, text=True)
    whole = create_app(ServerSettings(cache_dir=tmp_path)).server.test_client().get("/").text
    scripts = re.compile(r'<script src="([^"]*)"')
    assert sorted(scripts.findall(page)) == sorted(scripts.findall(whole))
    config = json.loads(re.search(r'id="_dash-config"[^>]*>(.*?)</script>', page)[1])
    described = config["children_props"]["dash_mantine_components"]
    assert (
        described["Switch"] == ComponentRegistry.children_props["dash_mantine_components"]["Switch"]
    )
