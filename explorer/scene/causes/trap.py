"""A trapping set: the qubits that BP gets wrong, the checks that notice, and the checks that hold the mistake."""

import numpy as np

from explorer.codes.names import check_word
from explorer.scene.causes.picture import CausePicture, counted, footnote, seeing_checks
from explorer.scene.drawing import Drawing
from explorer.scene.graph_marks import GraphPainter
from explorer.scene.layout.layouts import HEIGHT, Layout
from explorer.scene.layout.pieces import piece_layout
from explorer.support.caching import cached_property

_MOST_QUBITS = 40
_KEY = 482.0


class Trap(CausePicture):
    def lay_out(self) -> Layout:
        qubits, mistake = np.array(self.found.qubits, int), self.found.operator
        beside = self.code.checks[list(self.found.checks)].indices
        qubits = qubits[np.argsort(~np.isin(qubits, beside), kind="stable")][:_MOST_QUBITS]
        if mistake is None:
            checks = np.array(self.found.checks[: 2 * _MOST_QUBITS])
        else:
            checks = seeing_checks(self.code, mistake * np.isin(np.arange(self.code.n), qubits))
        return piece_layout(self.code, qubits.tolist(), checks.tolist(), (0, 18, _KEY - 14, HEIGHT))

    def draw(self, drawing: Drawing, painter: GraphPainter) -> None:
        layout, found, check = painter.layout, self.found, check_word(self.code)
        hidden = len(found.qubits) - len(layout.qubits)
        footnote(drawing, f"Not drawn: {counted(hidden, self.unit)} of the set, with their {check}s." * bool(hidden))
        if found.operator is None:
            words = (
                f"BP rests on a guess that leaves {counted(len(found.checks), check)} frustrated. "
                "Only the true error would show which of these it has wrong."
            )
            drawing.paragraph([_KEY, HEIGHT - 40], words, 13.5, "ink", 26, align="left")
            return
        odd = np.isin(layout.checks, found.checks)
        for chosen, tone in ((odd, "alarm-soft"), (~odd, "glow")):
            drawing.discs(
                "halos",
                layout.check_at[chosen],
                layout.side * 1.05 + 1,
                tone,
                line="alarm" * (tone != "glow"),
                stroke=1,
            )
        title = f"A ({len(found.qubits)}, {len(found.checks)}) trapping set"
        drawing.texts("labels", [_KEY, HEIGHT - 20], title, 16, "ink", bold=True, align="left")
        even = len(seeing_checks(self.code, found.operator)) - len(found.checks)
        entries = [
            (counted(len(found.qubits), self.unit), f"BP keeps getting wrong: {self._mistake_words}.", ""),
            (
                counted(len(found.checks), check),
                "An odd number of the mistakes: the guess does not fit here.",
                "alarm-soft",
            ),
            (
                counted(even, check),
                "An even number, which cancel. The wrong guess fits here, and is held in place.",
                "glow",
            ),
        ]
        for index, (heading, words, tone) in enumerate(entries[: 3 if even else 2]):
            at = np.array([_KEY + 12, HEIGHT - 66 - 104 * index])
            if tone:
                drawing.discs("halos", at, 12, tone, line="alarm" * (tone != "glow"), stroke=1)
                drawing.boxes("boxes", at, (11, 11), "paper", line="ink", stroke=1)
            else:
                drawing.discs("discs", at, 8, "paper", line="I", stroke=4)
            drawing.texts("labels", at + [20, 0], heading, 14.5, "ink", bold=True, align="left")
            drawing.paragraph(at + [-12, -26], words, 13, "muted", 27, align="left")

    @cached_property
    def _mistake_words(self) -> str:
        assert self.run.trace.error is not None
        hit = int(np.count_nonzero(self.run.trace.error[list(self.found.qubits)]))
        clean = len(self.found.qubits) - hit
        return " and ".join([f"{hit} that the error hit"] * bool(hit) + [f"{clean} that it spared"] * bool(clean))
