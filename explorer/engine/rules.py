"""The update rules of belief propagation, each written once for every schedule."""

from explorer.compiling import inlined
from explorer.engine.lanes import ALL_LANES, Lanes, Mask, clamp, load, select, splat, store
from explorer.engine.layout import Rule, Wiring, Workspace
from explorer.engine.messages import (
    Product,
    certain,
    either,
    empty_product,
    from_llr,
    likelier,
    merge,
    neutral,
    parity,
    saturate,
    settle,
    settle_four,
    times,
    to_llr,
    weigh,
    without,
)


@inlined
def to_check(graph: Wiring, work: Workspace, rule: Rule, edge: int, first: Mask) -> Lanes:
    """What a variable tells a check: its belief, less what that check told it.

    In the lanes `first` the variable has heard nothing yet, so it sends its prior as it is.
    """
    told = select(first, neutral(rule.llr), load(work.to_variable, edge))
    message = without(load(work.port_belief, graph.edge_port[edge]), told, rule.llr)
    if rule.tuned and rule.softening != 1:
        message = select(first, message, weigh(message, splat(rule.softening), rule.llr))
    return saturate(message, rule.llr)


@inlined
def syndrome_message(work: Workspace, rule: Rule, check: int) -> Lanes:
    """A check's measured bit, as one more term of its parity."""
    return select(work.lit[check], certain(1, rule.llr), certain(0, rule.llr))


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
    start, stop = int(graph.check_start[check]), int(graph.check_start[check + 1])
    if start == stop:
        return
    before = syndrome_message(work, rule, check)
    for edge in range(start, stop - 1):
        heard = to_check(graph, work, rule, edge, first | opening * graph.opens[edge])
        store(work.heard, edge - start, heard)
        store(work.to_variable, edge, before)
        before = parity(before, heard, rule.llr)
    after = to_check(graph, work, rule, stop - 1, first | opening * graph.opens[stop - 1])
    store(work.heard, stop - 1 - start, after)
    store(work.to_variable, stop - 1, temper(before, rule))
    for edge in range(stop - 2, start - 1, -1):
        store(work.to_variable, edge, temper(parity(load(work.to_variable, edge), after, rule.llr), rule))
        after = parity(after, load(work.heard, edge - start), rule.llr)


@inlined
def evidence(graph: Wiring, work: Workspace, rule: Rule, port: int, listening: bool) -> Product:
    """The product of the checks' messages into one port."""
    product = empty_product(rule.llr)
    if listening:
        for slot in range(graph.port_start[port], graph.port_start[port + 1]):
            edge = graph.port_edges[slot]
            message = load(work.to_variable, edge)
            if rule.tuned and rule.weighted:
                message = weigh(message, load(work.check_weight, graph.edge_check[edge]), rule.llr)
            product = times(product, message, rule.llr)
    return product


@inlined
def _set(array: Lanes, row: int, lanes: Mask, value: Lanes) -> None:
    store(array, row, select(lanes, value, load(array, row)))


@inlined
def update_bit(
    graph: Wiring, work: Workspace, rule: Rule, bit: int, prior: Lanes, lanes: Mask, listening: bool
) -> None:
    """BP2: belief = prior × messages. An LLR of 0 or less decides 1."""
    belief = settle(times(evidence(graph, work, rule, bit, listening), load(prior, bit), rule.llr), rule.llr)
    _set(work.port_belief, bit, lanes, belief)
    work.decided[bit] = ALL_LANES ^ likelier(splat(neutral(rule.llr)), belief, rule.llr)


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
        times(empty_product(llr), load(prior, row), llr),
        times(merge(against_y, against_z, llr), load(prior, row + 1), llr),
        times(merge(against_x, against_z, llr), load(prior, row + 2), llr),
        times(merge(against_x, against_y, llr), load(prior, row + 3), llr),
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
        _set(work.bias, row, lanes, from_llr((1.0 - strength) * prior + strength * belief, rule.llr))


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
