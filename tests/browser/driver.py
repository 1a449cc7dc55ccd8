"""Uses the dashboard as a visitor would, by the labels on the screen."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}


def launch_chromium(playwright):
    """SVAR_LAB_CHROMIUM, the system's, or else Playwright's own, which is fetched if need be."""
    names = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
    found = os.environ.get("SVAR_LAB_CHROMIUM") or next(
        filter(None, map(shutil.which, names)), None
    )
    if not found and not Path(playwright.chromium.executable_path).exists():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
    return playwright.chromium.launch(executable_path=found)


class Dashboard:
    """`page` is Playwright's. Each action waits until the charts are drawn."""

    def __init__(self, browser, address, viewport=LAPTOP, **options):
        self.address = address
        self.problems = []
        self.page = browser.new_context(viewport=viewport, **options).new_page()
        self.page.set_default_timeout(30_000)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("console", self._note_message)
        self.page.on("request", self._note_request)
        self.page.add_init_script(
            "window.settled = 0; document.addEventListener('svar-lab:settled', () => settled++)"
        )

    def _note_message(self, message):
        if message.type == "error":
            self.problems.append(message.text)

    def _note_request(self, request):
        if not request.url.startswith((self.address, "data:", "blob:")):
            self.problems.append(f"A request left the dashboard: {request.url}")

    def open(self, path=""):
        self.page.goto(self.address + path)
        return self.wait()

    def reload(self):
        self.page.reload()
        return self.wait()

    def wait(self, after=0):
        self.page.wait_for_function(
            "n => settled > n && /ready|failed/.test(document.documentElement.dataset.status)",
            arg=after,
        )
        return self

    def do(self, action):
        """Run an action that changes the state, and wait for its result."""
        before = self.page.evaluate("settled")
        action()
        return self.wait(before)

    def button(self, name):
        """If it is only in a menu, that is unfolded."""
        named = self.page.get_by_role("button", name=name, exact=True)
        menus = self.page.locator(".menu:not([open])", has=self.page.get_by_text(name, exact=True))
        if not named.count() and menus.count():
            menus.first.locator("summary").click()
        return named.first

    def box(self, label):
        return self.page.get_by_role("textbox", name=label, exact=True)

    def slider(self, label):
        return self.page.get_by_role("slider", name=label, exact=True)

    def click(self, name):
        return self.do(self.button(name).click)

    def type(self, label, text):
        self.box(label).fill(text)
        return self.do(lambda: self.box(label).press("Enter"))

    def choose(self, label, option):
        self.page.locator(f'input[aria-label="{label}"]').click(force=True)
        return self.do(self.page.get_by_role("option", name=option, exact=True).click)

    def unfold(self, section):
        self.page.locator("summary", has_text=section).click()
        return self

    def download(self, name):
        with self.page.expect_download() as started:
            self.button(name).click()
        return Path(started.value.path()).read_bytes()

    def text(self, selector):
        return " ".join(self.page.locator(selector).all_inner_texts())

    @property
    def status(self):
        return self.page.evaluate("document.documentElement.dataset.status")

    @property
    def link(self):
        """The state in the address."""
        return dict(parse_qsl(urlsplit(self.page.url).query))

    @property
    def traces(self):
        return self.page.evaluate(
            "[...document.querySelectorAll('.js-plotly-plot')].flatMap(plot => plot.data)"
        )

    def fits_the_screen(self, slider):
        """Whether this slider and the first card both show without scrolling."""
        boxes = [
            one.bounding_box() for one in (self.slider(slider), self.page.locator(".card").first)
        ]
        return all(box["y"] + box["height"] <= self.page.viewport_size["height"] for box in boxes)

    def overflows(self):
        return self.page.evaluate("document.documentElement.scrollWidth > innerWidth")

    def accessibility_violations(self):
        from axe_playwright_python.sync_playwright import Axe  # Benchmarks do without it.

        found = Axe().run(self.page).response["violations"]
        return [(one["id"], node["html"][:160]) for one in found for node in one["nodes"]]
