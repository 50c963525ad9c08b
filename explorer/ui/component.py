"""The stepper from a script or a notebook."""

import html
import sys
from os import PathLike
from pathlib import Path
from typing import Any

from explorer.cases.case import Case
from explorer.errors import InputError, unknown
from explorer.formats import CodeLike
from explorer.formats.disk import write_file
from explorer.scene.view import POSITION_KEYS, VIEW_KEYS, read_position, read_view
from explorer.ui.limits import ALONE
from explorer.ui.stepper.store import Store, parse_query


class Stepper:
    """A case, ready to be looked at. As the last line of a notebook cell, it shows itself.

    >>> Stepper("steane", syndrome="000111", p=0.05, view="step=1&select=q7")
    <Stepper: steane, matched>

    Give a `Case`, or a code with `Case`'s options. `view` takes a link's keys for the position and the view.
    """

    def __init__(self, case: Case | CodeLike, *, view: str = "", **options: Any) -> None:
        self.case = case.replace(**options) if isinstance(case, Case) else Case(case, **options)
        given = dict(parse_query(view))
        for key in given.keys() - {*POSITION_KEYS, *VIEW_KEYS}:
            raise unknown("key in view", key, (*POSITION_KEYS, *VIEW_KEYS))
        self._store = Store(limits=ALONE)
        self._store.show(self.case, read_view(given), read_position(given))

    def serve(self, *, port: int | None = None, open_browser: bool = True) -> None:
        """Open the whole app on this case, on loopback, and serve it until Ctrl-C."""
        from explorer.ui.server import serve
        from explorer.ui.stepper.page import StepperPage

        if _in_notebook():
            raise InputError("serve() would block this notebook. End a cell with the Stepper itself to see it.")
        first = (self.case, self._store.view, self._store.position)
        serve("127.0.0.1", port, open_browser=open_browser, pages={"/": lambda: StepperPage(first)})

    def save(self, path: str | PathLike[str], *, of: str | None = None, theme: str = "light") -> None:
        """Save the run as .html or .gif, or as .svg, .pdf or .png a picture `of` the frame, chart or timeline."""
        kind = Path(path).suffix.lower().removeprefix(".")
        write_file(path, self._export(f"{of or ('run' if kind in ('html', 'gif') else 'frame')}.{kind}", theme))

    def __repr__(self) -> str:
        return f"<Stepper: {self.case.code.name}, {self._store.run.trace.outcome}>"

    def _repr_html_(self) -> str:
        """A frame keeps the page's styles and keys apart from the notebook's, and works in a saved notebook too."""
        page = html.escape(self._export("run.html", "light").decode())
        return f'<iframe title="Tanner Explorer" srcdoc="{page}" style="width:100%;height:700px;border:0"></iframe>'

    def _export(self, export: str, theme: str) -> bytes:
        from explorer.ui.stepper.downloads import download

        return download(export, self._store.playback, self._store.position, ALONE, theme)[1]


def show(case: Case | CodeLike, *, view: str = "", **options: Any) -> Stepper:
    """Open the stepper: from a script in the browser, until Ctrl-C; as the last line of a notebook cell, in place."""
    stepper = Stepper(case, view=view, **options)
    if not _in_notebook():
        stepper.serve()
    return stepper


def _in_notebook() -> bool:
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")
