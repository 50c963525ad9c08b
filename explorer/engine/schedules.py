"""The orders in which one iteration applies the rules. `first` marks the lanes that have heard no message yet."""

from explorer.compiling import inlined
from explorer.engine.lanes import ALL_LANES, Lanes, Mask, load, select, splat, store
from explorer.engine.layout import Rule, Tape, Wiring, Workspace
from explorer.engine.messages import certain, neutral, parity
from explorer.engine.recorder import in_window, record_layer
from explorer.engine.rules import syndrome_message, temper, to_check, update_check, update_variable


@inlined
def parallel(graph: Wiring, work: Workspace, rule: Rule, prior: Lanes, first: Mask) -> None:
    """All checks speak, then all variables."""
    for check in range(len(work.lit)):
        update_check(graph, work, rule, check, first, 0)
    for variable in range(graph.variables):
        update_variable(graph, work, rule, variable, prior, ALL_LANES, True)


@inlined
def serial(graph: Wiring, work: Workspace, rule: Rule, prior: Lanes, first: Mask) -> None:
    """Each variable in turn hears afresh from its checks, and answers at once.

    A check's message needs the new messages of the variables before this one and the old ones of those after.
    The latter parities are worked out up front, and wait in the slots of the messages that will replace them.
    """
    for check in range(len(work.lit)):
        store(work.before, check, syndrome_message(work, rule, check))
        after = splat(certain(0, rule.llr))
        for edge in range(int(graph.check_start[check + 1]) - 1, int(graph.check_start[check]) - 1, -1):
            heard = to_check(graph, work, rule, edge, first)
            store(work.to_variable, edge, after)
            after = parity(after, heard, rule.llr)
    ports = 3 if rule.quaternary else 1
    for variable in range(graph.variables):
        start, stop = graph.port_start[ports * variable], graph.port_start[ports * variable + ports]
        for slot in range(start, stop):
            edge = graph.port_edges[slot]
            others = parity(load(work.before, graph.edge_check[edge]), load(work.to_variable, edge), rule.llr)
            store(work.to_variable, edge, temper(others, rule))
        update_variable(graph, work, rule, variable, prior, ALL_LANES, True)
        for slot in range(start, stop):
            edge = graph.port_edges[slot]
            check = graph.edge_check[edge]
            store(work.before, check, parity(load(work.before, check), to_check(graph, work, rule, edge, 0), rule.llr))


@inlined
def layered(graph: Wiring, work: Workspace, rule: Rule, prior: Lanes, first: Mask, tape: Tape, row: int) -> None:
    """Each check in turn speaks, and its variables update their beliefs at once."""
    if first:
        for edge in range(len(graph.edge_port)):
            store(work.to_variable, edge, select(first, neutral(rule.llr), load(work.to_variable, edge)))
    for check in range(len(work.lit)):
        update_check(graph, work, rule, check, 0, first)
        for edge in range(graph.check_start[check], graph.check_start[check + 1]):
            variable = int(graph.edge_port[edge]) // (3 if rule.quaternary else 1)
            update_variable(graph, work, rule, variable, prior, ALL_LANES, True)
        if in_window(tape, row):
            record_layer(graph, work, rule, tape, row, check)
