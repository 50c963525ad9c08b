"""The seeded parts of the constructions. Catalogue codes come from here, so what a seed gives must never change."""

import numpy as np

from explorer.codes import gf2
from explorer.codes.sparse import Sparse, from_entries, from_rows
from explorer.errors import InputError
from explorer.support import random
from explorer.support.carried import carried
from explorer.support.jit import checkpoint, compiled

DELETIONS = ("random", "min-var", "min-max")
_CONSTRUCTION = 2**32
"""A purpose that no decoder's draws have."""
_OFFSETS, _ROWS, _EDGES, _LABELS, _SOCKETS, _SWAPS = range(6)
_BICYCLE_DRAWS = 4
_MOST_SWAPS = 1000


def _uniform(seed: int, what: int, count: int, attempt: int = 0) -> np.ndarray:
    return random.uniform(seed, np.array([attempt]), (_CONSTRUCTION, what), count)[0]


def bicycle_checks(size: int, rows: int, weight: int, delete: str, seed: int) -> Sparse:
    """`rows` independent rows of [C | Cᵀ], where the circulant C has this size and row weight."""
    for attempt in range(_BICYCLE_DRAWS):
        offsets = _difference_set(size, _uniform(seed, _OFFSETS, weight, attempt))
        every = np.arange(size)[:, None]
        columns = np.hstack([(every - offsets) % size, size + (every + offsets) % size])
        full = from_rows(np.full(size, 2 * weight), columns.ravel(), 1, 2 * size)
        order = np.argsort(_uniform(seed, _ROWS, size, attempt), kind="stable")
        kept = np.arange(rows) if delete == "random" else _level_columns(full[order], rows, delete)
        checks = full[np.sort(order[kept])]
        if gf2.rank(checks) == rows:
            return checks
    raise InputError(
        f"No bicycle code with k = {2 * (size - rows)} came of this seed: its checks were not independent. "
        "Raise k, or try another weight or seed."
    )


def _difference_set(size: int, chances: np.ndarray) -> np.ndarray:
    """Offsets whose differences repeat as seldom as a greedy choice can manage, so that checks overlap little."""
    offsets: list[int] = []
    seen = np.zeros(size, np.int64)
    for chance in chances:
        gaps = (np.arange(size)[:, None] - np.array(offsets, np.int64)) % size
        gaps = np.sort(np.hstack([gaps, -gaps % size]), axis=1)
        repeats = seen[gaps].sum(axis=1) + (gaps[:, 1:] == gaps[:, :-1]).sum(axis=1)
        repeats[offsets] = np.iinfo(np.int64).max
        best = np.flatnonzero(repeats == repeats.min())
        offsets.append(int(best[int(chance * len(best))]))
        np.add.at(seen, gaps[offsets[-1]], 1)
    return np.array(offsets)


def _level_columns(matrix: Sparse, rows: int, delete: str) -> np.ndarray:
    """The rows left after deleting, one by one, the first row whose loss leaves the column weights most level."""
    weights = matrix.degrees
    alive = np.arange(matrix.shape[0])
    while len(alive) > rows:
        best = alive
        if delete == "min-max":
            lightest, heaviest = weights == weights.min(), weights == weights.max()
            lowered = matrix @ lightest
            best = _least(best, (lowered > 0).astype(int) - (matrix @ heaviest == heaviest.sum()))
            best = _least(best, lowered)
        row = _least(best, -(matrix @ weights))[0]  # Lowering the heaviest columns leaves the least variance.
        weights[matrix.row(row)] -= 1
        alive = alive[alive != row]
    return alive


def _least(rows: np.ndarray, scores: np.ndarray) -> np.ndarray:
    return rows[scores[rows] == scores[rows].min()]


def rewired(matrix: Sparse, seed: int) -> Sparse:
    """A random matrix in which each row and each column has as many of each value as it has here.

    The columns are dealt out afresh among the entries of one value. An edge that comes twice is swapped with another.
    """
    rows, columns, width = matrix.nonzero()[0], matrix.indices.copy(), matrix.shape[1]
    alike = np.argsort(matrix.data, kind="stable")
    columns[alike] = columns[np.lexsort((_uniform(seed, _SOCKETS, matrix.nnz), matrix.data))]
    first, end = (np.searchsorted(matrix.data[alike], matrix.data, side) for side in ("left", "right"))
    for attempt in range(_MOST_SWAPS):
        keys = rows.astype(np.int64) * width + columns
        order = np.argsort(keys, kind="stable")
        ordered = keys[order]
        doubled = order[1:][ordered[1:] == ordered[:-1]]
        if not len(doubled):
            return from_entries(rows, columns, matrix.data, matrix.shape)
        chances = _uniform(seed, _SWAPS, len(doubled), attempt)
        others = alike[first[doubled] + (chances * (end - first)[doubled]).astype(np.intp)]
        for one, other in zip(doubled.tolist(), others.tolist(), strict=True):
            columns[one], columns[other] = columns[other], columns[one]
    raise InputError("No graph without double edges came of these degrees. Use more bits, or lighter checks.")


def gf4_labels(matrix: Sparse, seed: int) -> Sparse:
    """The matrix with each one replaced by 1, 2 or 3 at random."""
    labels = 1 + (3 * _uniform(seed, _LABELS, matrix.nnz)).astype(np.uint8)
    return matrix.with_data(labels)


@carried
def grow_edges(degrees: list[int], checks: int, seed: int) -> list[int]:
    """The check of each edge, listed bit by bit (Hu, Eleftheriou and Arnold's progressive edge growth)."""
    starts = np.concatenate([[0], np.cumsum(degrees)])
    return list(map(int, _grow(starts, np.argsort(degrees, kind="stable"), checks, _uniform(seed, _EDGES, starts[-1]))))


@compiled
def _grow(starts: np.ndarray, order: np.ndarray, checks: int, chances: np.ndarray) -> np.ndarray:
    edges = len(chances)
    full = -(-edges // checks)
    edge_check, edge_bit, next_edge = np.full(edges, -1), np.full(edges, -1), np.full(edges, -1)
    last_edge, load = np.full(checks, -1), np.zeros(checks, np.int64)
    distance, queue = np.empty(checks, np.int64), np.empty(checks, np.int64)
    for bit in order:
        checkpoint()
        for edge in range(starts[bit], starts[bit + 1]):
            for check in range(checks):
                distance[check] = checks
            head, tail = 0, edge - starts[bit]
            for index in range(tail):
                queue[index] = edge_check[starts[bit] + index]
                distance[queue[index]] = 0
            while head < tail < checks:
                check, head = queue[head], head + 1
                link = last_edge[check]
                while link >= 0:
                    for other in edge_check[starts[edge_bit[link]] : starts[edge_bit[link] + 1]]:
                        if other >= 0 and distance[other] == checks:
                            distance[other] = distance[check] + 1
                            queue[tail], tail = other, tail + 1
                    link = next_edge[link]

            best, ties = (1, True, 0, 0), 0
            for check in range(checks):
                # No double edge; then no 4-cycle; then no overfull check; then the farthest; then the lightest.
                cost = (-min(distance[check], 2), load[check] >= full, -distance[check], load[check])
                if cost < best:
                    best, ties = cost, 0
                if cost == best:
                    queue[ties], ties = check, ties + 1
            check = queue[int(chances[edge] * ties)]
            edge_check[edge], edge_bit[edge], next_edge[edge] = check, bit, last_edge[check]
            last_edge[check] = edge
            load[check] += 1
    return edge_check
