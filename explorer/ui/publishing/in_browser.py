"""What carries a page's messages on a published site. It runs under Pyodide, in static/python_worker.js."""

import json
import re
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

from explorer.errors import InputError
from explorer.support.jit import LEDGER
from explorer.support.plugins import load_plugin
from explorer.ui.common import templating
from explorer.ui.common.page import Page
from explorer.ui.common.protocol import Update, read_intent, update_text
from explorer.ui.stepper.page import StepperPage

SITE = Path(__file__).parents[3]
"""It also holds the libraries, `lessons/`, `own-lessons/` and `plugins/`."""
TEMPLATES = SITE / "explorer" / "compiled-templates"
_INSTALL = "which cannot run in a browser. Install Tanner Explorer, and do it in the app."
_ABSENT = {
    "stim": f"This needs stim, {_INSTALL} The site itself holds only some circuits, at some rates.",
    "matplotlib": f"Saving a picture needs Matplotlib, {_INSTALL}",
    "scipy": f"A few file formats, and paths:select=highs, need SciPy, {_INSTALL}",
    "h5py": f"A MATLAB 7.3 file needs h5py, {_INSTALL} Or save it with -v7.",
    "pandas": f"This needs pandas, {_INSTALL}",
}
_SECONDS_BETWEEN_REPORTS = 0.3
_SECONDS_LEFT_TO_RUN = 3


class NeedsInstall(InputError, ModuleNotFoundError):
    """As an `InputError` it is shown where the reader asked. Code that can do without the library goes on."""


class _AbsentLibraries:
    @staticmethod
    def find_spec(name: str, *_: object) -> None:
        if name in _ABSENT:
            raise NeedsInstall(_ABSENT[name])


def prepare() -> None:
    warnings.simplefilter("ignore", FutureWarning)  # The site's NumPy never changes.
    sys.meta_path.append(_AbsentLibraries)
    TEMPLATES.mkdir(exist_ok=True)
    templating.keep_compiled_in(TEMPLATES)


def connect(name: str, plugins: str, post: Callable[[str], None]) -> Callable[[str], None]:
    """Returns the function that answers an intent's text, by posting each update's. `plugins` is a JSON list."""
    prepare()
    sys.path.append(str(SITE / "plugins"))
    for plugin in json.loads(plugins):
        load_plugin(str(SITE / plugin) if plugin.endswith(".py") else plugin)
    page, due = _page(name), 0.0
    list(StepperPage().answer({"name": "open", "value": ""}))  # So that the first click is as quick as the rest.
    page.details_are_in = "The browser’s console"

    def report() -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _SECONDS_BETWEEN_REPORTS
            count = f" {LEDGER.iterations:,} iterations so far." if LEDGER.iterations > 1 else ""
            post(update_text({"waiting": f"{page.doing or 'Working…'}{count}"}))

    def answer(text: str) -> None:
        nonlocal due
        LEDGER.iterations, due = 0, time.monotonic() + _SECONDS_BETWEEN_REPORTS
        for update in page.answer(read_intent(text)):
            post(update_text(with_site_links(update)))

    LEDGER.on_checkpoint, LEDGER.unasked_seconds = report, _SECONDS_LEFT_TO_RUN
    return answer


def with_site_links(update: Update) -> Update:
    """The app's routes are a site's files."""
    if "regions" not in update:
        return update
    return update | {"regions": {name: site_links(html) for name, html in update["regions"].items()}}


def site_links(html: str) -> str:
    return re.sub(
        r'href="\./(lessons)?(?=[?"])', lambda found: f'href="{"index" if found[1] else "stepper"}.html', html
    )


def _page(name: str) -> Page:
    if name == "stepper":
        from explorer.ui.stepper.tour import FrontPage

        return FrontPage()
    from explorer.course.folders import Course, read_lessons
    from explorer.ui.lessons.page import LessonsPage

    own, ours = (read_lessons(SITE / whose) for whose in ("own-lessons", "lessons"))
    course = Course(own, ours, {}, gallery=bool(ours))
    return LessonsPage(lambda: course)
