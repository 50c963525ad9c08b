"""A real server and a real browser, for the browser tests and the benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import Error, Locator, expect

PROJECTOR = {"width": 1280, "height": 720}
PATIENCE_MS = 90_000  # A first run compiles kernels.
_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
# The shell draws no window of its own around each tab, so tabs open sooner.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_FIREFOX_NAMES = ("firefox-esr", "firefox", "/Applications/Firefox.app/Contents/MacOS/firefox")
_FIREFOX_PREFS = {
    # With no names and no proxy, Firefox's own services reach nothing.
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    # Spare processes would be made for each test, and never used.
    "dom.ipc.processPrelaunch.enabled": False,
    "browser.newtab.preload": False,
    # The list of downloads would keep the keyboard from the page.
    "browser.download.alwaysOpenPanel": False,
    "browser.download.panel.shown": True,
    # It has no permission to grant for reading the clipboard.
    "dom.events.testing.asyncClipboard": True,
}
_FIREFOX_DOWNLOADS = tempfile.TemporaryDirectory()
_ALTERING = ("add_init_script", "emulate_media", "on", "route", "route_web_socket", "set_offline", "set_viewport_size")
_BLANK = "static/extensions/panel/css/loading.css"
expect.set_options(timeout=PATIENCE_MS / 3)


def launch(playwright):
    """An installed Chromium or Chrome, or failing that Playwright's own, fetched if need be. None if all fail."""
    found = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    for options in [{"executable_path": found}] * bool(found) + [{}, {"channel": "chrome"}, {"channel": "msedge"}]:
        with suppress(Error):
            return playwright.chromium.launch(args=_FLAGS, **options)
    with suppress(Error, subprocess.SubprocessError):
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True, timeout=300)
        return playwright.chromium.launch(args=_FLAGS)
    return None


def launch_firefox(playwright):
    """An installed Firefox, driven over WebDriver BiDi. None if there is none."""
    found = os.environ.get("FIREFOX") or next(filter(None, map(shutil.which, _FIREFOX_NAMES)), None)
    if not found:
        return None
    options = {"firefox_user_prefs": _FIREFOX_PREFS, "downloads_path": _FIREFOX_DOWNLOADS.name}
    return playwright.firefox.launch(channel="moz-firefox", executable_path=found, **options)


@dataclass
class Server:
    process: subprocess.Popen
    folder: Path
    url: str = ""

    def printed(self):
        return (self.folder / "output").read_text(encoding="utf-8")

    def errors(self):
        return (self.folder / "errors").read_text(encoding="utf-8")

    def wait_for(self, pattern):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not (found := re.search(pattern, self.printed() + self.errors())):
            assert self.process.poll() is None and time.monotonic() < deadline, self.errors()
            time.sleep(0.01)
        return found[0]


@contextmanager
def serving(*options, command=(sys.executable, "-m", "explorer", "serve", "--no-browser"), port=0, **popen):
    """Runs `command`, which must print its address. The port "free" is for commands that cannot find one."""
    if port == "free":
        with socket.create_server(("127.0.0.1", 0)) as trial:
            port = trial.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        words = [*command, *(() if port is None else ("--port", str(port))), *map(str, options)]
        with Path(folder, "output").open("w") as output, Path(folder, "errors").open("w") as errors:
            server = Server(subprocess.Popen(words, stdout=output, stderr=errors, **popen), Path(folder))
        try:
            server.url = server.wait_for(r"http://[\w.]+:\d+/")
            yield server
        finally:
            server.process.terminate()
            server.process.wait(30)


