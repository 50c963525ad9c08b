"""Draws a Tanner graph: what stays the same through a run, and the messages, beliefs and guesses of one moment."""

from dataclasses import replace
from itertools import compress
from weakref import WeakKeyDictionary

import numpy as np

from explorer.codes import paulis
from explorer.codes.logicals import receiver_paulis
from explorer.codes.names import check_name, qubit_name
from explorer.codes.overcomplete import check_formula, measured_count
from explorer.codes.paulis import LETTERS, X, Y, Z
from explorer.engine.steps import Wires
from explorer.scene.layout.labels import clear_corners, name_places
from explorer.scene.layout.layouts import HEIGHT, LONGEST_SPELLED, SEAM, Layout, check_letters
from explorer.scene.marks.drawing import Drawing, Marks
from explorer.support.caching import cached_property

HOLE = 0.6
"""The share of a qubit's radius that its ring leaves for the guess."""
_LATTICE_NAME = 9.5
_MOST_NOTABLE = 24
_ROOMY = 15.0
"""From this radius up, a qubit has room for worded tags."""
_SKELETONS: WeakKeyDictionary[Layout, dict[bool, list[Marks]]] = WeakKeyDictionary()
"""A layout outlives a click, and so can these."""


def sureness(llrs: np.ndarray) -> np.ndarray:
    """From 0 to 1."""
    return 1 - np.exp(-np.abs(llrs) / 2.5)


def draw_seams(drawing: Drawing, sheet: tuple[float, float, float, float], twist: float = 0.0) -> None:
    """A torus's cut edges. Points that are glued together carry the same arrows."""
    left, bottom, right, top = sheet
    upright, level = (
        np.array([[x, bottom, x, top] for x in (left, right)]),
        np.array([[left, y, right, y] for y in (bottom, top)]),
    )
    drawing.lines("glows", np.vstack([upright, level]), "I", 1.2)
    drawing.arrowheads("wires", upright, 0.5, 8, "muted")
    for offset in (-4, 4):
        drawing.arrowheads("wires", level, 0.5 + (offset + np.array([-0.5, 0.5]) * twist) / (right - left), 8, "muted")


