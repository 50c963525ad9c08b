import os
import warnings

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import Visitor, launch, serving

_NO_BROWSER = (
    "NO BROWSER: Chromium was neither found nor installed, so THE PAGES ARE UNTESTED. Set CHROMIUM to its path."
)


# For the package only: while Playwright runs, no other test can start an event loop.
@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        found = launch(playwright)
        if found is None:
            if os.environ.get("CI"):
                pytest.fail(_NO_BROWSER)
            warnings.warn(_NO_BROWSER, stacklevel=1)
            pytest.skip(_NO_BROWSER)
        yield found
        found.close()


@pytest.fixture(scope="package")
def server():
    with serving() as running:
        yield running


@pytest.fixture
def visitors(browser, server):
    """Makes tabs. The test fails on a console error, an outside request or a traceback on the server."""
    made, logged = [], len(server.errors())

    def make(url=server.url, **options):
        made.append(Visitor(browser, url, **options))
        return made[-1]

    yield make
    faults = [fault for visitor in made for fault in visitor.faults]
    for visitor in made:
        visitor.close()
    assert not faults
    assert "Traceback" not in server.errors()[logged:]


@pytest.fixture
def visitor(visitors):
    return visitors()
