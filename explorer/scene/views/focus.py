"""The part of a large code that is worth drawing: the trouble, or the surroundings of a selection."""

import numpy as np

from explorer.codes.code import Code
from explorer.engine.trace import Trace
from explorer.errors import InputError
from explorer.scene.graph_view import Chip, Switch
from explorer.scene.layout.layouts import (
    MOST_IN_A_ROW,
    Layout,
    can_draw_whole,
    checks_of_kind,
    free_layout,
    lattice_layout,
    rows_layout,
)
from explorer.scene.run import Run
from explorer.scene.tanner_view import TannerView
from explorer.scene.trouble import troubled_qubits
from explorer.scene.view import View, nodes_of, read_selections

_BUDGETS = {1: (12, 30, 48), 2: (30, 42, 96), 3: (56, 64, 170)}
"""For each radius, the most qubits, checks and edges that stay legible."""
_LATTICE_REACH = 7
"""Trouble more half cells than this from the worst qubit is another story."""


class Focus(TannerView):
    name, title, rank = "focus", "Close-up", 3
    _left_out = 0
    """Nodes within the radius that are not drawn."""

    @classmethod
    def offered(cls, run: Run, view: View) -> bool:
        return run.case.code.n > 30 or not can_draw_whole(run.case.code)

    def lay_out(self) -> Layout:
        code, view, trouble = self.code, self.view, self.run.trouble
        around = nodes_of(read_selections(view.around, code))
        if code.lattice is not None:
            return _lattice_window(code, checks_of_kind(code, self.checks_shown), view.radius, trouble[0], around)
        layout, self._left_out = _focus_layout(self.run.trace, view.radius, trouble, around)
        if not len(layout.qubits):
            raise InputError(f"{view.around} touches no qubit, so there is nothing around it to draw.")
        return layout

    def controls(self) -> list[Switch | Chip]:
        view, chosen = self.view, self.chosen.text(self.code) if self.chosen else ""
        controls: list[Switch | Chip] = [Switch("radius", "Radius", {size: size for size in "123"}, str(view.radius))]
        if chosen and chosen != view.around:
            controls.append(Chip(f"Centre on {chosen}", {"around": chosen}))
        elif view.around:
            controls.append(Chip("Centre on the trouble", {"around": ""}))
        if self._left_out:
            hint = "The nodes that matter least are not drawn. BP still runs on the whole graph."
            controls.append(Chip(f"{self._left_out} left out", {}, hint))
        return controls + (self.check_switch() if self.code.lattice is not None else [])


def _focus_layout(
    trace: Trace, radius: int, scores: tuple[np.ndarray, np.ndarray], around: tuple[list[int], list[int]]
) -> tuple[Layout, int]:
    """The layout, and how many nodes within the radius were left out to keep it legible."""
    code, (qubit_scores, check_scores) = trace.code, scores
    touching = code.checks.astype(bool).astype(np.int32)
    chosen_qubits, chosen_checks = np.zeros(code.n, bool), np.zeros(code.m, bool)
    chosen_qubits[around[0]], chosen_checks[around[1]] = True, True
    if around[1]:
        _add_best(chosen_qubits, touching.T @ chosen_checks, qubit_scores, _BUDGETS[1][0], np.inf)
    elif not around[0]:
        _grow_trouble(chosen_qubits, touching, qubit_scores)
    # A check that carries no messages is drawn only if it holds much of the trouble together, as a split one does.
    relevant = np.isin(np.arange(code.m), trace.wires.checks) | (touching @ chosen_qubits >= 3)
    left_out = 0
    for ring in range(1, radius + 1):
        most_qubits, most_checks, most_edges = _BUDGETS[ring]
        left_out = 0
        if ring > 1:
            spare = (most_edges - touching[chosen_checks][:, chosen_qubits].nnz) * 0.6
            left_out += _add_best(chosen_qubits, touching.T @ chosen_checks, qubit_scores, most_qubits, spare)
        spare = most_edges - touching[chosen_checks][:, chosen_qubits].nnz
        left_out += _add_best(chosen_checks, touching @ chosen_qubits * relevant, 2 * check_scores, most_checks, spare)
    qubits, checks = np.flatnonzero(chosen_qubits), np.flatnonzero(chosen_checks)
    tangled = touching[checks][:, qubits].nnz > 1.5 * (len(qubits) + len(checks))
    in_rows = tangled and len(qubits) <= MOST_IN_A_ROW and len(checks) <= 2 * MOST_IN_A_ROW
    return (rows_layout if in_rows or not len(checks) else free_layout)(code, qubits, checks), left_out


def _lattice_window(
    code: Code, checks: np.ndarray, radius: int, scores: np.ndarray, around: tuple[list[int], list[int]]
) -> Layout:
    """On a lattice, the focus view is a closer look at the same lattice."""
    lattice = code.lattice
    assert lattice is not None
    chosen = np.vstack([lattice.qubits[around[0]], lattice.checks[around[1]]])
    places = chosen if len(chosen) else lattice.qubits[troubled_qubits(scores, 24)]
    offsets = places - places[0]
    if lattice.period:
        offsets = (offsets + lattice.period // 2) % lattice.period - lattice.period // 2
    offsets = offsets[np.abs(offsets).max(axis=1) <= _LATTICE_REACH]
    cells = int(np.ptp(offsets, axis=0).max()) + 3 + 4 * radius
    middle = places[0] + (offsets.min(axis=0) + offsets.max(axis=0)) / 2
    return lattice_layout(code, checks, np.round(middle - (cells - 1) / 2).astype(int), cells)


def _grow_trouble(chosen: np.ndarray, touching: np.ndarray, scores: np.ndarray) -> None:
    """Start at the worst qubit and prefer its neighbours, so that widespread trouble shows as one connected piece."""
    candidates = troubled_qubits(scores, 200)
    rows = touching[:, candidates]
    shared = (rows.T @ rows).toarray()
    taken = np.zeros(len(candidates), bool)
    for _ in range(min(_BUDGETS[1][0], len(candidates))):
        merit = scores[candidates] * (1 + np.sqrt(np.minimum(shared @ taken, 4)))
        taken[np.argmax(np.where(taken, -1, merit))] = True
    chosen[candidates[taken]] = True


def _add_best(chosen: np.ndarray, links: np.ndarray, scores: np.ndarray, most: int, spare_edges: float) -> int:
    """Add the linked nodes that matter most, within the budgets. Returns how many were passed over."""
    waiting = np.flatnonzero((links > 0) & ~chosen)
    waiting = waiting[np.argsort(-(scores[waiting] + 0.6 * np.minimum(links[waiting], 2)), kind="stable")]
    taken = waiting[np.cumsum(links[waiting]) <= spare_edges][: max(most - chosen.sum(), 0)]
    chosen[taken] = True
    return len(waiting) - len(taken)
