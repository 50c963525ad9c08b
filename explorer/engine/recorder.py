"""Copies a lone shot onto a tape while the kernel runs."""

import numpy as np

from explorer.engine.arrays import Rule, Tape, Wiring, Workspace
from explorer.engine.lanes import Mask, first_lane, load_lane
from explorer.engine.messages import as_message, load_bit
from explorer.engine.rules import to_check
from explorer.support.jit import inlined


@inlined
def decision(work: Workspace, rule: Rule, variable: int, lane: int) -> int:
    """A variable's current guess: a bit, or 0 to 3 for I, X, Y, Z."""
    shift = np.uint16(lane)
    if rule.quaternary:
        has_z, has_x = work.decided[3 * variable] >> shift & 1, work.decided[3 * variable + 2] >> shift & 1
        return has_x ^ 3 * has_z
    return work.decided[variable] >> shift & 1


@inlined
def in_window(tape: Tape, row: int) -> bool:
    return tape.first <= row < tape.first + len(tape.beliefs)


@inlined
def record(graph: Wiring, work: Workspace, rule: Rule, tape: Tape, row: int, first: Mask, outgoing: bool) -> None:
    for variable in range(graph.variables):
        tape.estimates[row, variable] = decision(work, rule, variable, 0)
    if not in_window(tape, row):
        return
    row -= tape.first
    for index in range(len(work.belief)):
        tape.beliefs[row, index] = load_lane(work.belief, index, 0)
    for edge in range(len(graph.edge_port)):
        if not first & 1:
            tape.to_variable[row, edge] = load_lane(work.to_variable, edge, 0)
        if outgoing:
            tape.to_check[row, edge] = first_lane(as_message(to_check(graph, work, rule, edge, first), rule.llr))


@inlined
def record_layer(graph: Wiring, work: Workspace, rule: Rule, tape: Tape, row: int, check: int) -> None:
    """The layered schedule overwrites these within an iteration, so they are kept check by check."""
    row -= tape.first
    size = 4 if rule.quaternary else 1
    start = int(graph.check_start[check])
    for edge in range(start, int(graph.check_start[check + 1])):
        variable = int(graph.edge_port[edge]) // (3 if rule.quaternary else 1)
        tape.to_check[row, edge] = first_lane(as_message(load_bit(work.heard, edge - start), rule.llr))
        tape.passing_estimates[row, edge] = decision(work, rule, variable, 0)
        for index in range(size):
            tape.passing_beliefs[row, size * edge + index] = load_lane(work.belief, size * variable + index, 0)
