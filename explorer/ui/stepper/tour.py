"""The front page: the stepper, with a tour for a first visit."""

from collections.abc import Iterator

from markupsafe import Markup

from explorer.cases.case import Case
from explorer.codes.names import is_check_name
from explorer.scene.state.view import Position, View
from explorer.scene.text.narration import check_names
from explorer.support.options import read_number
from explorer.ui.common.protocol import History, Intent, Update
from explorer.ui.common.templating import render
from explorer.ui.stepper.page import StepperPage
from explorer.ui.stepper.store_page import Clicks
from explorer.ui.stepper.undo import State, Undo

FLIP, LIGHT, WATCH, FAIL = 1, 2, 3, 4
_BARE, _DECODING = View(only="syndrome"), View(only="syndrome,messages,beliefs")


class FrontPage(StepperPage):
    _stop = 0
    """Of the tour, or 0 outside it."""
    _waiting: tuple[State, Undo] | None = None
    """What the reader had before the tour."""

    def on_open(self, intent: Intent) -> Iterator[Update]:
        self._stop = 0
        if intent.get("newcomer") and not (self._first or intent["value"].removeprefix("?")):
            return self.on_tour(intent | {"value": str(FLIP)})
        return super().on_open(intent)

    def on_tour(self, intent: Intent) -> Iterator[Update]:
        """Goes to a stop. Stop 0 leaves the tour, for the case that the reader had."""
        stop, store = read_number("A stop of the tour", intent["value"], int, 0, FAIL), self.store
        if stop and not self._stop and store.generation:
            self._waiting, self._undo = (store.state, self._undo), Undo()
        self._stop, self.problem = stop, None
        if stop in (FLIP, FAIL):
            error = "X7" if stop == FAIL else "I"
            case = Case("steane", error=error, p=0.05, noise="bit-flip", decoder="bp2:iterations=10")
            store.show(case, _DECODING if stop == FAIL else _BARE, Position())
        elif stop:
            store.show(store.case, _DECODING if stop == WATCH else _BARE, Position())
        elif self._waiting:
            store.show(*self._waiting[0])
        else:
            self._open("", None)
        yield from self.updates(history="replace")
        yield {"autoplay": stop >= WATCH}

    def handle(self, intent: Intent) -> Iterator[Update]:
        touring = bool(self._stop)
        yield from super().handle(intent)
        if intent["name"] == "tour" or touring != bool(self._stop):
            self._undo = Undo()  # One stop's case has no place at another, or outside the tour.
        if self._waiting and not self._stop:
            (state, self._undo), self._waiting = self._waiting, None
            self._undo.note(state, self.store.state)

    def on_click(self, intent: Intent) -> Iterator[Update]:
        if not self._stop:
            yield from super().on_click(intent)
        elif is_check_name(intent["value"]):
            yield {"toast": "That is a check, which only reports. The circles are the qubits."}
        else:
            yield from super().on_click(intent | {"field": ""})  # The tour has only flips.

    def on_upload(self, intent: Intent) -> Iterator[Update]:
        self._stop = 0
        return super().on_upload(intent)

    def updates(self, *, history: History = "push", notice: str | None = None) -> Iterator[Update]:
        """The tour's words travel with the graph, and it stays out of the address bar."""
        if self._stop in (FLIP, LIGHT):
            self._stop = LIGHT if "X" in str(self.store.case.error) else FLIP
        updates = super().updates(history="none" if self._stop else history, notice=notice)
        first = next(updates)
        if self._stop:
            first["play"]["touring"], first["regions"] = True, {"setup": self.setup()}
        yield first
        yield from updates

    def setup(self) -> Markup:
        if not self._stop:
            return super().setup()
        trace = self.store.run.trace
        lit = check_names(trace.code, trace.syndrome > 0) if trace.syndrome.any() else ""
        return render("tour", stop=self._stop, lit=lit, trace=trace)

    def clicks(self) -> Clicks:
        if not self._stop:
            return super().clicks()
        return "flip" if self._stop in (FLIP, LIGHT) else "select"

    def _click_selects(self) -> bool:
        return not self._stop
