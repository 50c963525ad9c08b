"""The half of the stepper's page that turns its store into updates."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, Literal

from markupsafe import Markup

from explorer.codes.code import Code
from explorer.codes.drafts import Draft
from explorer.scene.charts.over_iterations import chart_start
from explorer.support.options import read_number
from explorer.ui.common.browser_storage import KEPT_KEY, to_keep
from explorer.ui.common.page import Page
from explorer.ui.common.protocol import History, Intent, Update
from explorer.ui.limits import current_limits
from explorer.ui.stepper import editor, frames, panels
from explorer.ui.stepper.panels import Problem
from explorer.ui.stepper.rule_editor import RuleEditor
from explorer.ui.stepper.store import Store, Trials

_RESENT = ("setup", "rule-editor", "rule-scan")
Clicks = Literal["select", "offer", "flip"]
"""A click selects a node; or selects it and offers to change it; or, where the words invite that, changes it."""


class _Overtaken(Exception):
    """The visitor has clicked again, and will never see these frames."""


class StorePage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.store = Store(limits=current_limits())
        self.problem: Problem | None = None
        self._trials: Trials | None = None
        self._rule = RuleEditor(lambda: self.store)
        self._said: tuple[int, str, Draft] | None = None
        """The generation that the last edit of the code made, its words, and the draft before it."""
        self._kept: Code | None = None
        self._sent: dict[str, Markup] = {}

    def updates(self, *, history: History = "push", notice: str | None = None) -> Iterator[Update]:
        """The graph first, so that a click is answered at once, and then the panels and the chart."""
        store, playback = self.store, self.store.playback
        index, link = playback.index(store.position), self.link()
        play = store.shared("play", partial(frames.describe, playback)) | {
            "generation": store.generation,
            "index": index,
            "panel": store.view.panel,
            "mode": store.view.mode,
            "flips": self.clicks() == "flip",
            "window": self._window_size(),
            "ahead": store.limits.frames_ahead,
        }
        first: Update = {"play": play, "link": link, "history": history, "notice": notice or ""}
        if store.view.hide and (seen := link.replace(store.link(), store.link(seen=True))) != link:
            first |= {"link": seen, "secret": link}
        if store.view.mode == "code":
            said = self._said[1:] if self._said and self._said[0] == store.generation else None
            first["regions"] = {"editor-sheet": editor.sheet(store, said)}
        yield first | self._picture(index)
        update: Update = {"regions": self._changed(self.regions())}
        update |= self._lines()
        if link.startswith(f"{KEPT_KEY}=") and self._kept is not store.case.code:
            self._kept, update["keep"] = store.case.code, to_keep(store.case.code)
        yield update

    def link(self) -> str:
        return self.store.link()

    def regions(self) -> dict[str, Markup]:
        store = self.store
        if store.view.mode == "rule":
            return {"setup": self.setup()} | self._rule.regions()
        own = {
            "setup": self.setup(),
            "toolbar": store.shared("toolbar", partial(panels.toolbar, store)),
            "stride": store.shared("stride", partial(panels.stride, store)),
            "changer": Markup()
            if self.clicks() == "select"
            else store.shared("changer", partial(panels.changer, store)),
        }
        if store.view.mode == "code":
            own["editor-side"] = store.shared("editor", partial(editor.side, store))
        return own | {"pasted": panels.pasted(store.case.code)} | self._side()

    def clicks(self) -> Clicks:
        return "flip" if self.store.scene.graph.erases else "offer"

    def setup(self) -> Markup:
        if self.store.view.mode == "rule":
            return Markup()
        return self.store.shared(("setup", self.problem), partial(panels.setup, self.store, self.problem))

    def on_frames(self, intent: Intent) -> Iterator[Update]:
        store, playback = self.store, self.store.playback
        if intent["generation"] != store.generation:
            return
        start = read_number("A frame", intent["value"], int, 0, playback.count - 1)
        size = min(self._window_size(), playback.count - start)

        def make() -> dict[str, Any]:
            window = frames.Window(playback, range(start, start))
            for _ in range(size):
                if self.superseded():
                    raise _Overtaken
                window.extend()
            return window.message

        with suppress(_Overtaken):
            yield {"window": store.shared_json(("window", start, size), make) | {"generation": store.generation}}

    def _picture(self, index: int) -> Update:
        window = partial(frames.Window, self.store.playback, range(index, index + 1), bare=True)
        return {"window": self.store.shared_json(("frame", index), lambda: window().message)}

    def _lines(self) -> Update:
        store = self.store
        name = ("chart", chart_start(store.run, store.position.step))
        return {"lines": store.shared_json(name, partial(frames.chart, store.scene, store.position))}

    def _window_size(self) -> int:
        return frames.window_size(self.store.playback) if self.store.limits.frames_ahead else frames.FRAMES_ON_DEMAND

    def _side(self) -> dict[str, Markup]:
        trials = self._trials and self._trials.on(self.store.case)
        return self.store.shared(
            ("side", self.problem, bool(trials)), partial(panels.side, self.store, self.problem, trials)
        )

    def _changed(self, regions: dict[str, Markup]) -> dict[str, Markup]:
        """Some always go: a field that was typed in may have to be put back, and unfinished bars ask for more."""
        fresh = {name: html for name, html in regions.items() if name in _RESENT or self._sent.get(name) != html}
        self._sent |= fresh
        return fresh
