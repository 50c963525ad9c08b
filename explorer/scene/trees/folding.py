"""Which part of a computation tree is drawn, and on which cell of a grid. The rest is folded into fans."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from explorer.analysis.trees import Branch, ComputationTrees
from explorer.codes.names import qubit_name, qubit_word
from explorer.codes.paulis import LETTERS
from explorer.engine.graphs import Graph

REACH = 5
"""Checks drawn on each side of the root, unless the reader opens more."""
_MOST_WHOLE, _MOST_ROWS, _MOST_COLUMNS = 40, 7, 31
_OPENED_AT_ONCE = 4
_MOST_OPENED = 40

Outline = dict[int, tuple[float, float]]
"""The lowest and highest row taken in each column."""


@dataclass(eq=False)
class Twig:
    """A branch that is drawn."""

    branch: Branch
    path: str
    """The names from the root to it, with dots between."""
    parent: "Twig | None" = None
    on_line: bool = False
    """On the line that runs through the root."""
    children: list["Twig"] = field(default_factory=list)
    folded: list[Branch] = field(default_factory=list)
    """Its other children, the most eventful first."""
    column: int = 0
    row: float = 0.0

    def walk(self) -> Iterator["Twig"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def fan_hangs(self) -> bool:
        """Otherwise it points outwards, in the place of the children."""
        return bool(self.children) or self.parent is None


def node_label(graph: Graph, branch: Branch) -> str:
    """A qubit that has several bits in the graph is followed by the bit's letter."""
    if branch.is_check:
        return graph.check_name(branch.node) if branch.node < len(graph.rows) else "tie"
    name = qubit_name(graph.code, graph.qubits[branch.node])
    if graph.bits is None or graph.variables <= graph.code.n:
        return name
    return name + LETTERS[graph.bits[branch.node]].lower()


def variable_word(graph: Graph) -> str:
    return "bit" if graph.variables > graph.code.n else qubit_word(graph.code)


def unfold(
    trees: ComputationTrees, root: Branch, loop: tuple[list[int], list[int]], interest: np.ndarray, opened: str
) -> Twig:
    """All of a small tree. Of a larger one, the `loop` unrolled both ways, the flips beside it, and what is `opened`.

    With no loop, the line follows the variables with the most `interest`.
    """
    unfolder = _Unfolder(trees, interest)
    if trees.size(root) <= _MOST_WHOLE:
        top = unfolder.twig(root, None)
        sides = [*loop[1][:1], *loop[1][-1:]]  # As the line will have them, so that nothing swaps sides as it grows.
        top.folded.sort(key=lambda check: sides.index(check.node) if check.node in sides else 2)
        for twig in top.walk():
            unfolder.open(twig, len(twig.folded))
        cells = _arrange(top)
        if np.ptp(cells[:, 0]) < _MOST_COLUMNS and np.ptp(cells[:, 1]) < _MOST_ROWS:
            return top
    top, (variables, checks) = unfolder.twig(root, None), loop
    top.on_line = True
    onwards = [node for pair in zip(checks, np.roll(variables, -1).tolist(), strict=True) for node in pair]
    backwards = [node for pair in zip(checks[::-1], variables[::-1], strict=True) for node in pair]
    for route in (onwards, backwards):
        unfolder.follow(top, route)
    unfolder.open(top, len(top.folded) if len(top.folded) <= 2 else 0)
    for twig in list(top.walk()):
        if twig.branch.is_check and sum(map(trees.flips_its_parent, twig.folded)) == 1:
            unfolder.open(twig, 1)
    clicks = Counter(opened.split(",")[-_MOST_OPENED:])
    for twig in top.walk():
        unfolder.open(twig, _OPENED_AT_ONCE * clicks[twig.path])
    _arrange(top)
    return top


class _Unfolder:
    def __init__(self, trees: ComputationTrees, interest: np.ndarray) -> None:
        self._trees, self._interest = trees, interest

    def twig(self, branch: Branch, parent: Twig | None) -> Twig:
        label = node_label(self._trees.graph, branch)
        folded = sorted(self._trees.children(branch), key=self._eventfulness, reverse=True)
        return Twig(branch, f"{parent.path}.{label}" if parent else label, parent, folded=folded)

    def open(self, twig: Twig, count: int) -> None:
        twig.children += [self.twig(branch, twig) for branch in twig.folded[:count]]
        del twig.folded[:count]

    def follow(self, twig: Twig, route: list[int]) -> None:
        for level in range(2 * REACH):
            if not twig.folded:
                return
            place = [branch.node for branch in twig.folded].index(route[level % len(route)]) if route else 0
            twig.children.append(self.twig(twig.folded.pop(place), twig))
            twig = twig.children[-1]
            twig.on_line = True

    def _eventfulness(self, branch: Branch) -> tuple[bool, float]:
        if branch.is_check:
            near = self._interest[self._trees.graph.neighbours(branch.node)]
            return self._trees.is_lit(branch.node), float(near.sum())
        return self._trees.flips_its_parent(branch), float(self._interest[branch.node])


def _arrange(root: Twig) -> np.ndarray:
    """Gives every twig its cell, with the root's children to its right and left in turn. Returns the cells."""
    for side, children in ((1, root.children[::2]), (-1, root.children[1::2])):
        _stack(children, straight=root.on_line)
        for twig in (twig for child in children for twig in child.walk()):
            assert twig.parent
            twig.column, twig.row = twig.parent.column + side, twig.parent.row + twig.row
    return np.array([(twig.column, twig.row) for twig in root.walk()])


def _stack(children: list[Twig], *, straight: bool) -> Outline:
    """Sets each one's row, from its parent's. If `straight`, the first stays level and the rest go above and below."""
    taken: Outline = {}
    for index, child in enumerate(children):
        own = {column + 1: span for column, span in _stack(child.children, straight=child.on_line).items()}
        own[0] = (-1.0 if child.folded and child.fan_hangs else 0.0, 0.0)
        if child.folded and not child.fan_hangs:
            own[1] = (0.0, 0.0)
        shared = [(taken[column], own[column]) for column in own if column in taken]
        if straight and index % 3:  # Fans hang below the line, so there is more room above it.
            child.row = max(above[1] - span[0] + 1 for above, span in shared)
        else:
            child.row = min((below[0] - span[1] - 1 for below, span in shared), default=0.0)
        for column, (low, high) in own.items():
            lowest, highest = taken.get(column, (np.inf, -np.inf))
            taken[column] = (min(lowest, low + child.row), max(highest, high + child.row))
    lift = 0.0 if straight or not children else -children[-1].row / 2
    for child in children:
        child.row += lift
    return {column: (low + lift, high + lift) for column, (low, high) in taken.items()}
