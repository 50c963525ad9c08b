"""Draws what a strategy did: its picture, the priors that it changed, and the qubits that stay pinned."""

from collections.abc import Sequence

import numpy as np

from explorer.engine.graphs import Graph
from explorer.engine.strategy import Picture
from explorer.scene.drawing import Drawing
from explorer.scene.graph_marks import GraphPainter
from explorer.scene.moments import Moment

_MOST_NUMBERS = 60
_FAINTEST_WEIGHT = 0.04
"""Pseudocodeword weights below this share of the largest are not drawn."""


def draw_lasting(painter: GraphPainter, drawing: Drawing, moment: Moment) -> None:
    """A frame round each pinned qubit, and a star on each whose prior is no longer the channel's."""
    layout, (changed, pinned) = painter.layout, moment.bent
    radius = layout.radius
    drawing.discs("badges", layout.qubits_at(pinned), radius * 1.04, "", line="ink", stroke=max(radius * 0.13, 1.6))
    if painter.roomy:
        drawing.tags(layout.qubits_at(pinned) + [0, radius * 1.1], "pinned", min(radius * 0.5, 11), "ink", "paper")
    if len(changed) <= len(layout.qubits) / 2 or painter.roomy:
        at, size = layout.qubits_at(changed) + radius * 0.8, max(radius * 0.28, 4.8)
        drawing.discs("badges", at, size, "shade", line="paper", stroke=1)
        drawing.texts("captions", at, "★", size * 1.5, "paper")


def draw_picture(painter: GraphPainter, drawing: Drawing, moment: Moment, *, rescale: bool) -> None:
    assert moment.told
    layout, (event, picture) = painter.layout, moment.told
    graph = event.graph
    own_checks = _mask(graph.rows, layout.code.m)
    if picture.values is not None and picture.pseudocodeword:
        _pseudocodeword(painter, drawing, graph, picture, own_checks, rescale)
    elif picture.values is not None:
        shown = _by_qubit(graph, picture.values)[layout.qubits]
        _shade(drawing, layout.qubit_at, shown, layout.radius, numbered=not picture.labels)
    if picture.check_values is not None:
        values = np.full(layout.code.m, np.nan)
        values[graph.rows] = picture.check_values[: len(graph.rows)]
        _shade(drawing, layout.check_at, values[layout.checks], layout.side * 0.7, numbered=True)
    for path in picture.paths:
        qubits = graph.qubits[list(path)]
        painter.glow(drawing, painter.ends_of(_mask(qubits, layout.code.n), own_checks), "glow", 1.0)
        painter.spotlight(drawing, qubits, [], "glow")
    qubits, checks = _qubits(graph, picture.variables), _checks(graph, picture.checks)
    painter.spotlight(drawing, qubits, checks, "glow")
    if len(checks) <= 2:
        painter.glow(drawing, painter.ends_of(_mask(qubits, layout.code.n), _mask(checks, layout.code.m)), "glow")
    for at, size in (
        (layout.qubits_at(_qubits(graph, picture.dropped_variables)), layout.radius * 1.1),
        (layout.checks_at(_checks(graph, picture.dropped_checks)), layout.side * 0.8),
    ):
        drawing.discs("badges", at, size, "paper", alpha=0.7)
        drawing.texts("captions", at, "✕", max(size * 1.9, 9), "ink", bold=True)
    labels = {int(graph.qubits[variable]): label for variable, label in reversed(list(picture.labels.items()))}
    labels = {qubit: label for qubit, label in labels.items() if layout.qubit_slot[qubit] >= 0}
    size = float(np.clip(layout.radius * 0.6, 9.5, 13))
    at = layout.qubits_at(list(labels)) + [0, layout.radius + size * 0.6]
    drawing.tags(at, list(labels.values()), size, "ink", "paper")


def draw_new_priors(painter: GraphPainter, drawing: Drawing, moment: Moment, rings: np.ndarray) -> None:
    """Put the new priors in `rings`, [qubit, Pauli], and draw the old ones as thin rings around them."""
    layout, (qubits, before, after) = painter.layout, moment.prior_change
    rings[qubits], drawn = after, layout.qubit_slot[qubits] >= 0
    radii = (layout.radius * 1.1, layout.radius * 1.1 + max(layout.radius * 0.14, 2))
    painter.rings(drawing, layout.qubits_at(qubits), before[drawn], radii, whole=True)


def pseudocodeword_unit(weights: np.ndarray) -> float:
    """The unit in which the visible weights come closest to small whole numbers."""
    seen = weights[weights > _FAINTEST_WEIGHT * weights.max()]
    if not len(seen):
        return 1.0
    counts = [np.round(seen / seen.max() * largest) for largest in range(1, 9)]
    units = [float(seen @ count / (count @ count)) for count in counts]
    misses = [np.abs(seen - count * unit).mean() / unit + (count == 0).mean() for count, unit in zip(counts, units)]  # noqa: B905
    return units[int(np.argmin(np.array(misses) + 0.01 * np.arange(8)))]


def _pseudocodeword(
    painter: GraphPainter, drawing: Drawing, graph: Graph, picture: Picture, own_checks: np.ndarray, rescale: bool
) -> None:
    assert picture.values is not None
    layout, weights = painter.layout, np.nan_to_num(_by_qubit(graph, picture.values))
    top = max(weights.max(), 1e-9)
    seen = weights > _FAINTEST_WEIGHT * top
    edges, ends = layout.strokes
    qubits = layout.code.checks.indices[edges]
    strokes = seen[qubits] & own_checks[layout.code.edge_checks[edges]]
    drawing.lines("wires", ends[strokes], "shade", painter.thickest * (0.4 + 1.6 * weights[qubits[strokes]] / top))
    drawn = np.flatnonzero(seen & (layout.qubit_slot >= 0))
    if len(drawn) <= _MOST_NUMBERS:
        unit = pseudocodeword_unit(weights)
        words = [f"{round(w / unit)}" if rescale else f"{w:.2f}".removeprefix("0") for w in weights[drawn]]
        drawing.tags(layout.qubits_at(drawn), words, float(np.clip(layout.radius * 0.9, 9, 14)), "shade", "paper")


def _shade(drawing: Drawing, at: np.ndarray, values: np.ndarray, radius: float, *, numbered: bool) -> None:
    known = np.isfinite(values)
    if not known.any():
        return
    at, values = at[known], values[known]
    depth = (values - values.min()) / max(np.ptp(values), 1e-12) if np.ptp(values) > 1e-4 else np.full(len(at), 0.5)
    drawing.discs("halos", at, radius + float(np.clip(radius * 0.5, 1, 9)), "shade", alpha=0.06 + 0.7 * depth)
    if numbered and len(at) <= _MOST_NUMBERS and radius >= 9:
        size = float(np.clip(radius * 0.6, 9, 13))
        drawing.tags(at + [0, radius + size * 0.6], [f"{value:.2f}" for value in values], size, "shade", "paper")


def _by_qubit(graph: Graph, values: np.ndarray) -> np.ndarray:
    """A qubit with several bits shows the largest of their values."""
    return np.fmax.reduce(np.asarray(values, float).reshape(graph.code.n, -1), axis=1)


def _qubits(graph: Graph, variables: Sequence[int] | np.ndarray) -> np.ndarray:
    return np.unique(graph.qubits[np.asarray(variables, int)])


def _checks(graph: Graph, checks: Sequence[int] | np.ndarray) -> np.ndarray:
    own = np.asarray(checks, int)
    return graph.rows[own[own < len(graph.rows)]]


def _mask(members: np.ndarray, total: int) -> np.ndarray:
    return np.bincount(members, minlength=total) > 0