class Visitor:
    """One browser tab. It notes every console error and every request that leaves its server."""

    def __init__(self, browser, url, *, newcomer=False, motion=True, site=False, keeps=False, **options):
        """On a `site` the app's routes stand for its files. Unless it `keeps` the site, it has no service worker."""
        self.url, self.faults, self.site = url, [], site
        self.chromium = chromium = browser.browser_type.name == "chromium"
        if not chromium:
            options = {key: value for key, value in options.items() if key not in ("permissions", "has_touch")}
        elif not motion:
            options |= {"reduced_motion": "reduce"}
        self.context = browser.new_context(**{"viewport": PROJECTOR, **options})
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        self.context.on("weberror", lambda error: self.faults.append(str(error.error)))
        self.context.on("request", self._note)
        self.context.add_init_script(_COLUMNS_OF)
        if site and not keeps:
            self.context.add_init_script("delete Navigator.prototype.serviceWorker")
        if not newcomer:
            self.context.add_init_script("try { localStorage.setItem('tanner-toured', 'true') } catch {}")
        if not chromium:
            wishes = ["prefers-reduced-motion: reduce"] * (not motion)
            wishes += ["prefers-color-scheme: dark"] * (options.get("color_scheme") == "dark")
            self.context.add_init_script(f"({_WISH_FOR})({wishes})")
        self.page = self.context.new_page()
        self._altered, self._home = False, url
        for owner, name in product((self.context, self.page), _ALTERING):
            if hasattr(owner, name):
                setattr(owner, name, partial(self._alter, getattr(owner, name)))

    def forget(self):
        """Make the tab as good as new, if that can be done."""
        page = self.page
        if self._altered or self.context.pages != [page] or not page.url.startswith(self.url) or self.url != self._home:
            return False
        page.goto(self.url + ("tanner-licences.html" if self.site else _BLANK))
        page.evaluate("localStorage.clear(), sessionStorage.clear()")
        page.mouse.move(0, 0)
        if self.chromium:
            self.context.new_cdp_session(page).send("Page.resetNavigationHistory")
        return True

    def open(self, link=""):
        self.page.goto(self.address(link))
        return self.settle()

    def address(self, link=""):
        route, mark, query = link.partition("?")
        files = {"": "stepper.html", "lessons": "index.html"} if self.site else {}
        return self.url + files.get(route, route) + mark + query

    def settle(self):
        """Wait until the server has answered everything that the visitor is waiting for, and the page is painted."""
        self.page.wait_for_function(_SETTLED)
        self.page.evaluate(_TWO_FRAMES_AND_THEIR_TIMERS)
        return self

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()
        self.settle()

    def double_click(self, target, **options):
        if not self.chromium:
            self.page.evaluate(_COUNT_TWO_CLICKS)
        target.dblclick(**options)
        self.settle()

    def tap(self, target):
        """On a locator, or at a place. Playwright has no finger for an installed Firefox, so there it is a click."""
        if isinstance(target, Locator):
            (target.tap if self.chromium else target.click)()
        else:
            (self.page.touchscreen.tap if self.chromium else self.page.mouse.click)(*target)
        self.settle()

    def download(self, name):
        """Presses this button, and returns the content of the file that it saves."""
        if self.chromium:
            with self.page.expect_download() as saved:
                self.click(name)
            return saved.value.path().read_bytes()
        # Playwright does not pass on Firefox's word of it. The file is empty until it is whole.
        folder, deadline = Path(_FIREFOX_DOWNLOADS.name), time.monotonic() + PATIENCE_MS / 1000
        before = set(folder.iterdir())
        self.click(name)
        while not (
            whole := [one for one in set(folder.iterdir()) - before if one.suffix != ".part" and one.stat().st_size]
        ):
            assert time.monotonic() < deadline, f"“{name}” saved no file."
            self.page.wait_for_timeout(50)
        return whole[0].read_bytes()

    def type(self, label, text):
        field = self.page.get_by_label(label, exact=True)
        if self.chromium:
            field.fill(text)
        else:  # There a script fills it, and so no change event follows.
            field.select_text()
            field.press("Delete")
            field.press_sequentially(text)
        field.press("Enter")
        field.blur()
        self.settle()

    def choose(self, label, value):
        self.page.get_by_label(label, exact=True).select_option(value)
        self.settle()

    def place_of(self, name, pane=0):
        """Where `q4`, `S2` or the edge `S2-q4` is on the screen."""
        return self.page.evaluate(_PLACE_OF, [name, pane])

    def click_on(self, name, **options):
        self.page.mouse.click(*self.place_of(name), **options)
        self.settle()

    def change(self, node, letter=None):
        """Select a node, and give it this error, or flip it."""
        self.click_on(node)
        self.click(f"{letter} on {node}" if letter else f"Flip {node}")

    def painted(self, pane=0):
        """The text that the graph's canvas holds, as (x, y, text) in screen pixels."""
        return self.page.evaluate(_PAINTED, pane)

    def text(self, selector):
        return self.page.locator(selector).first.inner_text()

    @property
    def sentence(self):
        return self.text("#sentence")

    @property
    def link(self):
        """The address bar's keys, once a quick run of steps has reached it."""
        self.page.wait_for_function("!window.tanner?.frame() || location.search.endsWith(tanner.frame().link)")
        return {key: values[-1] for key, values in parse_qs(urlsplit(self.page.url).query).items()}

    def overflowing(self):
        """Whatever scrolls, or is cut off, where nothing should be."""
        return self.page.evaluate(_OVERFLOWING)

    def close(self):
        self.context.close()

    def _alter(self, method, *args, **options):
        self._altered = True
        return method(*args, **options)

    def _note(self, request):
        if not request.url.startswith((self.url, "data:", "blob:", "about:")):
            self.faults.append(f"outside request: {request.url}")