class GraphPainter:
    def __init__(self, layout: Layout, wires: Wires, syndrome: np.ndarray, *, lettered: bool = True) -> None:
        """Unless `lettered`, the checks' Paulis are left out."""
        self._lettered = lettered
        self.layout, self.code, self.syndrome = layout, layout.code, syndrome
        self.thickest = min(layout.radius * (0.2 if layout.radius > 20 else 0.42), 6.5)
        self.roomy = bool(layout.radius >= _ROOMY) and layout.style == "rows"
        self.stroke_wires, self.wire_ends, self._silent_ends = _place_wires(layout, wires, self.thickest)

    def ends_of(self, qubits: np.ndarray, checks: np.ndarray) -> np.ndarray:
        """The strokes of the edges that join a qubit in one mask to a check in the other."""
        edges, ends = self.layout.strokes
        return ends[qubits[self.code.sparse.indices[edges]] & checks[self.code.edge_checks[edges]]]

    @cached_property
    def fixed(self) -> list[Marks]:
        drawing = Drawing()
        drawing.lines("wires", self._silent_ends, "faint", min(self.thickest * 0.35, 1.5))
        drawing.marks += self._skeleton
        self._checks(drawing)
        return drawing.marks

    @property
    def _skeleton(self) -> list[Marks]:
        """The marks that depend on the layout alone."""
        known = _SKELETONS.setdefault(self.layout, {})
        if self._lettered not in known:
            layout, drawing = self.layout, Drawing()
            self.seams(drawing)
            self._edge_letters(drawing)
            self._receivers(drawing)
            drawing.discs("discs", layout.qubit_at, layout.radius, "I")
            drawing.discs("discs", layout.qubit_at, layout.radius * HOLE, "paper")
            self._names(drawing)
            known[self._lettered] = drawing.marks
        return known[self._lettered]

    def truth(self, drawing: Drawing, error: np.ndarray, word: str) -> None:
        """A tag on each qubit that the error hit."""
        layout, radius = self.layout, self.layout.radius
        for pauli in (X, Y, Z):
            at = layout.qubits_at(np.flatnonzero(error == pauli))
            if self.roomy:
                plain = self.code.classical or (pauli == X and not self._lettered)
                text = {"hit": "flipped"}.get(word, word) if plain else f"{word} {LETTERS[pauli]}"
                size = min(radius * 0.55, 13.0)
                drawing.tags(at - [0, radius + size * 0.35], text, size, LETTERS[pauli])
            else:
                size = max(radius * 0.5, 5.2)
                at = at + np.array([1, -1]) * (radius * 0.6 + size * 0.55)
                drawing.discs("badges", at, size, LETTERS[pauli], line="paper", stroke=1)
                drawing.texts("captions", at, LETTERS[pauli], size * 1.5, "white", bold=True)

    def bare_wires(self, drawing: Drawing) -> None:
        """The edges with no message on them."""
        drawing.lines("wires", self.wire_ends, "I", float(np.clip(self.thickest * 0.25, 0.8, 1.5)))

    def wires(self, drawing: Drawing, llrs: np.ndarray, chosen: np.ndarray, *, alpha: float = 0.8) -> None:
        """The `chosen` strokes' messages. Width shows how sure each is, and a dashed one is negative."""
        if not chosen.any():
            return
        widths, against = self.thickest * (0.16 + 0.84 * sureness(llrs)), llrs < -1e-6
        if self.layout.style != "rows":
            widths *= np.where(against, 1.0, 0.55)  # On a big graph nearly every check is sure that all is well.
        for layer, tone, some in (("wires", "agree", chosen & ~against), ("dashes", "disagree", chosen & against)):
            drawing.lines(layer, self.wire_ends[some], tone, widths[some], alpha=alpha)

    def arrowheads(self, drawing: Drawing, llrs: np.ndarray, chosen: np.ndarray, *, upward: bool) -> None:
        """Near the node that hears each message."""
        layout, against = self.layout, llrs < -1e-6
        for tone, some in (("agree", chosen & ~against), ("disagree", chosen & against)):
            if not some.any():
                continue
            ends, size = self.wire_ends[some], min(layout.radius * 0.55, 12.0)
            length = np.linalg.norm(ends[:, 2:] - ends[:, :2], axis=1)
            short = (layout.side * 0.7 + length * 0.17 if upward else layout.radius + 2) + size
            share = np.maximum(1 - short / length, 0.45)
            drawing.arrowheads("wires", np.roll(ends, 2 * upward, axis=1), share, size, tone)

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
        guess = estimate[self.layout.qubits]
        for pauli in range(4):
            self.guess(drawing, self.layout.qubit_at[guess == pauli], pauli)

    def guess(self, drawing: Drawing, at: np.ndarray, pauli: int) -> None:
        if not len(at):
            return
        radius, letter = self.layout.radius, ("01" if self.code.classical else LETTERS)[pauli]
        if radius >= _ROOMY:
            drawing.texts("labels", at, letter, radius * 0.72, LETTERS[pauli] if pauli else "muted", bold=True)
        elif pauli:  # Too small for a letter in the hole, so the guess fills the qubit's middle.
            size = max(radius * 0.68, min(radius, 5.2))
            drawing.discs("badges", at, size, LETTERS[pauli], line="paper", stroke=radius * 0.08)
            drawing.texts("captions", at, letter, size * 1.5, "white", bold=True)

    def plain_qubits(self, drawing: Drawing, error: np.ndarray | None) -> None:
        """Before there is any belief to show, a qubit holds its own error, or a question mark if that is secret."""
        layout, radius = self.layout, self.layout.radius
        drawing.discs("discs", layout.qubit_at, radius * 0.9, "paper")
        if error is None:
            drawing.texts("labels", layout.qubit_at, "?", radius * 0.8, "muted", bold=True)
            return
        for pauli, letter in enumerate("01" if self.code.classical else LETTERS):
            at = layout.qubit_at[error[layout.qubits] == pauli]
            if pauli:
                drawing.discs("discs", at, radius, LETTERS[pauli])
            drawing.texts("labels", at, letter, radius * 0.8, "white" if pauli else "muted", bold=True)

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

    @property
    def _lattice_name_lift(self) -> list[float]:
        """From a node to the right end of its name, clear of the "!" badges."""
        radius = self.layout.radius
        return [-radius * 0.62, max(radius * 0.85, self.layout.side * 0.7 + 4) + self._lattice_name_size * 0.5]

    def lattice_name_footprints(self) -> np.ndarray:
        """As `Drawing.footprints`, for the names that a lattice shows before it is zoomed."""
        layout, size = self.layout, self._lattice_name_size
        if size < _LATTICE_NAME:
            return np.empty((0, 4))
        at, names = self._places_and_names(layout.qubits, layout.checks)
        halves = np.array([[0.3 * size * len(name), 0.5 * size] for name in names])
        return np.hstack([at + self._lattice_name_lift - halves * [1, 0], halves])

    def _places_and_names(self, qubits: np.ndarray, checks: np.ndarray) -> tuple[np.ndarray, list[str]]:
        """Of those that are drawn."""
        layout = self.layout
        qubits, checks = qubits[layout.qubit_slot[qubits] >= 0], checks[layout.check_slot[checks] >= 0]
        names = [qubit_name(self.code, qubit) for qubit in qubits] + [check_name(self.code, check) for check in checks]
        return np.vstack([layout.qubits_at(qubits), layout.checks_at(checks)]), names

    def seams(self, drawing: Drawing) -> None:
        if self.layout.period is not None:
            draw_seams(drawing, (SEAM, SEAM, HEIGHT - SEAM, HEIGHT - SEAM))

    def _edge_letters(self, drawing: Drawing) -> None:
        layout = self.layout
        if self.code.is_css or self.code.classical or not self._lettered or len(layout.strokes[0]) > 200:
            return  # The check's own letter says it all, or the tooltip does.
        letters, size = self.code.sparse.data[layout.strokes[0]], layout.letter_radius
        for pauli in (X, Y, Z):
            at, tone = layout.letter_at[letters == pauli], LETTERS[pauli]
            drawing.discs("discs", at, size, "paper", line=tone, stroke=size * 0.15, zoom=7 / (1.3 * size))
            drawing.texts("labels", at, tone, size * 1.3, tone, bold=True)

    def _checks(self, drawing: Drawing) -> None:
        layout, lit = self.layout, self.syndrome[self.layout.checks] > 0
        side, stroke = (layout.side, layout.side), float(np.clip(layout.side * 0.07, 0.7, 2.2))
        kinds = check_letters(self.code)[layout.checks] * (
            self._lettered and self.code.is_css and not self.code.classical
        )
        behind = layout.check_at[layout.checks >= measured_count(self.code)] + np.array([0.17, -0.17]) * layout.side
        drawing.boxes("boxes", behind, side, "faint", line="muted", stroke=stroke * 0.7)  # A stack: several in one.
        for kind in np.unique(kinds):
            tone = LETTERS[kind] if kind else "ink"
            for bit, fill, ink in ((0, "paper", tone), (1, "ink", "paper")):
                at = layout.check_at[(kinds == kind) & (lit == bit)]
                drawing.boxes("boxes", at, side, fill, line=fill if bit else tone, stroke=stroke)
                if kind and not self.roomy:
                    drawing.texts("labels", at, LETTERS[kind], layout.side * 0.66, ink, bold=bool(bit))
                else:
                    drawing.texts("labels", at, str(bit), layout.side * 0.52, ink if bit else "ink", bold=True)
            if kind and self.roomy:  # One letter for the check says what one on each edge would.
                corner, size = layout.check_at[kinds == kind] + np.array([-0.5, 0.5]) * layout.side, layout.side * 0.25
                drawing.discs("badges", corner, size, tone, line="paper", stroke=1.5)
                drawing.texts("captions", corner, tone, size * 1.35, "white", bold=True)

    def _names(self, drawing: Drawing) -> None:
        layout, code = self.layout, self.code
        radius, side = layout.radius, layout.side
        at, names = self._places_and_names(layout.qubits, layout.checks)
        if layout.style == "lattice":
            size = self._lattice_name_size
            drawing.texts(
                "captions", at + self._lattice_name_lift, names, size, "muted", align="right", zoom=_LATTICE_NAME / size
            )
            return
        if layout.style == "free":
            size = min(radius * 0.78, 12.0)
            drawing.texts("captions", name_places(layout, names, size), names, size, "muted")
            return
        qubits, checks = names[: len(layout.qubits)], names[len(layout.qubits) :]
        lower = layout.check_at[:, 1] < layout.bounds[3] / 2
        size = min(radius * 0.75, 15.0)
        if lower.any():
            above = max(radius * 1.15, radius + 0.8 * layout.least_letter_radius)
            drawing.tags(layout.qubit_at + [-radius, above], qubits, size * 0.9, "paper", "ink")
        else:
            drawing.texts("labels", layout.qubit_at - [0, radius + size * 1.75], qubits, size, "ink")
        gaps = np.diff(np.sort(layout.check_at[lower == (lower.mean() > 0.5), 0]))
        room = gaps.min(initial=190.0)
        if code.sparse_products is not None:
            formulas = [check_formula(code, check) for check in layout.checks]
            checks = formulas if 1.75 * room / max(map(len, formulas), default=1) >= 10 else checks
            room *= 1.17
        elif self._lettered and code.n <= LONGEST_SPELLED and room > 8.4 * (code.n + 5):
            rows = code.sparse[layout.checks].toarray()
            spelled = [paulis.dense_text(row > 0 if code.classical else row, classical=code.classical) for row in rows]
            checks = [f"{name} = {row}" for name, row in zip(checks, spelled, strict=True)]
        size = min(1.5 * room / max(map(len, checks), default=1), 15.0)
        lift = np.where(lower, -1, 1)[:, None] * np.array([0, side * 0.7 + 20])
        drawing.texts("labels", layout.check_at + lift, checks, size, "ink")

    def _receivers(self, drawing: Drawing) -> None:
        layout = self.layout
        if not len(layout.receivers):
            return
        letters, radius = receiver_paulis(self.code.sparse_x, self.code.sparse_z)[layout.checks], layout.radius * 0.5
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
    wanted = code.edge_checks[edges].astype(np.int64) * code.n + code.sparse.indices[edges]
    first, after = (np.searchsorted(keys[order], wanted, side) for side in ("left", "right"))
    single, double = after - first == 1, after - first == 2
    step = ends[double, 2:] - ends[double, :2]
    shift = np.tile(step[:, ::-1] * [1, -1] / np.linalg.norm(step, axis=1, keepdims=True), 2) * thickest * 0.55
    carried = order[np.concatenate([first[single], first[double], first[double] + 1])]
    return carried, np.vstack([ends[single], ends[double] + shift, ends[double] - shift]), ends[after == first]
