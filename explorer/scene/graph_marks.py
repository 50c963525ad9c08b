"""Draws a Tanner graph: what stays the same through a run, and the messages, beliefs and guesses of one moment."""

from dataclasses import replace
from itertools import compress

import numpy as np

from explorer.codes import paulis
from explorer.codes.logicals import receiver_paulis
from explorer.codes.paulis import LETTERS, X, Y, Z
from explorer.engine.graphs import qubit_name
from explorer.engine.steps import Wires
from explorer.scene.drawing import Drawing, Marks
from explorer.scene.layout.labels import clear_corners, name_places
from explorer.scene.layout.layouts import HEIGHT, LONGEST_SPELLED, Layout, check_letters
from explorer.scene.moments import Moment
from explorer.support.caching import cached_property

HOLE = 0.6
"""The share of a qubit's radius that its ring leaves for the guess."""
_LATTICE_NAME = 9.5
_MOST_NOTABLE = 24
_ROOMY = 15.0
"""From this radius up, a qubit has room for worded tags."""


class GraphPainter:
    def __init__(self, layout: Layout, wires: Wires, syndrome: np.ndarray) -> None:
        self.layout, self.code, self.syndrome = layout, layout.code, syndrome
        self.thickest = min(layout.radius * (0.2 if layout.radius > 20 else 0.42), 6.5)
        self.roomy = layout.radius >= _ROOMY and layout.style == "rows"
        self.stroke_wires, self.wire_ends, self._silent_ends = _place_wires(layout, wires, self.thickest)

    def ends_of(self, qubits: np.ndarray, checks: np.ndarray) -> np.ndarray:
        """The strokes of the edges that join a qubit in one mask to a check in the other."""
        edges, ends = self.layout.strokes
        return ends[qubits[self.code.checks.indices[edges]] & checks[self.code.edge_checks[edges]]]

    @cached_property
    def fixed(self) -> list[Marks]:
        layout, drawing = self.layout, Drawing()
        drawing.lines("glows", layout.guides, "faint", max(layout.radius * 0.08, 0.8))
        drawing.lines("wires", self._silent_ends, "faint", min(self.thickest * 0.35, 1.5))
        self._edge_letters(drawing)
        self._receivers(drawing)
        drawing.discs("discs", layout.qubit_at, layout.radius, "I")
        drawing.discs("discs", layout.qubit_at, layout.radius * HOLE, "paper")
        self._checks(drawing)
        self._names(drawing)
        return drawing.marks

    def truth(self, drawing: Drawing, error: np.ndarray, word: str) -> None:
        """A tag on each qubit that the error hit."""
        layout, radius = self.layout, self.layout.radius
        for pauli in (X, Y, Z):
            at = layout.qubits_at(np.flatnonzero(error == pauli))
            if self.roomy:
                size = min(radius * 0.55, 13.0)
                text = f"{word} {LETTERS[pauli]}" if not self.code.classical else {"hit": "flipped"}.get(word, word)
                half = size * (0.3 * len(text) + 0.35)
                at = at + np.array([radius * 0.62 + half - size * 0.15, -radius * 0.9])
                beyond = np.maximum(at[:, :1] + half - layout.bounds[2], 0)  # The last qubit's tag slides under it.
                drawing.tags(at - beyond * [1, 0.08], text, size, LETTERS[pauli])
            else:
                size = max(radius * 0.5, 5.2)
                at = at + np.array([1, -1]) * (radius * 0.6 + size * 0.55)
                drawing.discs("badges", at, size, LETTERS[pauli], line="paper", stroke=1)
                drawing.texts("captions", at, LETTERS[pauli], size * 1.5, "white", bold=True)

    def messages(self, drawing: Drawing, moment: Moment, *, arrows: np.ndarray | None, faded: bool) -> None:
        """Width shows how sure a message is; a dashed one says "anticommute". `arrows` marks wires that get a head."""
        llrs = moment.messages[self.stroke_wires]
        sureness = 1 - np.exp(-np.abs(llrs) / 2.5)
        widths, against = self.thickest * (0.16 + 0.84 * sureness), llrs < -1e-6
        if self.layout.style != "rows":
            widths *= np.where(against, 1.0, 0.55)  # On a big graph nearly every check is sure that all is well.
        alpha: float | np.ndarray = 0.26 if faded else 0.8
        if arrows is not None and not arrows.all():
            alpha = np.where(arrows[self.stroke_wires], 0.9, 0.22)
        drawing.lines("wires", self.wire_ends, "agree", widths * ~against, alpha=alpha)
        dashed_alpha = alpha[against] if isinstance(alpha, np.ndarray) else alpha
        drawing.lines("dashes", self.wire_ends[against], "disagree", widths[against], alpha=dashed_alpha)
        if arrows is not None:
            for tone, chosen in (("agree", ~against), ("disagree", against)):
                self._arrowheads(drawing, chosen & arrows[self.stroke_wires], tone, bool(moment.position.half))

    def rings(
        self, drawing: Drawing, at: np.ndarray, shares: np.ndarray, radii: tuple[float, float], *, whole: bool = False
    ) -> None:
        """Rows of (pI, pX, pY, pZ) as rings. I's part is the grey beneath, unless the ring is drawn `whole`."""
        ends = np.cumsum(shares, axis=1)
        for pauli in range(0 if whole else 1, 4):
            seen = shares[:, pauli] * radii[1] > 0.08
            turns = (ends[seen, pauli] - shares[seen, pauli], ends[seen, pauli])
            drawing.wedges(at[seen], radii, turns, LETTERS[pauli])

    def guesses(self, drawing: Drawing, estimate: np.ndarray) -> None:
        layout, guess = self.layout, estimate[self.layout.qubits]
        radius, letters = layout.radius, "01" if self.code.classical else LETTERS
        if radius >= _ROOMY:
            drawing.texts("labels", layout.qubit_at[guess == 0], letters[0], radius * 0.7, "muted", bold=True)
        for pauli in range(1, len(letters)):
            at = layout.qubit_at[guess == pauli]
            if radius >= _ROOMY:
                drawing.texts("labels", at, letters[pauli], radius * 0.75, LETTERS[pauli], bold=True)
            else:  # Too small for a letter in the hole, so the guess fills the qubit's middle.
                size = max(radius * 0.68, min(radius, 5.2))
                drawing.discs("badges", at, size, LETTERS[pauli], line="paper", stroke=radius * 0.08)
                drawing.texts("captions", at, letters[pauli], size * 1.5, "white", bold=True)

    def frustration(self, drawing: Drawing, frustrated: np.ndarray) -> None:
        layout, side = self.layout, self.layout.side
        at, frame = layout.check_at[frustrated[layout.checks]], side + max(side * 0.36, 6.0)
        drawing.boxes("boxes", at, (frame, frame), "", line="alarm", stroke=float(np.clip(side * 0.08, 1.8, 3.2)))
        drawing.boxes("plates", at, (frame, frame), "alarm-soft")
        size = max(side * 0.22, 4.8)
        drawing.discs("badges", at + frame / 2, size, "alarm")
        drawing.texts("captions", at + frame / 2, "!", size * 1.55, "white", bold=True)

    def spotlight(
        self, drawing: Drawing, qubits: np.ndarray | list[int], checks: np.ndarray | list[int], tone: str
    ) -> None:
        layout = self.layout
        margin = float(np.clip(layout.radius * 0.5, 4, 9))
        drawing.discs("halos", layout.qubits_at(qubits), layout.radius + margin, tone, alpha=0.85)
        drawing.discs("halos", layout.checks_at(checks), layout.side * 0.8 + margin, tone, alpha=0.85)

    def glow(self, drawing: Drawing, ends: np.ndarray, tone: str, alpha: float = 0.7) -> None:
        drawing.lines("glows", ends, tone, min(self.thickest * 2.2 + 3, 17), alpha=alpha)

    def name_the_notable(self, drawing: Drawing, qubits: np.ndarray, checks: np.ndarray) -> None:
        """A lattice names all its nodes only once zoomed in. Until then it names these, clear of what is drawn."""
        layout, named = self.layout, Drawing()
        if layout.style != "lattice" or layout.radius <= 9:
            return
        at, names = self._places_and_names(qubits, checks)
        if 0 < len(names) <= _MOST_NOTABLE:
            size = min(layout.radius * 0.8, 11.0)
            spots, found = clear_corners(layout, at, names, size, drawing.footprints())
            named.texts("captions", spots[found], list(compress(names, found)), size, "ink")
            drawing.marks += [replace(marks, until=_LATTICE_NAME / self._lattice_name_size) for marks in named.marks]

    @property
    def _lattice_name_size(self) -> float:
        return min(self.layout.radius * 0.45, 12.0)

    def _places_and_names(self, qubits: np.ndarray, checks: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """Of those that are drawn."""
        layout = self.layout
        qubits, checks = qubits[layout.qubit_slot[qubits] >= 0], checks[layout.check_slot[checks] >= 0]
        names = [qubit_name(self.code, qubit) for qubit in qubits] + [f"S{check + 1}" for check in checks]
        return np.vstack([layout.qubits_at(qubits), layout.checks_at(checks)]), names

    def _arrowheads(self, drawing: Drawing, chosen: np.ndarray, tone: str, upward: bool) -> None:
        ends, layout = self.wire_ends[chosen], self.layout
        step, size = ends[:, 2:] - ends[:, :2], min(layout.radius * 0.55, 12.0)
        along = step / np.linalg.norm(step, axis=1, keepdims=True) * (-1 if upward else 1)
        tip = ends[:, :2] + step * (0.68 if layout.style == "rows" else 0.45) + along * size / 2
        across = along[:, ::-1] * [0.7, -0.7]
        for wing in (across, -across):
            heads = np.hstack([tip, tip + (wing - along) * size])
            drawing.lines("wires", heads, tone, size * 0.27, zoom=2.5 / size)

    def _edge_letters(self, drawing: Drawing) -> None:
        layout = self.layout
        if self.code.classical or (self.code.is_css and layout.style != "rows") or len(layout.strokes[0]) > 200:
            return  # The check's own letter says it all, or the tooltip does.
        letters, size = self.code.checks.data[layout.strokes[0]], layout.letter_radius
        for pauli in (X, Y, Z):
            at, tone = layout.letter_at[letters == pauli], LETTERS[pauli]
            drawing.discs("discs", at, size, "paper", line=tone, stroke=size * 0.15, zoom=7 / (1.3 * size))
            drawing.texts("labels", at, tone, size * 1.3, tone, bold=True)

    def _checks(self, drawing: Drawing) -> None:
        layout, lit = self.layout, self.syndrome[self.layout.checks] > 0
        side, stroke = (layout.side, layout.side), float(np.clip(layout.side * 0.07, 0.7, 2.2))
        lettered = layout.style != "rows" and self.code.is_css and not self.code.classical
        kinds = check_letters(self.code)[layout.checks] * lettered
        for kind in np.unique(kinds):
            tone = LETTERS[kind] if kind else "ink"
            for bit, fill, ink in ((0, "paper", tone), (1, "ink", "paper")):
                at = layout.check_at[(kinds == kind) & (lit == bit)]
                drawing.boxes("boxes", at, side, fill, line=fill if bit else tone, stroke=stroke)
                size = layout.side * (0.66 if kind else 0.52)
                drawing.texts("labels", at, LETTERS[kind] if kind else str(bit), size, ink, bold=not kind or bool(bit))

    def _names(self, drawing: Drawing) -> None:
        layout, code = self.layout, self.code
        radius, side = layout.radius, layout.side
        at, names = self._places_and_names(layout.qubits, layout.checks)
        if layout.style == "lattice":
            size = self._lattice_name_size
            lift = [-radius * 0.62, max(radius * 0.85, side * 0.7 + 4) + size * 0.5]  # Clear of the "!" badges.
            drawing.texts("captions", at + lift, names, size, "muted", align="right", zoom=_LATTICE_NAME / size)
            return
        if layout.style == "free":
            size = min(radius * 0.78, 12.0)
            drawing.texts("captions", name_places(layout, names, size), names, size, "muted")
            return
        qubits, checks = names[: len(layout.qubits)], names[len(layout.qubits) :]
        lower = layout.check_at[:, 1] < HEIGHT / 2
        size = min(radius * 0.75, 15.0)
        if lower.any():
            drawing.tags(layout.qubit_at + [-radius * 0.85, radius * 1.0], qubits, size * 0.9, "paper", "ink")
        else:
            drawing.texts("labels", layout.qubit_at - [0, radius + size * 1.3], qubits, size, "ink")
        gaps = np.diff(np.sort(layout.check_at[lower == (lower.mean() > 0.5), 0]))
        room = gaps.min(initial=190.0)
        if code.n <= LONGEST_SPELLED and room > 8.4 * (code.n + 5):
            rows = code.checks[layout.checks].toarray()
            spelled = [paulis.dense_text(row > 0 if code.classical else row, classical=code.classical) for row in rows]
            checks = [f"{name} = {row}" for name, row in zip(checks, spelled, strict=True)]
        size = min(1.5 * room / max(map(len, checks), default=1), 15.0)
        lift = np.where(lower, -1, 1)[:, None] * np.array([0, side * 0.7 + 17])
        drawing.texts("labels", layout.check_at + lift, checks, size, "ink")

    def _receivers(self, drawing: Drawing) -> None:
        layout = self.layout
        if not len(layout.receivers):
            return
        letters, radius = receiver_paulis(self.code.x_block, self.code.z_block)[layout.checks], layout.radius * 0.5
        for at, column in zip(layout.receivers, letters.T, strict=True):
            for check in np.flatnonzero(column):
                start, tone = layout.check_at[check], LETTERS[column[check]]
                drawing.lines("wires", [*start, *at], "faint", 1.5)
                spot = at + (start - at) / np.linalg.norm(start - at) * (radius + 46)
                drawing.discs("discs", spot, layout.letter_radius * 0.85, "paper", line="faint", stroke=1.5, zoom=0.61)
                drawing.texts("labels", spot, tone, layout.letter_radius * 1.15, "muted", bold=True)
            drawing.discs("discs", at, radius, "paper", line="I", stroke=2)
            drawing.texts("labels", at, "I", radius, "muted", bold=True)
        under = layout.receivers.mean(axis=0) - [0, radius + 15]
        drawing.texts("labels", [under, under - [0, 15]], ["receiver’s,", "error-free"], 12, "muted")


def _place_wires(layout: Layout, wires: Wires, thickest: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The wire and the ends of each stroke that carries messages, and the ends of those that carry none.

    BP2 runs two wires along a Y edge; they are drawn side by side.
    """
    code, (edges, ends) = layout.code, layout.strokes
    keys = wires.checks.astype(np.int64) * code.n + wires.qubits
    order = np.argsort(keys, kind="stable")
    wanted = code.edge_checks[edges] * code.n + code.checks.indices[edges]
    first, after = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
    single, double = after - first == 1, after - first == 2
    step = ends[double, 2:] - ends[double, :2]
    shift = np.tile(step[:, ::-1] * [1, -1] / np.linalg.norm(step, axis=1, keepdims=True), 2) * thickest * 0.55
    carried = order[np.concatenate([first[single], first[double], first[double] + 1])]
    return carried, np.vstack([ends[single], ends[double] + shift, ends[double] - shift]), ends[after == first]
