"""What the views that draw a Tanner graph share. Such a view need only say where its nodes go."""

import numpy as np

from explorer.codes import paulis
from explorer.codes.paulis import LETTERS, X, Y, Z
from explorer.scene import intervention_marks
from explorer.scene.drawing import Drawing, Marks
from explorer.scene.graph_marks import HOLE
from explorer.scene.graph_view import Chip, GraphView, Switch
from explorer.scene.layout.layouts import check_letters
from explorer.scene.moments import Moment
from explorer.scene.text.explaining import Explanation
from explorer.scene.text.legend import Legend, graph_legend
from explorer.scene.view import Position, Selection, nodes_of
from explorer.support.caching import cached_property


class TannerView(GraphView):
    def marks(self, moment: Moment, explanations: list[Explanation] | None) -> list[Marks]:
        drawing = Drawing(list(self._fixed))
        self.draw_state(drawing, moment, explanations or [])
        if moment.intervention:
            intervention_marks.draw_picture(self.painter, drawing, moment, rescale=self.view.rescale)
        elif self.chosen and explanations is not None:
            self._highlight(drawing, [self.chosen])
        self.painter.name_the_notable(drawing, *self._notable(moment))
        return drawing.marks

    def legend(self, moment: Moment, explanations: list[Explanation] | None) -> Legend:
        return graph_legend(self.run, self.layout, self.view, moment, inputs=bool(self.chosen and explanations))

    def check_switch(self) -> list[Switch | Chip]:
        if not self._has_two_kinds_of_check or self.code.n <= 2:
            return []
        return [Switch("checks", "Checks to draw", {"x": "X", "z": "Z", "both": "both"}, self.checks_shown)]

    @cached_property
    def checks_shown(self) -> str:
        """On a lattice, by default, only the checks that this noise can light."""
        if not self._has_two_kinds_of_check:
            return "both"
        if self.view.checks != "auto" or self.code.lattice is None:
            return self.view.checks.replace("auto", "both")
        if self.view.panel == "why" and not self.view.hide and self.run.diagnosis.stabilizers:
            return "both"  # The stabilizer that a tie splits is of the other kind.
        lit = check_letters(self.code)[self.run.trace.syndrome > 0]
        only = {"bit-flip": ("z", X), "phase-flip": ("x", Z)}.get(self.run.case.noise)
        return only[0] if only and only[1] not in lit else "both"

    def draw_backdrop(self, drawing: Drawing, error: np.ndarray | None) -> None:
        """What stays the same through the run. `error` is None if it is unknown or hidden."""
        case, layout = self.run.case, self.layout
        drawing.marks += self.painter.fixed
        if error is not None:
            self.painter.truth(drawing, error, "hit")
        if case.received is not None:
            self.painter.truth(drawing, paulis.read_error(case.received, self.code.n, classical=True), "got 1")
        if self.view.panel == "exact" and (exact := self.run.marginals(insist=True)) is not None:
            radii = (layout.radius * 1.08, layout.radius * 1.3)
            self.painter.rings(drawing, layout.qubit_at, exact[layout.qubits], radii, whole=True)

    def draw_state(self, drawing: Drawing, moment: Moment, explanations: list[Explanation]) -> None:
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

    @cached_property
    def _has_two_kinds_of_check(self) -> bool:
        return self.code.is_css and not self.code.classical and {X, Z} <= set(check_letters(self.code))

    @cached_property
    def _fixed(self) -> list[Marks]:
        view, drawing = self.view, Drawing()
        self.draw_backdrop(drawing, None if view.hide else self.run.trace.error)
        if view.panel == "why" and not view.hide:
            found = self.run.diagnosis
            self.painter.spotlight(drawing, list(found.qubits), list(found.checks), "glow")
            qubits = np.isin(np.arange(self.code.n), found.qubits)
            checks = np.isin(np.arange(self.code.m), found.checks)
            if found.stabilizers:
                self.painter.glow(drawing, self.painter.ends_of(qubits, checks), "glow")
        self._highlight(drawing, self.marked)
        return drawing.marks

    def _notable(self, moment: Moment) -> tuple[np.ndarray, np.ndarray]:
        """The qubits and checks that the words on the page may name."""
        qubits, checks = moment.estimate > 0, moment.frustrated | (moment.trace.syndrome > 0)
        if moment.trace.error is not None and not self.view.hide:
            qubits |= moment.trace.error > 0
        chosen = nodes_of([*self.marked, *filter(None, [self.chosen])])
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
