import os
import sys
import warnings
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from filelock import FileLock
from playwright.sync_api import Error, sync_playwright

from explorer.ui.publishing.runtime import NoRuntime, fetch_runtime
from tests.browser.harness import Visitor, launch, launch_firefox, serving
from tests.browser.sites import SUB_PATH, hosting, publish_course


def pytest_generate_tests(metafunc):
    """The tests of the stepper and the lessons run against the app, and against a published site in each browser."""
    if "place" in metafunc.fixturenames and not metafunc.definition.get_closest_marker("app_only"):
        both = any(mark.args[0] == "browser" for mark in metafunc.definition.iter_markers("parametrize"))
        metafunc.parametrize("place", ["app", "site", *["site-firefox"] * (not both)], indirect=True)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        given = item.callspec.params if hasattr(item, "callspec") else {}
        if given.get("place", "app") != "app":
            usual = item.get_closest_marker("site_too")
            browser = "firefox" if given["place"] == "site-firefox" else given.get("browser", "chromium")
            if not (usual and browser in usual.args and usual.kwargs.get("case", "") in item.callspec.id):
                item.add_marker("exhaustive")


# After so many clicks, a server would compile every kernel in the background.
_NO_COMPILING_AHEAD = """
import sys
from explorer.cli import main
from explorer.ui.common import preloading
preloading._start_compiler = lambda: None
sys.exit(main(sys.argv[1:]))"""


def _go_without(name, reason):
    words = f"NO {name}, so THE PAGES ARE UNTESTED in it: {reason}"
    if os.environ.get("CI"):
        pytest.fail(words)
    warnings.warn(words, stacklevel=1)
    pytest.skip(words)


def _running(browser, name):
    if browser is None:
        _go_without(name, f"it was not found. Set {name} to its path.")
    with closing(browser):
        try:
            browser.new_context().close()
        except Error as error:
            _go_without(name, f"this Playwright cannot drive version {browser.version}. {error.message}")
        yield browser


# For the package only: while Playwright runs, no other test can start an event loop.
@pytest.fixture(scope="package")
def playwright():
    with sync_playwright() as running:
        yield running


@pytest.fixture(scope="package")
def chromium(playwright):
    yield from _running(launch(playwright), "CHROMIUM")


@pytest.fixture(scope="package")
def firefox(playwright):
    yield from _running(launch_firefox(playwright), "FIREFOX")


@pytest.fixture
def place(request):
    return getattr(request, "param", "app")


@pytest.fixture
def on_site(place):
    return place != "app"


@pytest.fixture
def browser(request, place):
    """Chromium, unless the test is marked with `in_both_browsers`."""
    return request.getfixturevalue(getattr(request, "param", "firefox" if place == "site-firefox" else "chromium"))


@pytest.fixture(scope="session")
def server():
    with serving(command=(sys.executable, "-c", _NO_COMPILING_AHEAD, "serve", "--no-browser")) as running:
        yield running


@pytest.fixture(scope="session")
def runtime():
    try:
        return fetch_runtime()
    except NoRuntime as failure:
        _go_without("PYODIDE", failure)


@pytest.fixture(scope="session")
def site(request, runtime, tmp_path_factory):
    """The whole course under `-m exhaustive`, unless $SITE is "quick". Any other $SITE is a folder to keep it in."""
    wanted, base = os.environ.get("SITE", ""), tmp_path_factory.getbasetemp()
    whole = wanted != "quick" and "not exhaustive" not in request.config.option.markexpr
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    root = shared / "site" if wanted in ("", "quick") else Path(wanted)
    with FileLock(shared / "site.lock"):
        if not (root / SUB_PATH / "index.html").exists():
            publish_course(root, whole=whole)
    with hosting(root) as host:
        yield host


@pytest.fixture
def serve(on_site, tmp_path, request):
    """Like `serving`, for a `plugin` or a folder of `lessons`. On a site, they are published."""

    @contextmanager
    def serve(plugin=None, lessons=None):
        if on_site:
            request.getfixturevalue("runtime")
            publish_course(tmp_path / "host", plugins=[plugin] if plugin else [], lessons=lessons)
        options = ("--plugin", plugin) if plugin else ("--lessons", lessons)
        with hosting(tmp_path / "host") if on_site else serving(*options) as running:
            yield running

    return serve


@pytest.fixture(scope="package")
def spare_tabs():
    """A used tab has the scripts compiled, and opens a page in a third of the time."""
    return {}


@pytest.fixture
def visitors(browser, on_site, spare_tabs, request):
    """Makes tabs. The test fails on a console error, an outside request or a traceback on the server."""
    made, servers, failed = [], {}, request.session.testsfailed

    def make(url=None, motion=False, **options):
        kind = (browser, motion, on_site) if url is None and not options else None
        if url is None and on_site:
            url = request.getfixturevalue("site").url
        elif url is None:
            server = request.getfixturevalue("server")
            url, _ = server.url, servers.setdefault("logged", (server, len(server.errors())))
        options = {"site": on_site and url.startswith("http")} | options
        made.append((kind, spare_tabs.pop(kind, None) or Visitor(browser, url, motion=motion, **options)))
        made[-1][1].page.bring_to_front()  # In Firefox only one window has the focus.
        return made[-1][1]

    yield make
    faults = [fault for _, visitor in made for fault in visitor.faults]
    passed = not faults and request.session.testsfailed == failed
    for kind, visitor in made:
        if passed and kind and kind not in spare_tabs and visitor.forget():
            spare_tabs[kind] = visitor
        else:
            visitor.close()
    assert not faults
    assert not any("Traceback" in server.errors()[logged:] for server, logged in servers.values())


@pytest.fixture
def visitor(visitors):
    return visitors()
