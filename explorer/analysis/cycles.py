"""Short cycles of a decoder's graph, along which a variable's own word comes back to it."""

import numpy as np
import scipy.sparse

from explorer.engine.graphs import Graph


def short_cycle(graph: Graph, variable: int, interest: np.ndarray, pull: float = 0.01) -> tuple[list[int], list[int]]:
    """The variables and the checks of a cycle, in order: check i follows variable i. Empty if there is none.

    It starts at `variable`. A variable with no `interest`, which runs from 0 to 1, counts as `pull` longer.
    """
    from scipy.sparse.csgraph import dijkstra

    variables, checks, count = graph.matrix.indices, graph.edge_checks + graph.variables, graph.variables + graph.checks
    own, others = checks[variables == variable], variables != variable
    if len(own) < 2:
        return [], []
    lengths = 1 + pull * (1 - interest[variables[others]])
    network = scipy.sparse.csr_matrix((lengths, (variables[others], checks[others])), shape=(count, count))
    far, before, source = dijkstra(network, directed=False, indices=own, min_only=True, return_predecessors=True)
    # The cycle closes on the edge at which the regions of two of the variable's checks meet.
    starts, ends = variables[others], checks[others]
    closing = np.where(source[starts] != source[ends], far[starts] + lengths + far[ends], np.inf)
    if not np.isfinite(closing).any():
        return [], []

    def way_back(node: int) -> list[int]:
        way = [node]
        while before[way[-1]] >= 0:
            way.append(int(before[way[-1]]))
        return way

    edge = closing.argmin()
    nodes = [variable, *way_back(int(starts[edge]))[::-1], *way_back(int(ends[edge]))]
    return nodes[::2], [check - graph.variables for check in nodes[1::2]]
