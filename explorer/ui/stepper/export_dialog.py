"""The stepper's Export dialog: what one visitor has typed in it, and the files that it saves."""

from collections.abc import Callable, Iterator

from explorer.errors import InputError
from explorer.render.choices import Choices
from explorer.ui.common.protocol import Update, saving
from explorer.ui.common.templating import render
from explorer.ui.common.wording import for_page
from explorer.ui.stepper.downloads import FIGURES, Download
from explorer.ui.stepper.panels import Problem
from explorer.ui.stepper.store import Store

_FIELDS = ("steps", "width", "title", "labels")


class ExportDialog:
    def __init__(self) -> None:
        self._typed: dict[str, str] = {}
        self._last_figure = "frame.pdf"

    def type(self, field: str, text: str) -> None:
        if field in _FIELDS:
            self._typed[field] = text.strip()

    def choices(self, store: Store, theme: str) -> Update:
        """With the command that draws the figure, or else what is wrong with them."""
        problem = None
        for field, typed in self._typed.items():
            try:
                Choices.read(store.playback, **{field: typed})
            except InputError as error:
                problem = Problem(field, typed, for_page(error))
        command = "" if problem else self._download(self._last_figure, store, theme).command()
        code, link = store.case.code, Download("run.html", store).link()
        html = render("figure_choices", typed=self._typed, problem=problem, command=command, code=code, link=link)
        return {"regions": {"figure-choices": html}}

    def save(self, export: str, store: Store, theme: str, report: Callable[[str], None]) -> Iterator[Update]:
        download = self._download(export, store, theme)
        yield saving(download.name, download.content(report))
        if download.notes:
            yield {"toast": " ".join(download.notes)}
        if export in FIGURES:
            self._last_figure = export
            yield self.choices(store, theme)

    def _download(self, export: str, store: Store, theme: str) -> Download:
        choices = Choices.read(store.playback, **self._typed) if export in FIGURES else Choices()
        return Download(export, store, theme, choices)
