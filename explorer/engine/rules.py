"""The update rules of belief propagation, each written once for every schedule."""

import numpy as np

from explorer.engine.arrays import Rule, Wiring, Workspace
from explorer.engine.lanes import ALL_LANES, Lanes, Mask, clamp, load, select, splat, store
from explorer.engine.messages import (
    MAX_LLR,
    Bit,
    Product,
    add_bits,
    as_bit,
    as_message,
    bit_without,
    carried,
    certain,
    either,
    empty_product,
    from_llr,
    in_range,
    likelier,
    load_bit,
    merge,
    neutral,
    saturate,
    settle,
    settle_four,
    store_bit,
    times,
    to_llr,
    weigh,
    with_prior,
    without,
)
from explorer.support.jit import inlined


@inlined
def to_check(graph: Wiring, work: Workspace, rule: Rule, edge: int, first: Mask) -> Bit:
    """What a variable tells a check: its belief, less what that check told it.

    In the lanes `first` the variable has heard nothing yet, so it sends its prior as it is.
    """
    belief = load(work.port_belief, graph.edge_port[np.uint64(edge)])
    told = select(first, neutral(rule.llr), load(work.to_variable, edge))
    if rule.tuned and rule.softening != 1:
        message = without(belief, told, rule.llr)
        belief = select(first, message, weigh(message, splat(rule.softening, told), rule.llr))
        told = splat(neutral(rule.llr), told)
    return bit_without(belief, told, rule.llr)


@inlined
def syndrome_message(work: Workspace, rule: Rule, check: int) -> Lanes:
    """A check's measured bit, as one more term of its parity."""
    return select(work.lit[check], certain(1, rule.llr), splat(certain(0, rule.llr), work.heard))


@inlined
def temper(message: Lanes, rule: Rule) -> Lanes:
    """A check's LLR becomes sign · scale · max(size − offset, 0)."""
    if not rule.tuned or (rule.scale == 1 and rule.offset == 0):
        return message
    value = to_llr(message, rule.llr)
    value = (value - clamp(value, -rule.offset, rule.offset)) * rule.scale
    return saturate(from_llr(value, rule.llr), rule.llr)


@inlined
def update_check(graph: Wiring, work: Workspace, rule: Rule, check: int, first: Mask, opening: Mask) -> None:
    """Tell each variable the parity of the syndrome bit and all the other variables.

    One pass collects the parity of the edges before each edge, and a pass back adds those after it.
    `opening` marks lanes that count as `first` only on a variable's first check.
    """
    llr, start, last = rule.llr, np.int64(graph.check_start[check]), np.int64(graph.check_start[check + 1]) - 1
    if last < start:
        return
    before = as_bit(syndrome_message(work, rule, check))
    for place in range(last - start):
        heard = to_check(graph, work, rule, start + place, first | opening * graph.opens[start + place])
        store_bit(work.heard, place, heard, llr)
        store_bit(work.so_far, place, before, llr)
        before = in_range(add_bits(before, heard, llr), place, llr)
    after = to_check(graph, work, rule, last, first | opening * graph.opens[last])
    store_bit(work.heard, last - start, after, llr)
    store(work.to_variable, last, temper(saturate(as_message(before, llr), llr), rule))
    for place in range(last - start - 1, -1, -1):
        others = add_bits(load_bit(work.so_far, place), after, llr)
        store(work.to_variable, start + place, temper(as_message(others, llr), rule))
        after = in_range(add_bits(after, load_bit(work.heard, place), llr), place, llr)


@inlined
def evidence(graph: Wiring, work: Workspace, rule: Rule, port: int, listening: bool) -> Product:
    """The product of the checks' messages into one port."""
    product, room = empty_product(splat(0, work.heard), rule.llr), 3
    if not listening:
        return product
    for slot in range(graph.port_start[port], graph.port_start[port + 1]):
        edge = graph.port_edges[slot]
        message = load(work.to_variable, edge)
        if rule.tuned and rule.weighted:
            message, room = weigh(message, load(work.check_weight, graph.edge_check[edge]), rule.llr), 0
        if not room:
            product, room = carried(product, rule.llr), 3
        product, room = times(product, message, rule.llr), room - 1
    return carried(product, rule.llr)


