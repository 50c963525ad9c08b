"""The stepper page: turns a visitor's intents into changes of the store."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from explorer.analysis.shrinking import shrink
from explorer.cases.case import Case, ImpossibleSyndrome, struck
from explorer.cases.examples import OPENING, PRESETS
from explorer.codes import paulis
from explorer.codes.code import Code
from explorer.codes.names import check_name
from explorer.engine.formulas.tree import NAMES
from explorer.engine.formulas.weights import Weights
from explorer.errors import InputError
from explorer.formats.contents import naming
from explorer.formats.weight_files import read_arrays
from explorer.scene.state.drafting import draft_of, edited, rebased, rival_of
from explorer.scene.state.view import BASE, END, Position, Selection, View, read_position, read_view
from explorer.scene.text.draft_facts import action
from explorer.scene.views.graph_view import GraphView, graph_views, showing_diagnosis
from explorer.scene.views.peeling import Peeling
from explorer.support.options import read_number
from explorer.support.words import listing
from explorer.ui.common.browser_storage import KEPT_KEY, decode_files, kept_code, kept_name
from explorer.ui.common.protocol import History, Intent, Update
from explorer.ui.common.uploads import Upload
from explorer.ui.common.wording import for_page
from explorer.ui.stepper import edits
from explorer.ui.stepper.export_dialog import ExportDialog
from explorer.ui.stepper.panels import Problem
from explorer.ui.stepper.store import parse_query
from explorer.ui.stepper.store_page import StorePage
from explorer.ui.stepper.undo import Undo

_TELLING_STEP = 3
_SCAN_SECONDS = 0.03


class StepperPage(StorePage):
    name = "stepper"
    title = "Tanner Explorer"

    def __init__(self, first: tuple[Case, View, Position] | None = None) -> None:
        """`first` is what a link with no case opens, in place of the usual one."""
        super().__init__()
        self._first = first
        self._upload, self._undo, self._export = Upload(), Undo(), ExportDialog()
        self._typing_in: str | None = None
        """The formula that made the last change. All its keystrokes are one change to undo."""

    @property
    def _draft(self) -> Problem | None:
        """A syndrome that is being clicked together, and that no error makes yet. The view marks its checks."""
        return self.problem if self.problem and self.problem.field == "draft" else None

    def handle(self, intent: Intent) -> Iterator[Update]:
        if intent.get("at"):
            self.store.position = read_position(dict(parse_query(intent["at"])))
        before = self.store.state if self.store.generation and intent["name"] != "undo" else None
        yield from super().handle(intent)
        typing_in = intent.get("field") if intent["name"] == "formula" else None
        if before and not (typing_in and typing_in == self._typing_in):
            self._undo.note(before, self.store.state)
        if not before or before[:2] != self.store.state[:2]:
            self._typing_in = typing_in

    def on_undo(self, intent: Intent) -> Iterator[Update]:
        forward = intent.get("value") == "redo"
        if self._draft:  # The clicks that make up a draft have changed nothing yet.
            self._show_case(self.store.case)
        elif state := self._undo.travel(self.store.state, forward=forward):
            self.store.show(*state)
        else:
            yield {"toast": f"There is nothing to {'redo' if forward else 'undo'}."}
            return
        self.problem, self._rule.mistakes = None, {}
        yield from self.updates(history="replace")

    def on_open(self, intent: Intent) -> Iterator[Update]:
        """The page has loaded, or the visitor went Back."""
        query, self.problem, notice = str(intent["value"]).removeprefix("?"), None, None
        self._rule.mistakes = {}
        try:
            key = dict(parse_query(query)).get(KEPT_KEY)
            if key and not (self._kept and kept_name(self._kept) == key):
                self._kept = kept_code(key, intent.get("kept"), self.store.limits)
            self._open(query, self._kept if key else None)
        except InputError as error:
            notice = for_page(error, "This link cannot be opened. ")
            if not self.store.generation:
                self._open("", None)
        # A link that failed stays in the address bar, where it can be mended.
        yield from self.updates(history="none" if notice else "replace", notice=notice)

    def on_preset(self, intent: Intent) -> Iterator[Update]:
        self.problem = None
        preset = PRESETS[read_number("A preset", intent["value"], int, 0, len(PRESETS) - 1)]
        self.store.open(preset.query + "&hide=true" * self.store.view.hide)
        yield from self.updates()

    def on_edit(self, intent: Intent) -> Iterator[Update]:
        field, value, store = str(intent["field"]), str(intent.get("value", "")), self.store

        before, remarks = store.case, list[str]()

        def change() -> None:
            after = edits.edit(before, field, value)
            self._show_case(edits.with_possible_moves(after))
            remarks.extend(edits.remarks(field, before, after))
            if field.startswith("strategy") and field.count(".") == 1 and value:
                self._go_to_first_intervention()

        yield from self._attempt(field, value, change, "replace" if field == "slide" else "push")
        if remarks:
            yield {"toast": " ".join(remarks)}

    def on_click(self, intent: Intent) -> Iterator[Update]:
        """Changes a node's error, to the letter in `field` if there is one, or its syndrome bit. It may select too."""
        if self.clicks() == "select":
            yield from self.on_view(intent | {"field": "select"})
            return
        store, name = self.store, str(intent["value"])
        case, node = store.case, Selection.read(name, store.case.code)
        selects = self._click_selects() and not intent.get("unselected")
        view = replace(store.view, select=name if selects else store.view.select, mark="")
        if node.qubit is not None:
            if isinstance(graph := store.scene.graph, Peeling):  # The other half must not come under the pointer.
                view = replace(view, checks=graph.checks_shown if graph.checks_shown != "both" else view.checks)
            changed_case = partial(edits.change_qubit, case, node.qubit, intent.get("field", ""))
            yield from self._attempt("error", "", lambda: store.show(changed_case(), view))
            return
        assert node.check is not None
        if store.scene.graph.erases:  # Few syndromes fit an erasure, so a check is only looked at.
            yield from self.on_view(intent | {"field": "select"})
            return
        # Redundant checks light in pairs, so a syndrome may pass through one that no error makes.
        start = self._draft.typed if self._draft else paulis.bits_text(case._record.syndrome)
        draft = edits.flipped_check(case.code, start, node.check)
        try:
            wanted = case.replace(syndrome=draft, moves=())
        except ImpossibleSyndrome as error:
            changed = [
                check_name(case.code, check)
                for check, bit in enumerate(draft)
                if int(bit) != case._record.syndrome[check]
            ]
            store.show(case, replace(view, mark=",".join(changed)))
            self.problem = Problem("draft", draft, f"{for_page(error)} Flip another check.")
            yield from self.updates(history="replace")
            yield {"refused": self.problem.message}
        else:
            yield from self._attempt("syndrome", draft, lambda: store.show(wanted, view))

    def on_view(self, intent: Intent) -> Iterator[Update]:
        """Sets the key `field`. With no field, the value is a query of several keys."""
        field, value, store = str(intent.get("field", "")), str(intent.get("value", "")).strip(), self.store
        if not field and (error := dict(parse_query(value)).get("error")):  # A cell of the scorecard.
            yield from self.on_score(intent | {"value": error})
            return

        def change() -> None:
            given = dict(store.view.pairs()) | ({field: value} if field else dict(parse_query(value)))
            if field == "select" and store.view.panel in ("why", "exact"):
                given["panel"] = "explain"
            if field == "mode":
                typed = value == "rule" and store.case._record.spec.settings.formulas
                given["before"], self._rule.mistakes = store.case.decoder if typed else "", {}
                if value == "rule" and store.scene.graph.shows_diagnosis:  # A rule is watched on the graph.
                    given |= {"graph": "", "part": ""}
            view = read_view({key: text for key, text in given.items() if text})
            if field == "graph":
                view = replace(view, part=graph_views().get(value, GraphView).first_part)
            elif field == "select" and store.scene.graph.parts_follow_selection:
                view = replace(view, part=0)
            if (field, value) == ("panel", "why"):
                self._explain(view)
                return
            store.show(store.case, view)
            if field == "graph":
                self._go_to_best_step()
            if (field, value) == ("mode", "rule") and not store.position.step:
                store.position = Position(1)  # No check has spoken before that.

        history: History = "push" if field in ("compare", "mode") or value.startswith("mode=") else "replace"
        yield from self._attempt(field, value, change, history=history, keeping=self._draft)

    def on_score(self, intent: Intent) -> Iterator[Update]:
        """Opens the run of one cell of a scorecard."""
        store = self.store
        view = replace(store.view, select="", mark="")
        if view.mode == "code":  # A run on the graph as it was is shown beside the new one's.
            view = replace(view, mode="", compare=BASE * (intent.get("field") == "Before"))
        view = view if store.scene.graph.shows_rescues else replace(view, graph="auto", open="", part=0)
        store.show(store.case.replace(error=str(intent["value"]), moves=()), view, END)
        if not store.run.trace.matched:  # Its first iterations say more than its last.
            store.position = Position(min(store.run.trace.iterations, _TELLING_STEP))
        self.problem = None
        yield from self.updates()

    def on_formula(self, intent: Intent) -> Iterator[Update]:
        field = str(intent["field"])
        if self._rule.type(field, str(intent.get("value", ""))):
            yield from self.updates(history="replace" if field == self._typing_in else "push")
        else:
            yield {"regions": self._changed({"rule-editor": self._rule.editor()})}

    def on_starter(self, intent: Intent) -> Iterator[Update]:
        self._rule.start_from(str(intent["value"]))
        yield from self.updates()

    def on_weights(self, intent: Intent) -> Iterator[Update]:
        limits = self.store.limits
        for name, data in decode_files(intent["files"], limits)[:1]:
            with naming(name):
                self._rule.take_weights(weights := Weights.read(read_arrays(data, limits.for_files())))
            yield from self.updates()
            yield {"toast": f"Formulas 1 and 3 may now use {listing(list(weights.arrays))}."}

    def on_scan(self, intent: Intent) -> Iterator[Update]:
        """Works out a few more bars, so that typing never waits long. A `field` and a `value` choose another number."""
        if intent.get("field") in NAMES:
            self._rule.choose_number(intent["field"], read_number("A number’s place", intent["value"], int, 0))
        yield {"regions": self._changed({"rule-scan": self._rule.scan(_SCAN_SECONDS)})}

    def on_why(self, intent: Intent) -> Iterator[Update]:
        """Of two decoders that are compared, keeps the one in this pane, and explains how its run ends."""
        store = self.store
        pane = int(intent["value"] == "1" and bool(store.view.compare))
        case = rival_of(store.case, store.view) if pane else store.case
        store.show(case, replace(store.playback.scenes[pane].view, compare="", panel="why"))
        self._explain(store.view)
        yield from self.updates()

    def on_draft(self, intent: Intent) -> Iterator[Update]:
        """An edit of the code."""
        store, edit = self.store, str(intent["value"])
        old = draft_of(store.case, store.view)
        words = action(old, old.edited(edit), edit)
        store.show(*edited(store.case, store.view, edit), Position())
        self.problem, self._said = None, (store.generation, words, old)
        yield from self.updates()

    def on_rebase(self, intent: Intent) -> Iterator[Update]:
        """Makes the draft and the graph as it was alike again: both as the `base`, or both as `now`."""
        self.store.show(*rebased(self.store.case, self.store.view, keep=intent["value"] == "now"), Position())
        yield from self.updates()

    def on_trap(self, intent: Intent) -> Iterator[Update]:
        """Opens an error from the gallery, and explains how its run ends."""
        store = self.store
        store.show(store.case.replace(error=str(intent["value"]), moves=()), store.view)
        self._explain(replace(store.view, panel="why", trap="", select="", hide=False))
        self.problem = None
        yield from self.updates()

    def on_move(self, intent: Intent) -> Iterator[Update]:
        """The user steps in. A prior's numbers come as the value, after the move's other parts in `field`."""
        store, step = self.store, min(self.store.position.step, self.store.run.trace.iterations)
        move = ":".join(filter(None, [intent.get("field"), ",".join(str(intent["value"]).replace(",", " ").split())]))

        def change() -> None:
            self._show_case(edits.add_move(store.case, step, move))
            pictures = store.run.moments.pictures.get(step, ())
            own = [index for index, (event, _) in enumerate(pictures, 1) if event.by_hand]
            store.position = Position(step, own[-1] if own else 0)

        yield from self._attempt("move", str(intent["value"]), change)

    def on_try(self, _intent: Intent) -> Iterator[Update]:
        self.doing = "Trying every strategy…"
        self._trials = self.store.trials()
        yield {"regions": self._changed(self._side())}

    def on_shrink(self, _intent: Intent) -> Iterator[Update]:
        store, self.doing = self.store, "Looking for the errors that the failure needs…"
        before = 0 if store.case.error is None else int(struck(store.case).sum())
        store.limits.check_shrinking(store.case.code, store.run.trace.iterations, before)
        store.show(shrink(store.case), replace(store.view, panel="why", select=""))
        self._explain(store.view)
        self.problem, after = None, struck(store.case).sum()
        yield from self.updates()
        what = "erasure" if store.case.noise == "erasure" else "error"
        yield {"toast": f"{after} of the {before} {what}s are enough." if after < before else f"No {what} can go."}

    def on_watch(self, intent: Intent) -> Iterator[Update]:
        store = self.store
        view = replace(store.view, panel="explain", mark="" if self._draft else store.view.mark)
        view = view if store.scene.graph.shows_rescues else replace(view, graph="auto", open="", part=0)
        store.show(store.case.replace(decoder=str(intent["value"])), view)
        self.problem = None
        self._go_to_first_intervention()
        yield from self.updates()

    def on_upload(self, intent: Intent) -> Iterator[Update]:
        store, limits = self.store, self.store.limits
        try:
            self._upload = self._upload.after(intent, limits)
            result = self._upload.read(limits, store.case)
            case = result if isinstance(result, Case) else edits.with_code(store.case, result)
            view, position = self._upload.looks(limits)
            store.show(case, replace(view, hide=view.hide or store.view.hide), position)
        except InputError as error:
            yield {"regions": {"upload-report": self._upload.report(error, limits)}, "dialog": "upload"}
            return
        self.problem = None
        yield from self.updates()
        yield {"regions": {"upload-report": self._upload.report(result, limits)}, "dialog": "upload"}

    def on_figure(self, intent: Intent) -> Iterator[Update]:
        """Export has been opened, or one of its choices typed."""
        self._export.type(intent.get("field", ""), str(intent.get("value", "")))
        yield self._export.choices(self.store, intent["theme"])

    def on_export(self, intent: Intent) -> Iterator[Update]:
        return self._export.save(str(intent["value"]), self.store, intent["theme"], partial(setattr, self, "doing"))

    def _open(self, query: str, code: Code | None) -> None:
        if query in ("mode=code", "mode=rule"):
            query = f"{OPENING.query}&{query}"
        if query:
            known = [self.store.case, *self._undo.cases()] if self.store.generation else []
            self.store.open(query, code, known)
        elif self._first:
            self.store.show(*self._first)
        else:
            self.store.open(OPENING.query)

    def _click_selects(self) -> bool:
        return True

    def _attempt(
        self,
        field: str,
        typed: str,
        change: Callable[[], None],
        history: History = "push",
        keeping: Problem | None = None,
    ) -> Iterator[Update]:
        try:
            change()
        except InputError as error:
            self.problem = Problem(field, typed, for_page(error))
            yield {"regions": self._changed(self.regions()), "refused": for_page(error)}
        else:
            self.problem = keeping
            yield from self.updates(history=history)

    def _show_case(self, case: Case) -> None:
        view = replace(self.store.view, mark="") if self._draft else self.store.view
        if self.store.case.moves and not case.moves and view.compare == case.decoder:
            view = replace(view, compare="")  # Without the moves, the two runs are one.
        self.store.show_case(case, view)

    def _explain(self, view: View) -> None:
        self.store.show(self.store.case, showing_diagnosis(self.store.run, view), END)
        self._go_to_best_step()

    def _go_to_best_step(self) -> None:
        step = self.store.position.step
        if (best := self.store.scene.graph.best_step(step)) != step:
            self.store.position = Position(best)

    def _go_to_first_intervention(self) -> None:
        events = self.store.run.trace._record.events
        self.store.position = Position(events[0].step, 1) if events else END
