"""A run as it is being looked at: turns any position into a frame of marks and words."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from explorer.codes import paulis
from explorer.codes.paulis import LETTERS, X, Y, Z
from explorer.errors import InputError
from explorer.scene import intervention_marks
from explorer.scene.drawing import Drawing, Marks
from explorer.scene.graph_marks import HOLE, GraphPainter
from explorer.scene.layout.layouts import (
    Layout,
    can_draw_whole,
    check_letters,
    checks_of_kind,
    grid_layout,
    whole_layout,
)
from explorer.scene.moments import Moment
from explorer.scene.run import Run
from explorer.scene.text.explaining import Explanation, default_selection, explain
from explorer.scene.text.legend import Legend, legend
from explorer.scene.text.narration import narrate, status
from explorer.scene.view import Position, Selection, View, nodes_of, read_selections
from explorer.scene.views import double_cover
from explorer.scene.views.focus import focus_layout, lattice_window, troubled_qubits
from explorer.scene.views.overview import GRID_HEIGHT, MAP_QUBITS, OverviewPainter
from explorer.support.caching import cached_property


@dataclass(frozen=True)
class Frame:
    moment: Moment
    marks: list[Marks]
    sentence: Markup
    status: str
    legend: Legend
    explanations: list[Explanation]


class Scene:
    def __init__(self, run: Run, view: View, layout: Layout | None = None) -> None:
        """A second scene of the same code may borrow the first one's `layout`."""
        self.run, self.view, self.code = run, view, run.case.code
        self.chosen = Selection.read(view.select, self.code) if view.select else None
        self._marked = read_selections(view.mark, self.code)
        self.left_out = 0
        """Nodes within the focus view's radius that are not drawn."""
        self.layout = layout or self._lay_out()

    @cached_property
    def graph(self) -> str:
        """`whole`, `overview`, `focus` or `cover`."""
        wanted = self.view.graph
        if wanted in ("overview", "focus") or (wanted == "cover" and not self.view.compare and self.run.cover):
            return wanted
        return "whole" if can_draw_whole(self.code) else "overview"

    @cached_property
    def has_two_kinds_of_check(self) -> bool:
        return self.code.is_css and not self.code.classical and {X, Z} <= set(check_letters(self.code))

    @cached_property
    def checks_shown(self) -> str:
        """On a lattice, by default, only the checks that this noise can light."""
        if not self.has_two_kinds_of_check:
            return "both"
        if self.view.checks != "auto" or self.code.lattice is None:
            return self.view.checks.replace("auto", "both")
        if self.view.panel == "why" and not self.view.hide and self.run.diagnosis.stabilizers:
            return "both"  # The stabilizer that a tie splits is of the other kind.
        lit = check_letters(self.code)[self.run.trace.syndrome > 0]
        only = {"bit-flip": ("z", X), "phase-flip": ("x", Z)}.get(self.run.case.noise)
        return only[0] if only and only[1] not in lit else "both"

    @cached_property
    def selection(self) -> Selection:
        """What is explained: the user's choice, or until there is one, a qubit worth watching."""
        if self.chosen:
            return self.chosen
        trace, qubits = self.run.trace, self.layout.qubits if len(self.layout.qubits) else np.arange(self.code.n)
        if self.code.n > 12 and (scores := self.run.trouble[0][qubits]).any():
            return Selection(int(qubits[np.argmax(scores)]))
        last = self.run.moments.at(Position(min(trace.iterations, 20)))
        return Selection.read(default_selection(last, qubits), self.code)

    @cached_property
    def painter(self) -> GraphPainter:
        return GraphPainter(self.layout, self.run.trace.wires, self.run.trace.syndrome)

    def frame(self, position: Position, *, explained: bool = True) -> Frame:
        moment, drawing, view = self.run.moments.at(position), Drawing(list(self._fixed)), self.view
        explaining = explained and view.panel == "explain" and not moment.intervention and not view.compare
        explanations = explain(moment, self.selection, view.show) if explaining else []
        if self.layout.style == "cover":
            word = status(moment, hide_error=view.hide)
            return Frame(moment, self._fixed, double_cover.SENTENCE, word, double_cover.LEGEND, explanations)
        if self.layout.style == "grid":
            self._overview.state(drawing, moment)
        else:
            self._draw_state(drawing, moment, explanations)
        if moment.intervention:
            intervention_marks.draw_picture(self.painter, drawing, moment, rescale=view.rescale)
        elif self.chosen and explained:
            self._highlight(drawing, [self.chosen])
        self.painter.name_the_notable(drawing, *self._notable(moment))
        sentence, word = narrate(self.run.case, moment, hide_error=view.hide), status(moment, hide_error=view.hide)
        key = legend(self.run, self.layout, view, moment, inputs=bool(self.chosen and explanations))
        return Frame(moment, drawing.marks, sentence, word, key, explanations)

    def _lay_out(self) -> Layout:
        if self.graph == "whole":
            return whole_layout(self.code, self.checks_shown)
        if self.graph == "cover":
            return double_cover.blank_layout(self.code)
        if self.graph == "overview":
            return grid_layout(self.code, GRID_HEIGHT)
        around = nodes_of(read_selections(self.view.around, self.code))
        if self.code.lattice is not None:
            checks = checks_of_kind(self.code, self.checks_shown)
            return lattice_window(self.code, checks, self.view.radius, self.run.trouble[0], around)
        layout, self.left_out = focus_layout(self.run.trace, self.view.radius, self.run.trouble, around)
        if not len(layout.qubits):
            raise InputError(f"{self.view.around} touches no qubit, so there is nothing around it to draw.")
        return layout

    @cached_property
    def _overview(self) -> OverviewPainter:
        return OverviewPainter(self.layout, self.run.moments, troubled_qubits(self.run.trouble[0], MAP_QUBITS))

    @cached_property
    def _fixed(self) -> list[Marks]:
        case, view, layout, drawing = self.run.case, self.view, self.layout, Drawing()
        if layout.style == "cover" and self.run.cover:
            return double_cover.cover_marks(self.code, self.run.cover)
        error = None if view.hide else self.run.trace.error
        if layout.style == "grid":
            drawing.marks += self._overview.fixed
            if error is not None:
                self._overview.truth(drawing, error)
        else:
            drawing.marks += self.painter.fixed
            if error is not None:
                self.painter.truth(drawing, error, "hit")
            if case.received is not None:
                self.painter.truth(drawing, paulis.read_error(case.received, self.code.n, classical=True), "got 1")
            if view.panel == "exact" and (exact := self.run.marginals(insist=True)) is not None:
                radii = (layout.radius * 1.08, layout.radius * 1.3)
                self.painter.rings(drawing, layout.qubit_at, exact[layout.qubits], radii, whole=True)
        if view.panel == "why" and not view.hide:
            found = self.run.diagnosis
            self.painter.spotlight(drawing, list(found.qubits), list(found.checks), "glow")
            qubits, checks = (
                np.isin(np.arange(self.code.n), found.qubits),
                np.isin(np.arange(self.code.m), found.checks),
            )
            if found.stabilizers:
                self.painter.glow(drawing, self.painter.ends_of(qubits, checks), "glow")
        self._highlight(drawing, self._marked)
        return drawing.marks

    def _draw_state(self, drawing: Drawing, moment: Moment, explanations: list[Explanation]) -> None:
        painter, layout, rings = self.painter, self.layout, moment.beliefs
        residual = moment.trace.residual if moment.final and not self.view.hide else None
        closed = residual is not None and moment.trace.matched and bool(residual.any())
        painter.messages(drawing, moment, arrows=self._speaking(moment), faded=bool(moment.intervention) or closed)
        guess = moment.estimate
        if moment.intervention:
            rings, guess = intervention_marks.draw_new_priors(painter, drawing, moment)
        painter.rings(drawing, layout.qubit_at, rings[layout.qubits], (layout.radius * HOLE, layout.radius))
        painter.guesses(drawing, guess)
        painter.frustration(drawing, moment.frustrated)
        intervention_marks.draw_lasting(painter, drawing, moment)
        if residual is not None and closed:
            self._draw_residual(drawing, residual)
        if moment.position.node:
            turn, serial = [moment.position.node - 1], moment.trace._settings.schedule == "serial"
            painter.spotlight(drawing, turn if serial else [], [] if serial else turn, "input")
        if self.chosen and explanations and not closed:
            inputs = np.concatenate([explanation.inputs for explanation in explanations])
            painter.glow(drawing, painter.wire_ends[np.isin(painter.stroke_wires, inputs)], "input", 0.5)

    def _notable(self, moment: Moment) -> tuple[np.ndarray, np.ndarray]:
        """The qubits and checks that the words on the page may name."""
        qubits, checks = moment.estimate > 0, moment.frustrated | (moment.trace.syndrome > 0)
        if moment.trace.error is not None and not self.view.hide:
            qubits |= moment.trace.error > 0
        chosen = nodes_of([*self._marked, *filter(None, [self.chosen])])
        qubits[chosen[0]], checks[chosen[1]] = True, True
        if self.view.panel == "why" and not self.view.hide and self.run.diagnosis.stabilizers:
            qubits[list(self.run.diagnosis.qubits)], checks[list(self.run.diagnosis.checks)] = True, True
        if moment.intervention:
            event, picture = moment.intervention
            qubits[event.graph.qubits[np.asarray(picture.variables, int)]] = True
        return np.flatnonzero(qubits), np.flatnonzero(checks)

    def _speaking(self, moment: Moment) -> np.ndarray | None:
        """The wires on which messages have just travelled, when the stride is fine enough to show it."""
        position, wires = moment.position, moment.trace.wires
        if self.view.by == "iteration" or moment.intervention or position == Position():
            return None
        if not position.node:
            return np.ones(len(wires.checks), bool)
        return (wires.qubits if moment.trace._settings.schedule == "serial" else wires.checks) == position.node - 1

    def _draw_residual(self, drawing: Drawing, residual: np.ndarray) -> None:
        """Each letter runs along the edges whose checks it flips. Having no syndrome, these close into loops."""
        layout, painter = self.layout, self.painter
        edges, ends = layout.strokes
        letters = residual[self.code.checks.indices[edges]]
        for pauli in (X, Y, Z):
            at, tone = layout.qubits_at(np.flatnonzero(residual == pauli)), LETTERS[pauli]
            drawing.discs("halos", at, layout.radius + float(np.clip(layout.radius * 0.4, 3, 9)), tone, alpha=0.4)
            flips = (letters == pauli) & paulis.anticommute(pauli, self.code.checks.data[edges])
            drawing.lines("glows", ends[flips], tone, min(painter.thickest * 1.7 + 1, 9), alpha=0.55)

    def _highlight(self, drawing: Drawing, selections: list[Selection]) -> None:
        qubits, checks = nodes_of(one for one in selections if not one.is_edge)
        self.painter.spotlight(drawing, qubits, checks, "glow")
        for edge in (one for one in selections if one.is_edge):
            ends = self.painter.ends_of(np.arange(self.code.n) == edge.qubit, np.arange(self.code.m) == edge.check)
            self.painter.glow(drawing, ends, "glow", 0.85)
