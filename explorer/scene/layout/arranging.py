"""Arranging a bipartite graph, given as a [check, qubit] table: in rows, or spread over a box."""

import numpy as np


def order_rows(adjacency: np.ndarray, below: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Orders of qubits and checks, by barycentres. The code's own order stays unless that cuts crossings by a third."""
    checks, qubits = np.nonzero(adjacency)

    def crossings(qubit_order: np.ndarray, check_order: np.ndarray) -> int:
        top, bottom, side = np.argsort(check_order)[checks], np.argsort(qubit_order)[qubits], below[checks]
        return int(((top[:, None] < top) & (bottom[:, None] > bottom) & (side[:, None] == side)).sum())

    def by_barycentre(table: np.ndarray, others: np.ndarray) -> np.ndarray:
        return np.argsort(table @ np.argsort(others) / np.maximum(table.sum(axis=1), 1), kind="stable")

    best = orders = np.arange(adjacency.shape[1]), np.arange(adjacency.shape[0])
    fewest = crossings(*best) * 2 / 3
    for _ in range(6):
        check_order = by_barycentre(adjacency, orders[0])
        qubit_order = by_barycentre(adjacency.T, check_order)
        for tried in ((orders[0], check_order), (qubit_order, check_order)):
            if (count := crossings(*tried)) < fewest:
                best, fewest = tried, count
        orders = qubit_order, check_order
    return best


def spread_graph(
    adjacency: np.ndarray, box: tuple[float, float], gap: float, anchors: np.ndarray | None = None
) -> np.ndarray:
    """Places for the qubits and then the checks, about `gap` or more apart. `anchors` are the checks' own places."""
    rng = np.random.default_rng(0)
    if anchors is None:
        places = _by_graph_distance(adjacency)
    else:
        centres = adjacency.T @ anchors / np.maximum(adjacency.sum(axis=0), 1)[:, None]
        places = np.vstack([centres, anchors])
    low, high = np.full(2, gap * 0.55), np.array(box) - gap * 0.55
    span = np.ptp(places, axis=0)
    span = np.maximum(span, span.max() * 0.3 + 1e-9)
    size = np.minimum(high - low, gap * 1.7 * (len(places) - 1))
    places = (low + high) / 2 + (places - (places.max(axis=0) + places.min(axis=0)) / 2) / span * size
    places += rng.normal(scale=0.5, size=places.shape)
    checks, qubits = np.nonzero(adjacency)
    for _ in range(60):
        apart = places[:, None] - places
        distance = np.hypot(apart[..., 0], apart[..., 1]) + 1e-9
        push = (apart * (np.maximum(gap - distance, 0) / distance)[..., None]).sum(axis=1)
        push += _off_edges(places, qubits, checks + adjacency.shape[1], gap * 0.42)
        places = np.clip(places + 0.4 * push, low, high)
    return places


def _by_graph_distance(adjacency: np.ndarray) -> np.ndarray:
    """Kamada and Kawai's layout, turned to lie wide. Separate parts sit just beyond each other's reach."""
    import networkx as nx
    from scipy.sparse.csgraph import shortest_path

    m, n = adjacency.shape
    table = np.block([[np.zeros((n, n)), adjacency.T], [adjacency, np.zeros((m, m))]])
    hops = shortest_path(table, unweighted=True)
    hops[np.isinf(hops)] = 0.75 * hops[np.isfinite(hops)].max() + 1.5
    centring = np.eye(n + m) - 1 / (n + m)
    _, axes = np.linalg.eigh(-centring @ hops**2 @ centring)
    start = axes[:, -2:] * hops.max() + np.random.default_rng(0).normal(scale=0.05, size=(n + m, 2))
    distances = {node: dict(enumerate(row)) for node, row in enumerate(hops)}
    found = nx.kamada_kawai_layout(nx.from_numpy_array(table), dist=distances, pos=dict(enumerate(start)))
    places = np.array([found[node] for node in range(n + m)])
    return places @ np.linalg.eigh(np.cov(places.T))[1][:, ::-1]


def _off_edges(places: np.ndarray, starts: np.ndarray, ends: np.ndarray, margin: float) -> np.ndarray:
    """A push that moves each node off the edges that are not its own."""
    step = places[ends] - places[starts]
    offset = places[:, None] - places[starts]
    along = (offset * step).sum(axis=2) / ((step * step).sum(axis=1) + 1e-9)
    away = offset - along[..., None] * step
    distance = np.hypot(away[..., 0], away[..., 1]) + 1e-9
    depth = np.where((along > 0.05) & (along < 0.95), np.maximum(margin - distance, 0), 0)
    return 0.6 * (away * (depth / distance)[..., None]).sum(axis=1)
