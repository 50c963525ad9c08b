"""A large code in its own shape: every node, with the edges of the selection and the trouble."""

import numpy as np

from explorer.scene.layout.layouts import can_draw_whole
from explorer.scene.layout.shapes import Shape, shape_of
from explorer.scene.marks.drawing import Drawing, Marks
from explorer.scene.marks.motion import Motion
from explorer.scene.marks.shape_marks import ShapePainter, suspected
from explorer.scene.rescues import intervention_marks
from explorer.scene.state.moments import Moment
from explorer.scene.state.run import Run
from explorer.scene.state.view import Position, Selection, View, nodes_of
from explorer.scene.text.explaining import Explanation
from explorer.scene.text.legend import Legend, message_key, missing_key, node_key, picture_key, shows_error
from explorer.scene.views.graph_view import Chip, Switch
from explorer.scene.views.tanner_view import TannerView
from explorer.support.caching import cached_property

_MOST_TROUBLE_EDGES = 40
_MOST_EVIDENCE_EDGES = 90
_MOST_SELECTED_EDGES = 400
_MOST_NAMES = 18


class Overview(TannerView):
    name, title, rank = "overview", "Overview", 2
    layout: Shape

    @classmethod
    def offered(cls, run: Run, view: View) -> bool:
        return not can_draw_whole(run.case.code)

    def lay_out(self) -> Shape:
        return shape_of(self.code, self.checks_shown)

    @cached_property
    def painter(self) -> ShapePainter:
        return ShapePainter(self.layout, self.run.trace.wires, self.run.trace.syndrome)

    def controls(self) -> list[Switch | Chip]:
        chosen = self.chosen.text(self.code) if self.chosen else ""
        return [Chip(f"Focus on {chosen}", {"graph": "focus", "around": chosen})] if chosen else []

    def marks(self, moment: Moment, explanations: list[Explanation] | None) -> list[Marks]:
        drawing, painter, view = Drawing(list(self._backdrop)), self.painter, self.view
        rings, guess = intervention_marks.rings_and_guesses(moment)
        seen = suspected(rings, guess, self._calm)
        if view.shows("beliefs"):
            painter.beliefs(drawing, rings, guess, seen)
        if view.shows("frustration"):
            painter.frustration(drawing, intervention_marks.frustrated_checks(moment))
        intervention_marks.pins(painter, drawing, moment.pinned)
        if moment.intervention:
            intervention_marks.draw_picture(painter, drawing, moment, rescale=view.rescale)
            intervention_marks.draw_paths(painter, drawing, moment)
            return drawing.marks
        if 0 < len(trouble := self._trouble_edges(moment)) <= _MOST_TROUBLE_EDGES:
            alpha = 0.3 if self.chosen else 0.9
            painter.messages(drawing, trouble, self._llrs(moment, trouble, []), bold=False, alpha=alpha)
        if self.evidence[0].any():
            busy = (
                seen | (self.error is not None and self.error > 0),
                moment.frustrated | (self.run.trace.syndrome > 0),
            )
            painter.veil(drawing, busy[0] & ~self._named[0], busy[1] & ~self._named[1] & ~self._beside_evidence)
        if self.chosen and explanations is not None:
            edges, (qubits, checks) = self._selected_edges, nodes_of([self.chosen])
            neighbours = np.setdiff1d(self.code.sparse.indices[edges], qubits)
            painter.spotlight(drawing, neighbours, np.setdiff1d(self.code.edge_checks[edges], checks), "input")
            painter.spotlight(drawing, qubits, checks, "glow")
            painter.messages(drawing, edges, self._llrs(moment, edges, explanations), bold=True)
        return drawing.marks + self._names

    def motion(self, before: Moment, after: Moment, resting: list[Marks]) -> Motion | None:
        """Most edges are not drawn, so messages have nothing to travel along."""
        return None

    def legend(self, moment: Moment, explanations: list[Explanation] | None) -> Legend:
        large, trouble = self.painter.large, 0 if moment.intervention else len(self._trouble_edges(moment))
        entries = node_key(self.code, self.view, "ring = belief" if large else "pie = belief, dot = guess")
        entries += [("tag" if large else "circled", "true error")] * shows_error(self.run, self.view)
        entries += [("hole", "erased")] * bool(self.run.case.erased)
        entries += [("seam", "sides glued")] * bool(self.layout.sheet)
        entries += intervention_marks.pin_key(self.layout, moment)
        if any(mask.any() for mask in self.evidence):
            many = len(self._evidence_edges) > _MOST_EVIDENCE_EDGES
            entries.append(("glow", "the evidence" + f", without its {len(self._evidence_edges):,} edges" * many))
        if trouble > _MOST_TROUBLE_EDGES:
            entries.append(("", f"{trouble:,} troubled edges not drawn"))
        if not moment.intervention and (self.chosen or 0 < trouble <= _MOST_TROUBLE_EDGES):
            entries += message_key(self.code, moment)
        return (*entries, *picture_key(moment), *missing_key(self.layout, self.evidence))

    @cached_property
    def _calm(self) -> np.ndarray:
        """Each qubit's prior of no error."""
        return self.run.moments.at(Position()).beliefs[:, 0]

    @cached_property
    def _backdrop(self) -> list[Marks]:
        drawing, painter = Drawing(list(self.painter.fixed)), self.painter
        if self.error is not None:
            painter.truth(drawing, self.error, "hit")
        self.draw_erased(drawing)
        painter.spotlight(drawing, np.flatnonzero(self.evidence[0]), np.flatnonzero(self.evidence[1]), "glow")
        unlit = np.flatnonzero(self.evidence[1] & (self.run.trace.syndrome == 0))
        drawing.boxes(
            "boxes", self.layout.checks_at(unlit), (painter.side, painter.side), "paper", line="ink", stroke=1.2
        )
        if len(self._evidence_edges) <= _MOST_EVIDENCE_EDGES:
            painter.glow(drawing, self.layout.curves(self._evidence_edges)[1], "glow")
        painter.spotlight(drawing, *nodes_of(self.marked), "glow")
        for edge in (one for one in self.marked if one.is_edge):
            painter.glow(drawing, painter.ends_of(*self._masks([edge])), "glow")
        return drawing.marks

    @cached_property
    def _evidence_edges(self) -> np.ndarray:
        return self.painter.edges_of(*self.evidence)

    @cached_property
    def _beside_evidence(self) -> np.ndarray:
        return self.code.sparse @ self.evidence[0].astype(int) > 0

    @cached_property
    def _selected_edges(self) -> np.ndarray:
        if not self.chosen:
            return np.empty(0, int)
        qubits, checks = self._masks([self.chosen])
        if self.chosen.is_edge:  # Its rule takes in the other edges of the node that speaks.
            qubits, checks = qubits & self.chosen.upward, checks & (not self.chosen.upward)
        return self.painter.edges_of(qubits | ~qubits.any(), checks | ~checks.any())[:_MOST_SELECTED_EDGES]

    @cached_property
    def _named(self) -> tuple[np.ndarray, np.ndarray]:
        """The nodes that the words on the page may name."""
        (qubits, checks), edges = self._masks(self.singled_out), self._selected_edges
        qubits[self.code.sparse.indices[edges]], checks[self.code.edge_checks[edges]] = True, True
        return qubits | self.evidence[0], checks | self.evidence[1]

    @cached_property
    def _names(self) -> list[Marks]:
        """Of all those nodes if they are few, and otherwise of the selection alone."""
        drawing, shape, named = Drawing(), self.layout, self._named
        if named[0].sum() + named[1].sum() > _MOST_NAMES:
            named = self._masks([self.chosen] if self.chosen else [])
        hit = np.flatnonzero(self._named[0] | (self.error is not None and self.error > 0))
        busy = np.vstack([shape.qubits_at(hit), shape.checks_at(np.flatnonzero(self.run.trace.syndrome))])
        self.painter.name(drawing, np.flatnonzero(named[0]), np.flatnonzero(named[1]), busy)
        return drawing.marks

    def _masks(self, selections: list[Selection]) -> tuple[np.ndarray, np.ndarray]:
        return self.masks(*nodes_of(selections))

    def _trouble_edges(self, moment: Moment) -> np.ndarray:
        """From frustrated checks to the qubits that BP suspects. Any evidence on show takes their place."""
        if not moment.position.step or not self.view.shows("messages") or self.evidence[0].any():
            return np.empty(0, int)
        return self.painter.edges_of(suspected(moment.beliefs, moment.estimate, self._calm), moment.frustrated)

    def _llrs(self, moment: Moment, edges: np.ndarray, explanations: list[Explanation]) -> np.ndarray:
        """Each edge's message, as the rule has it if it is one of the rule's. NaN where there is none."""
        llrs = np.append(moment.messages.astype(float), np.nan)
        if not (moment.position.step or moment.position.half or moment.position.node):
            llrs[:] = np.nan
        for arrow in (arrow for one in explanations for arrow in one.arrows if arrow.upward == moment.position.half):
            llrs[arrow.wire] = arrow.llr
        return llrs[self._wire_of_edge[edges]]

    @cached_property
    def _wire_of_edge(self) -> np.ndarray:
        """−1 for an edge that carries no messages."""
        code, wires = self.code, self.run.trace.wires
        keys = code.edge_checks.astype(np.int64) * code.n + code.sparse.indices
        _, edges, own = np.intersect1d(keys, wires.checks.astype(np.int64) * code.n + wires.qubits, return_indices=True)
        found = np.full(code.edges, -1)
        found[edges] = own
        return found