@inlined
def _set(array: Lanes, row: int, lanes: Mask, value: Lanes) -> None:
    store(array, row, select(lanes, value, load(array, row)))


@inlined
def update_bit(
    graph: Wiring, work: Workspace, rule: Rule, bit: int, prior: Lanes, lanes: Mask, listening: bool
) -> None:
    """BP2: belief = prior × messages. An LLR of 0 or less decides 1."""
    belief = settle(with_prior(evidence(graph, work, rule, bit, listening), load(prior, bit), rule.llr), rule.llr)
    _set(work.port_belief, bit, lanes, belief)
    work.decided[bit] = ALL_LANES ^ likelier(splat(neutral(rule.llr), belief), belief, rule.llr)


@inlined
def update_qubit(
    graph: Wiring, work: Workspace, rule: Rule, qubit: int, prior: Lanes, lanes: Mask, listening: bool
) -> None:
    """BP4: each Pauli's prior × the messages of the checks that it anticommutes with. Ties go to I, X, Y, Z in turn."""
    llr, port, row = rule.llr, 3 * qubit, 4 * qubit
    against_x = evidence(graph, work, rule, port, listening)
    against_y = evidence(graph, work, rule, port + 1, listening)
    against_z = evidence(graph, work, rule, port + 2, listening)
    i, x, y, z = settle_four(
        with_prior(empty_product(against_x[0], llr), load(prior, row), llr),
        with_prior(merge(against_y, against_z, llr), load(prior, row + 1), llr),
        with_prior(merge(against_x, against_z, llr), load(prior, row + 2), llr),
        with_prior(merge(against_x, against_y, llr), load(prior, row + 3), llr),
        llr,
    )
    _set(work.belief, row, lanes, i)
    _set(work.belief, row + 1, lanes, x)
    _set(work.belief, row + 2, lanes, y)
    _set(work.belief, row + 3, lanes, z)
    _set(work.port_belief, port, lanes, without(either(y, z, llr), either(i, x, llr), llr))
    _set(work.port_belief, port + 1, lanes, without(either(x, z, llr), either(i, y, llr), llr))
    _set(work.port_belief, port + 2, lanes, without(either(x, y, llr), either(i, z, llr), llr))

    x_leads = likelier(x, i, llr)
    best = select(x_leads, x, i)
    y_leads = likelier(y, best, llr)
    is_z = likelier(z, select(y_leads, y, best), llr)
    is_y = y_leads & ~is_z
    is_x = x_leads & ~y_leads & ~is_z
    work.decided[port] = is_y | is_z
    work.decided[port + 1] = is_x | is_z
    work.decided[port + 2] = is_x | is_y


@inlined
def update_variable(
    graph: Wiring, work: Workspace, rule: Rule, variable: int, prior: Lanes, lanes: Mask, listening: bool
) -> None:
    if rule.quaternary:
        update_qubit(graph, work, rule, variable, prior, lanes, listening)
    else:
        update_bit(graph, work, rule, variable, prior, lanes, listening)


@inlined
def remember(graph: Wiring, work: Workspace, rule: Rule, beliefs: Lanes, lanes: Mask) -> None:
    """Relay-BP's memory: the next prior is (1 − γ) · prior + γ · belief, in LLRs."""
    rows = 4 if rule.quaternary else 1
    for row in range(graph.variables * rows):
        strength = load(work.memory_strength, row // rows)
        prior, belief = to_llr(load(work.prior, row), rule.llr), to_llr(load(beliefs, row), rule.llr)
        mixed = clamp((1.0 - strength) * prior + strength * belief, -100 * MAX_LLR, 100 * MAX_LLR)
        _set(work.bias, row, lanes, from_llr(mixed, rule.llr))


@inlined
def frustrated_lanes(graph: Wiring, work: Workspace, active: int) -> int:
    """The stop test: the active lanes whose estimate misses some syndrome bit."""
    frustrated = 0
    for check in range(graph.tested):
        mismatch = work.lit[check]
        for edge in range(graph.check_start[check], graph.check_start[check + 1]):
            mismatch ^= work.decided[graph.edge_port[edge]]
        frustrated |= mismatch & ~work.ignored[check] & active
        if frustrated == active:
            break
    return frustrated
