import re

from svar_lab.hosting.application import bundled, create_app
from svar_lab.hosting.shell import SCRIPTS
from svar_lab.settings import ServerSettings


def test_every_script_loads_once_in_the_listed_order_under_the_prefix(tmp_path):
    files = {path.name for path in bundled("assets").glob("*.js")}
    assert sorted(SCRIPTS) == sorted(files - {"offline-player.js"})  # It runs in saved pages only.
    http = create_app(ServerSettings(url_prefix="/in/", cache_dir=tmp_path)).server.test_client()
    assert re.findall(r'<script src="/in/assets/([^"]+)"', http.get("/in/").text) == list(SCRIPTS)