class Embedded:
    """The stepper in a frame of another page."""

    def __init__(self, page, iframe, live=True):
        iframe.content_frame.locator("body.embedded" if live else "#app").wait_for()
        self.page, self.iframe, self.frame = page, iframe, iframe.element_handle().content_frame()

    def settle(self):
        self.frame.wait_for_function(_SETTLED)
        return self

    def click(self, name):
        self.frame.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def flip(self, qubit):
        x, y = self.frame.evaluate(_PLACE_OF, [qubit, 0])
        self.iframe.click(position={"x": x, "y": y})
        self.click(f"X on {qubit}")

    @property
    def sentence(self):
        return self.frame.locator("#sentence").inner_text()


# Firefox can be told these only for the whole browser.
_WISH_FOR = """(wishes) => {
  const ask = matchMedia;
  window.matchMedia = (query) => ask(wishes.some((wish) => query.includes(wish)) ? "all" : query);
}"""

# Playwright sends Firefox each press on its own, and Firefox then counts both as first clicks.
_COUNT_TWO_CLICKS = """() => {
  const counted = [], { get } = Object.getOwnPropertyDescriptor(UIEvent.prototype, "detail");
  function detail() {
    if (this.type === "click" && counted.length < 2 && !counted.includes(this)) counted.push(this);
    return counted.indexOf(this) + 1 || get.call(this);
  }
  Object.defineProperty(UIEvent.prototype, "detail", { get: detail });
}"""

# What has been painted on a layer, a column for each property.
_COLUMNS_OF = """window.columnsOf = (layer, pane = 0) => new Proxy({}, {
  get: (_, name) => tanner.graphs[pane].drawn.filter((marks) => marks.layer === layer).flatMap(
    ({ count, same, each }) => name in each ? [...each[name]] : Array(count).fill(same[name])),
})"""

# A graph that is not on show is never drawn. On a phone, a lesson's curve takes its place.
_SETTLED = """() => document.documentElement.dataset.busy === "false"
  && document.documentElement.dataset.starved !== "true" && !document.querySelector(".graph.moving")
  && (!document.querySelector(".graph")?.checkVisibility() || document.querySelector(".graph[data-drawn]"))"""

_TWO_FRAMES_AND_THEIR_TIMERS = """async () => {
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))));
}"""

_PLACE_OF = """([name, index]) => {
  const pane = tanner.player.play.panes[index], graph = tanner.graphs[index];
  const [first, second] = name.split("-").map((node) => Number(node.slice(1)) - 1);
  if (second === undefined) {
    const [nodes, at] = name[0] === "S" ? [pane.checks, pane.checkAt] : [pane.qubits, pane.qubitAt];
    return graph.toScreen(...at.subarray(2 * nodes.indexOf(first)));
  }
  const wire = pane.wireChecks.findIndex((check, at) => check === first && pane.wireQubits[at] === second);
  const [x0, y0, x1, y1] = pane.wireEnds.subarray(4 * wire);
  const share = pane.bounds[2] === pane.bounds[3] ? 0.47 : 0.79;
  return graph.toScreen(x0 + share * (x1 - x0), y0 + share * (y1 - y0));
}"""

_PAINTED = """(index) => ["labels", "captions"].flatMap((layer) => {
  const graph = tanner.graphs[index], { x, y, text } = columnsOf(layer, index);
  return [...text].map((words, at) => [...graph.toScreen(x[at], y[at]), words]);
})"""

_OVERFLOWING = """() => [document.documentElement, ...document.querySelectorAll("main aside, main .card, #detail")]
  .filter((box) => box.checkVisibility())
  .filter((box) => Math.max(box.scrollHeight - box.clientHeight, box.scrollWidth - box.clientWidth) > 1)
  .map((box) => box.id || box.className || box.nodeName)"""
