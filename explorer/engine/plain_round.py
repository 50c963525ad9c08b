"""One round of BP on plain lanes. All shots start together, and nodes that cannot affect each other share a turn."""

import time
from functools import lru_cache
from itertools import pairwise

import numpy as np

from explorer.engine.arrays import Batch, Rule, RuleNumbers, Tape, Wiring, Workspace, in_window
from explorer.engine.graphs import Graph
from explorer.engine.lanes.plain import ALL_LANES, NO_LANES, Mask, NotFinite, Starts, Whole, real, rounded
from explorer.engine.rules.variables import remember
from explorer.engine.schedules import begin, end_iteration, keep_outgoing
from explorer.support.jit import LEDGER, CutShort, checkpoint

_CELLS = 2**17
"""Edges × shots in flight. More would leave the processor's cache."""
_SHORT_RUN = 128


class BrokenFormula(Exception):
    """Its arguments are which formula, the edge, the shot's row, the iteration, and the value."""


def run_plain(
    graph: Graph, rule: Rule, element: np.dtype, own: RuleNumbers, batch: Batch, tape: Tape, limit: int, timed: bool
) -> None:
    """`timed` says that a formula reads the iteration, or weights that may change with it."""
    timeless = not (timed or rule.schedule.varies or rule.sums)
    wiring, count = _grouped(graph, rule.schedule.turns), len(batch.syndromes)
    step = 1 if rule.schedule.varies else max(_CELLS // (len(wiring.edge_port) + 1), 1)
    # The batch is written only at the end, so that a round that is given up can be run again.
    results: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
    for start in range(0, count, step):
        shots = np.arange(start, min(start + step, count))
        work = _admit(wiring, rule, element, own, batch, shots)
        first = NO_LANES if batch.resume else ALL_LANES
        begin(wiring, work, rule, ALL_LANES, batch.resume)
        if rule.remembers:
            remember(work, rule, work.bias, ALL_LANES)
        _record(wiring, work, rule, tape, 0, first)
        cycle = _Cycle(limit, watching=timeless and not len(tape.estimates) and not len(tape.beliefs))
        for iteration in range(1, limit + 1):
            checkpoint()
            if time.perf_counter() > LEDGER.cut_off:
                raise CutShort(iteration - 1)
            LEDGER.iterations += 1
            prior = work.bias if rule.remembers else work.prior
            work.clock[0] = iteration
            if len(batch.keys):
                rule.schedule.draw(work, batch.keys[start], iteration)
            try:
                new = ALL_LANES if iteration == 1 else NO_LANES
                rule.schedule.iterate(wiring, work, rule, prior, first, new, in_window(tape, iteration))
            except NotFinite as error:
                formula, edge, column, value = error.args
                raise BrokenFormula(formula, edge, shots[column], iteration, value) from None
            end_iteration(work, rule, NO_LANES)
            first = NO_LANES
            if iteration < batch.weights.shape[1]:  # Before the recorder works out the next iteration's messages.
                work.weights[:, 0] = batch.weights[:, iteration].ravel()
            _record(wiring, work, rule, tape, iteration, first)
            matched = ~_frustrated_shots(wiring, work)
            leaving = matched | cycle.is_as_at_the_limit(work, iteration)
            if not leaving.any():
                continue
            results += [(batch.iterations, shots, np.where(matched, iteration, limit)), (batch.matched, shots, matched)]
            results.append((batch.estimates, shots[leaving], _decisions(rule, work.decided[:, leaving])))
            kept = leaving & (batch.keep_matched | ~matched)
            for target, lanes, unit in (
                (batch.beliefs, work.belief, rule.unit),
                (batch.totals, work.total, rule.unit),
                (batch.messages, work.to_variable[:-1], rule.unit),
            ):
                results += [(target, shots[kept], _read(lanes[:, kept], unit))] if len(target) else []
            if leaving.all():
                break
            shots, work = shots[~leaving], _only(work, ~leaving)
    for target, rows, values in results:
        target[rows] = values


class _Cycle:
    """Messages that come back to the same bits go round for ever, so a long run need not finish its laps."""

    def __init__(self, limit: int, watching: bool) -> None:
        self._end, self._watching = limit, watching and limit > _SHORT_RUN
        self._seen, self._seen_at = b"", 0

    def is_as_at_the_limit(self, work: Workspace, iteration: int) -> bool:
        if self._watching:
            state = b"".join(one.tobytes() for one in (work.to_variable, work.port_belief, work.bias, work.to_check))
            if state == self._seen:
                self._end, self._watching = iteration + (self._end - iteration) % (iteration - self._seen_at), False
            elif iteration >= 2 * self._seen_at:
                self._seen, self._seen_at = state, iteration
        return iteration == self._end


def _admit(
    graph: Wiring, rule: Rule, element: np.dtype, own: RuleNumbers, batch: Batch, shots: np.ndarray
) -> Workspace:
    edges, ports, checks = len(graph.edge_port), len(graph.port_start.array) - 1, batch.syndromes.shape[1]
    values = batch.priors.shape[1]
    passing = edges if rule.schedule.turns == "checks" and len(shots) == 1 else 0

    def lanes(rows: int) -> np.ndarray:
        return np.full((rows, len(shots)), rule.numbers.neutral, element).view(
            Whole if element.kind == "i" else np.ndarray
        )

    def columns(given: np.ndarray) -> np.ndarray:
        """Of a batch's array, which may have no rows, or one for all shots."""
        return np.ascontiguousarray(given[shots % len(given)].T) if len(given) else np.zeros((0, len(shots)), "f4")

    def held(given: np.ndarray) -> np.ndarray:
        return rounded(columns(given) * np.float32(1 / rule.unit), to_variable)

    # The row after the messages stays neutral. It pads the variables that have fewer edges than others of their group.
    to_variable, port_belief = lanes((edges + 1) * (1 + rule.formulas.keeps_said)), lanes(ports)
    if batch.resume:
        to_variable[:-1] = held(batch.messages)
    return Workspace(
        to_variable=to_variable,
        port_belief=port_belief,
        belief=lanes(values) if rule.variable.size > 1 else port_belief,
        starting=lanes(0),
        prior=held(batch.priors),
        bias=held(batch.beliefs) if rule.remembers else lanes(0),
        total=np.zeros((values * rule.sums, len(shots)), np.float32),
        memory_strength=columns(batch.memory_strengths),
        check_weight=columns(batch.check_weights),
        heard={},
        so_far={},
        before=lanes(checks),
        to_check=lanes(edges * (rule.tuned or rule.formulas.sends)),
        told=lanes(edges * rule.formulas.keeps_told),
        clock=np.zeros((1, 1), np.float32),
        degree=own.degrees[:, None],
        constants=own.constants,
        weights=batch.weights[:, :1].reshape(-1, 1).copy(),
        order=np.zeros(own.turns, np.intp),
        residual=np.zeros((checks * rule.schedule.varies, 1), np.float32),
        saved=lanes(len(to_variable) * rule.schedule.varies),
        silent=np.zeros((values // rule.variable.size, 1), bool),
        broken=np.zeros(1, np.int64),
        recorded=lanes(edges * (len(shots) == 1)),
        passing_belief=lanes(passing * rule.variable.size),
        passing_decided=np.zeros((passing * rule.variable.ports, len(shots)), bool),
        decided=np.zeros((ports, len(shots)), bool),
        lit=columns(batch.syndromes) != 0,
        ignored=columns(batch.ignored) != 0,
    )


def _only(work: Workspace, shots: np.ndarray) -> Workspace:
    own = [field for field in work if isinstance(field, np.ndarray) and field.shape[1:] == shots.shape]
    taken = {id(field): field.compress(shots, 1) for field in own}
    return Workspace(*(taken.get(id(field), field) for field in work))


def _read(lanes: np.ndarray, unit: float) -> np.ndarray:
    return real(lanes).T * np.float32(unit)


def _decisions(rule: Rule, decided: np.ndarray) -> np.ndarray:
    """[shot, variable]: a bit, or 0 to 3 for I, X, Y, Z."""
    flips = decided.T.view(np.uint8)
    return flips[:, 2::3] ^ 3 * flips[:, ::3] if rule.variable.ports == 3 else flips


def _frustrated_shots(graph: Wiring, work: Workspace) -> np.ndarray:
    """The stop test. A check's parity is the difference between the running parities at its two ends."""
    running = np.zeros((len(graph.edge_port) + 1, work.lit.shape[1]), bool)
    np.logical_xor.accumulate(work.decided.take(graph.edge_port, 0), out=running[1:])
    ends = running.take(graph.check_start.array[: graph.tested + 1], 0)
    missed = ends[:-1] ^ ends[1:] ^ work.lit[: graph.tested]
    return (missed & ~work.ignored[: graph.tested] if len(work.ignored) else missed).any(axis=0)


def _record(graph: Wiring, work: Workspace, rule: Rule, tape: Tape, row: int, first: Mask) -> None:
    if len(tape.estimates):
        tape.estimates[row] = _decisions(rule, work.decided)
    if not in_window(tape, row):
        return
    begun, row = row > 0, row - tape.first
    tape.beliefs[row] = _read(work.belief, rule.unit)
    if not first:
        tape.to_variable[row] = _read(work.to_variable[: len(work.recorded)], rule.unit)
    tape.orders[row] = work.order
    if begun and len(tape.passing_beliefs):
        tape.passing_beliefs[row] = _read(work.passing_belief, rule.unit)
        tape.passing_estimates[row] = _decisions(rule, work.passing_decided)
    else:
        keep_outgoing(graph, work, rule, first, begun)
    tape.to_check[row] = _read(work.recorded, rule.unit)


@lru_cache(maxsize=16)
def _grouped(graph: Graph, turns: str) -> Wiring:
    """The wiring with its nodes in groups. Those that write to their edges must have equally many."""
    wiring = Wiring._make(field.astype(np.intp) if isinstance(field, np.ndarray) else field for field in graph.wiring)
    ports = (len(wiring.port_start) - 1) // wiring.variables
    variable_start = wiring.port_start[::ports]
    weights, degrees = np.diff(wiring.check_start), np.diff(variable_start)
    check_waves = _waves(wiring.check_start, wiring.edge_port // ports) if turns == "checks" else weights
    variable_waves = _waves(variable_start, wiring.port_checks) if turns == "variables" else degrees // 8
    return wiring._replace(
        check_start=Starts(wiring.check_start),
        port_start=Starts(wiring.port_start),
        port_edges=np.append(wiring.port_edges, len(wiring.edge_port)),
        port_checks=np.append(wiring.port_checks, 0),
        checks=_groups(check_waves, weights),
        variables=_groups(variable_waves, degrees * (turns == "variables")),
    )


def _waves(starts: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """Each node's turn comes just after those of all earlier nodes with which it shares a neighbour."""
    free_from, waves, listed = [0] * (neighbours.max(initial=0) + 1), [], neighbours.tolist()
    for start, end in pairwise(starts.tolist()):
        waves.append(max((free_from[other] for other in listed[start:end]), default=0))
        for other in listed[start:end]:
            free_from[other] = waves[-1] + 1
    return np.array(waves, np.intp)


def _groups(waves: np.ndarray, degrees: np.ndarray) -> list[np.ndarray]:
    order = np.lexsort((degrees, waves))
    ends = np.flatnonzero(np.diff(waves[order]) | np.diff(degrees[order])) + 1
    return np.split(order, ends) if len(order) else []
