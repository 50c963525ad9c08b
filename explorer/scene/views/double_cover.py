"""Draws the double cover behind a pseudocodeword: two configurations side by side, each above its projection."""

import textwrap

import numpy as np
from markupsafe import Markup

from explorer.analysis.covers import Configuration, DoubleCover
from explorer.codes.code import Code
from explorer.codes.names import check_name
from explorer.scene.drawing import Drawing, Marks
from explorer.scene.graph_view import GraphView
from explorer.scene.layout.arranging import spread_graph
from explorer.scene.layout.layouts import HEIGHT, WIDTH, Layout, can_draw_whole
from explorer.scene.moments import Moment
from explorer.scene.run import Run
from explorer.scene.text.explaining import Explanation
from explorer.scene.text.legend import Legend
from explorer.scene.view import View
from explorer.support.caching import cached_property

_PANEL = (WIDTH / 2 - 66, 128.0)
_COVER_LEVEL, _PROJECTION_LEVEL = 300.0, 118.0


class Cover(GraphView):
    name, title, rank = "cover", "Double cover", 4

    @classmethod
    def applies(cls, run: Run, view: View) -> bool:
        return not view.compare and run.cover is not None

    @classmethod
    def offered(cls, run: Run, view: View) -> bool:
        return can_draw_whole(run.case.code) and cls.applies(run, view)

    def lay_out(self) -> Layout:
        """A cover's nodes are copies, so none of them can be selected."""
        nothing, nowhere = np.empty(0, int), np.empty((0, 2))
        return Layout(self.code, "free", nothing, nowhere, nothing, nowhere, 10.0, 16.0)

    def marks(self, moment: Moment, explanations: list[Explanation] | None) -> list[Marks]:
        return self._marks

    def legend(self, moment: Moment, explanations: list[Explanation] | None) -> Legend:
        edges = (("weight", "in the configuration"), ("solid", "not in it"), ("", "an edge is a qubit"))
        return (("lit", "syndrome 1"), *edges)

    def sentence(self, moment: Moment) -> Markup:
        return Markup(
            "<b>A double cover.</b> BP sees only neighbours, so it cannot tell the graph from two linked copies of it, "
            "nor the left picture from the right."
        )

    @cached_property
    def _marks(self) -> list[Marks]:
        assert self.run.cover
        return cover_marks(self.code, self.run.cover)


def cover_marks(code: Code, cover: DoubleCover) -> list[Marks]:
    checks, ends = np.unique(cover.ends, return_inverse=True)
    ends = ends.reshape(-1, 2)
    places = _places(code, checks, ends)
    if np.ptp(places[:, 1]) > np.ptp(places[:, 0]):
        places = places[:, ::-1]
    pitch = min(*(np.array(_PANEL) / (np.ptp(places, axis=0) + 0.3)), 100.0)
    places = (places - (places.min(axis=0) + places.max(axis=0)) / 2) * pitch
    drawing = Drawing()
    drawing.lines("wires", [WIDTH / 2, 4, WIDTH / 2, HEIGHT - 4], "faint", 1)
    for column, (title, configuration) in enumerate(
        (("A real error", cover.valid), ("A pseudocodeword", cover.invalid))
    ):
        middle = WIDTH * (1 + 2 * column) / 4
        drawing.texts("labels", [middle, HEIGHT - 12], title, 16, "ink", bold=True)
        drawing.texts("labels", [middle, HEIGHT - 33], "in the two copies", 12.5, "muted")
        drawing.texts("labels", [middle, 208], "↓  the mean of the copies", 12.5, "muted")
        _draw(drawing, code, cover, configuration, (checks, ends), places + [middle, 0], pitch)
        lines = textwrap.wrap(configuration.sentence.replace("Below, ", "In the mean, "), 56)
        drawing.texts("labels", [[middle, 40 - 14 * row] for row in range(len(lines))], lines, 12, "ink")
    return drawing.marks


def _draw(
    drawing: Drawing,
    code: Code,
    cover: DoubleCover,
    configuration: Configuration,
    graph: tuple[np.ndarray, np.ndarray],
    places: np.ndarray,
    pitch: float,
) -> None:
    (checks, ends), side = graph, min(pitch * 0.22, 17.0)
    lit, width = np.isin(checks, cover.lit), min(pitch * 0.09, 6.0)

    def nodes(at: np.ndarray) -> None:
        drawing.boxes("boxes", at[~lit], (side, side), "paper", line="muted", stroke=1.2)
        drawing.boxes("boxes", at[lit], (side, side), "ink", line="ink", stroke=1.2)

    copies = places + [0, _COVER_LEVEL] + np.array([-1, 1])[:, None, None] * pitch * 0.14
    for copy in (0, 1):
        lines = np.hstack([copies[copy, ends[:, 0]], copies[copy ^ cover.crossed, ends[:, 1]]])
        used = configuration.used[:, copy]
        drawing.lines("glows", lines[~used], "agree", 1.2, alpha=0.6)
        drawing.lines("wires", lines[used], "shade", width)
        nodes(copies[copy])
    below, weights = places + [0, _PROJECTION_LEVEL], configuration.pseudocodeword
    lines = below[ends].reshape(-1, 4)
    drawing.lines("glows", lines[weights == 0], "agree", 1.2, alpha=0.6)
    drawing.lines("wires", lines, "shade", width * weights)
    nodes(below)
    words = ["1" if weight == 1 else "½" for weight in weights[weights > 0]]
    drawing.tags(below[ends].mean(axis=1)[weights > 0], words, min(pitch * 0.28, 14.0), "paper", "ink")
    names = [check_name(code, check) for check in checks[lit]]
    drawing.texts("labels", below[lit] + [side * 0.35, side * 0.5 + 8], names, 11, "muted", align="left")


def _places(code: Code, checks: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Places about one unit apart. A torus is cut open where these checks leave the widest gap."""
    if code.lattice is None:
        incidence = (np.arange(len(checks))[:, None, None] == ends).any(axis=2)
        return spread_graph(incidence, (600, 300), 50)[len(ends) :] / 100
    cells, period = code.lattice.checks[checks], code.lattice.period
    for axis in range(2) if period else ():
        taken = np.unique(cells[:, axis])
        start = taken[np.argmax(np.diff(taken, prepend=taken[-1] - period))]
        cells[:, axis] = (cells[:, axis] - start) % period
    return cells * [0.5, -0.5]
