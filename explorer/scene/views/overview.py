"""The overview of a large code: every node as a cell, and the troubled qubits over the iterations."""

import numpy as np

from explorer.codes.names import qubit_name
from explorer.codes.paulis import LETTERS, X, Y, Z
from explorer.scene.drawing import Drawing, Marks
from explorer.scene.graph_view import Chip, Switch
from explorer.scene.layout.layouts import HEIGHT, WIDTH, Layout, can_draw_whole, grid_layout
from explorer.scene.moments import Moment
from explorer.scene.motion import Motion
from explorer.scene.run import Run
from explorer.scene.tanner_view import TannerView
from explorer.scene.text.explaining import Explanation
from explorer.scene.text.legend import Legend, node_key, picture_key, shows_error
from explorer.scene.trouble import troubled_qubits
from explorer.scene.view import View
from explorer.support.caching import cached_property

_GRID_HEIGHT = 228.0
_MAP_QUBITS = 12
_MAP_COLUMNS = 100
_LEFT, _TOP, _ROW = 50.0, 140.0, 10.2
_MOST_CELLS = 4000
"""Past this, calm nodes are one grey plate rather than a cell each."""


class Overview(TannerView):
    name, title, rank = "overview", "Overview", 2
    _last_map: tuple[int, list[Marks]] = (-1, [])

    @classmethod
    def offered(cls, run: Run, view: View) -> bool:
        return not can_draw_whole(run.case.code)

    def lay_out(self) -> Layout:
        return grid_layout(self.code, _GRID_HEIGHT)

    def motion(self, before: Moment, after: Moment, resting: list[Marks]) -> Motion | None:
        """It has no edges for a message to travel along."""
        return None

    def controls(self) -> list[Switch | Chip]:
        chosen = self.chosen.text(self.code) if self.chosen else ""
        return [Chip(f"Focus on {chosen}", {"graph": "focus", "around": chosen})] if chosen else []

    def legend(self, moment: Moment, explanations: list[Explanation] | None) -> Legend:
        entries = [*node_key(self.code, self.view, "guess:"), ("glow", "unsettled")]
        entries += [("circled", "true error")] * shows_error(self.run, self.view)
        return (*entries, *[("grey", "pinned")] * bool(len(moment.bent[1])), *picture_key(moment))

    def draw_backdrop(self, drawing: Drawing, error: np.ndarray | None) -> None:
        layout, code = self.layout, self.code
        for at, title in (
            (layout.qubit_at, f"{code.n:,} {'bits' if code.classical else 'qubits'}"),
            (layout.check_at, f"{code.m:,} checks"),
        ):
            if code.n + code.m > _MOST_CELLS:
                middle = (at.min(axis=0) + at.max(axis=0)) / 2
                drawing.boxes("plates", middle, tuple(np.ptp(at, axis=0) + layout.side), "faint", alpha=0.5)
            else:
                drawing.boxes("plates", at, self._cell, "faint", alpha=0.7)
            drawing.texts(
                "labels",
                [min(at[0, 0] - layout.side / 2, WIDTH - 7 * len(title)), HEIGHT - 10],
                title,
                13,
                "muted",
                align="left",
            )
        drawing.boxes("boxes", layout.checks_at(np.flatnonzero(self.run.trace.syndrome)), self._cell, "ink")
        title = "The most troubled, iteration by iteration: darker = surer of an error"
        drawing.texts("labels", [0, _TOP + 14], title, 13, "muted", align="left")
        names = [qubit_name(code, qubit) for qubit in self._troubled]
        at = np.column_stack([np.full(len(names), _LEFT - 6), self._rows])
        drawing.texts("labels", at, names, 10, "ink", align="right")
        for pauli in (X, Y, Z) if error is not None else ():
            at = layout.qubits_at(np.flatnonzero(error == pauli))
            drawing.discs("badges", at, layout.radius * 1.15, "", line=LETTERS[pauli], stroke=1.3)

    def draw_state(self, drawing: Drawing, moment: Moment, explanations: list[Explanation]) -> None:
        layout, beliefs = self.layout, moment.beliefs
        unsure = (beliefs.max(axis=1) < 0.9) & (moment.position.step > 0)
        drawing.discs("halos", layout.qubit_at[unsure], layout.radius + 2.6, "glow")
        for pauli in (X, Y, Z):
            at = layout.qubit_at[moment.estimate == pauli]
            drawing.discs("discs", at, max(layout.radius * 0.8, 1.5), LETTERS[pauli])
        frame = max(layout.side * 1.55, 5.0)
        drawing.boxes("pills", layout.check_at[moment.frustrated], (frame, frame), "", line="alarm", stroke=2)
        drawing.boxes("plates", layout.qubits_at(moment.bent[1]), self._cell, "muted", alpha=0.7)
        self._heat_map(drawing, moment.position.step)

    @cached_property
    def _troubled(self) -> np.ndarray:
        return np.sort(troubled_qubits(self.run.trouble[0], _MAP_QUBITS))

    @property
    def _cell(self) -> tuple[float, float]:
        return self.layout.side, self.layout.side

    @property
    def _rows(self) -> np.ndarray:
        return _TOP - (np.arange(len(self._troubled)) + 0.5) * _ROW

    def _heat_map(self, drawing: Drawing, step: int) -> None:
        trace = self.run.trace
        first = min(step, trace.iterations - 1) // _MAP_COLUMNS * _MAP_COLUMNS
        last = min(first + _MAP_COLUMNS, trace.iterations)
        pitch = min((WIDTH - _LEFT) / (last - first + 1), 30.0)
        xs, bottom = _LEFT + (np.arange(last - first + 1) + 0.5) * pitch, _TOP - len(self._troubled) * _ROW
        if self._last_map[0] != first:
            fresh, chances = (
                Drawing(),
                1 - self.run.moments.series(first, last, lambda s: s.beliefs[:, self._troubled, 0]),
            )
            columns, rows = np.nonzero(chances > 0.03)
            fresh.boxes("plates", [xs.mean(), (_TOP + bottom) / 2], (len(xs) * pitch, _TOP - bottom), "page")
            cells = np.column_stack(
                [xs[columns] - pitch / 2, self._rows[rows], xs[columns] + pitch / 2, self._rows[rows]]
            )
            fresh.lines("wires", cells, "shade", _ROW - 1.2, alpha=chances[columns, rows])
            ticks = np.arange(0, len(xs) - 1, 10 if len(xs) > 20 else 2)
            at = np.column_stack([xs[ticks], np.full(len(ticks), bottom - 9)])
            fresh.texts("labels", at, [str(first + tick) for tick in ticks], 10, "muted")
            self._last_map = (first, fresh.marks)
        drawing.marks += self._last_map[1]
        middle = [xs[step - first], (_TOP + bottom) / 2]
        drawing.boxes("pills", middle, (pitch + 1, _TOP - bottom + 4), "", line="ink", stroke=1.5)
