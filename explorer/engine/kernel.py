"""One round of BP on a batch: shots take lanes as they come free, and leave when they match or time out."""

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from explorer.compiling import compiled, inlined
from explorer.engine import schedules
from explorer.engine.lanes import ALL_LANES, WIDTH, load, load_lane, select, splat, store, store_lane
from explorer.engine.layout import LAYERED, PARALLEL, SERIAL, Batch, Rule, Tape, Wiring, Workspace
from explorer.engine.recorder import decision, record
from explorer.engine.rules import frustrated_lanes, remember, update_variable

_KERNEL_SOURCES = ("lanes", "messages", "layout", "rules", "recorder", "schedules", "../compiling")


@inlined
def _copy_in(source: np.ndarray, shot: int, target: np.ndarray, lane: int) -> None:
    for row in range(source.shape[1]):
        store_lane(target, row, lane, source[shot, row])


@inlined
def _copy_out(source: np.ndarray, lane: int, target: np.ndarray, shot: int) -> None:
    for row in range(target.shape[1]):
        target[shot, row] = load_lane(source, row, lane)


@inlined
def _set_bits(bits: np.ndarray, masks: np.ndarray, lane: int) -> None:
    bit = np.uint16(1 << lane)
    for row in range(len(bits)):
        masks[row] = masks[row] | bit if bits[row] else masks[row] & ~bit


@inlined
def _admit(work: Workspace, batch: Batch, shot: int, lane: int) -> None:
    _set_bits(batch.syndromes[shot], work.lit, lane)
    if len(batch.priors) > 1:
        _copy_in(batch.priors, shot, work.prior, lane)
    if len(batch.check_weights) > 1:
        _copy_in(batch.check_weights, shot, work.check_weight, lane)
    if len(batch.memory_strengths):
        _copy_in(batch.memory_strengths, shot, work.memory_strength, lane)
        _copy_in(batch.beliefs, shot, work.bias, lane)
    if len(batch.ignored):
        _set_bits(batch.ignored[shot], work.ignored, lane)
    if batch.resume:
        _copy_in(batch.messages, shot, work.to_variable, lane)


@inlined
def _release(graph: Wiring, work: Workspace, rule: Rule, batch: Batch, shot: int, lane: int) -> None:
    estimate = batch.estimates[shot]
    for variable in range(graph.variables):
        estimate[variable] = decision(work, rule, variable, lane)
    if batch.keep_matched or not batch.matched[shot]:
        if len(batch.beliefs):
            _copy_out(work.belief, lane, batch.beliefs, shot)
        if len(batch.messages):
            _copy_out(work.to_variable, lane, batch.messages, shot)


@inlined
def _share(source: np.ndarray, target: np.ndarray) -> None:
    if len(source) == 1:
        for row in range(source.shape[1]):
            store(target, row, splat(source[0, row], target))


@inlined
def _begin(graph: Wiring, work: Workspace, rule: Rule, batch: Batch, lanes: int, refill: bool) -> None:
    """Give newly admitted lanes their starting beliefs. Where all shots start alike, a refill copies the first's."""
    alike = len(batch.priors) == 1 and not batch.resume
    if alike and refill:
        for port in range(len(work.starting)):
            store(work.port_belief, port, select(lanes, work.starting[port], load(work.port_belief, port)))
    else:
        for variable in range(graph.variables):
            update_variable(graph, work, rule, variable, work.prior, lanes, batch.resume)
        for port in range(len(work.starting) if alike else 0):
            work.starting[port] = load_lane(work.port_belief, port, 0)
    if rule.tuned and rule.remembers:
        remember(graph, work, rule, work.bias, lanes)


@cache
def _sources_digest() -> str:
    folder = Path(__file__).parent
    return hashlib.sha256(b"".join((folder / f"{name}.py").read_bytes() for name in _KERNEL_SOURCES)).hexdigest()


@cache
def round_kernel(schedule: int, llr: bool, quaternary: bool, tuned: bool, alone: bool) -> Any:
    """The kernel specialised for these constants. Each is compiled on first use and cached on disk."""
    # Numba watches only this file, but it keys its cache on the closure, so the digest tracks the others.
    digest = _sources_digest()
    width = 1 if alone else WIDTH

    def run_round(graph: Wiring, work: Workspace, given: Rule, batch: Batch, tape: Tape, limit: int) -> None:
        _ = digest
        rule = Rule(llr, quaternary, tuned, given.scale, given.offset, given.softening, given.weighted, given.remembers)
        prior = work.bias if tuned and rule.remembers else work.prior
        recording = alone and len(tape.estimates) > 0
        _share(batch.priors, work.prior)
        _share(batch.check_weights, work.check_weight)
        shot_in = np.zeros(WIDTH, np.int64)
        waiting, active = 0, 0
        while True:
            admitted = 0
            for lane in range(width):
                if not active >> lane & 1 and waiting < len(batch.syndromes):
                    _admit(work, batch, waiting, lane)
                    batch.iterations[waiting] = 0
                    shot_in[lane] = waiting
                    waiting += 1
                    admitted |= 1 << lane
            active |= admitted
            if not active:
                return
            first = 0 if batch.resume else admitted
            if admitted:
                _begin(graph, work, rule, batch, admitted, waiting > width)
                if recording:
                    record(graph, work, rule, tape, 0, first, True)

            row = batch.iterations[0] + 1
            if schedule == PARALLEL:
                schedules.parallel(graph, work, rule, prior, first)
            elif schedule == SERIAL:
                schedules.serial(graph, work, rule, prior, first)
            else:
                schedules.layered(graph, work, rule, prior, first, tape, row)
            if tuned and rule.remembers:
                remember(graph, work, rule, work.belief, ALL_LANES)
            if recording:
                record(graph, work, rule, tape, row, 0, schedule != LAYERED)

            frustrated = frustrated_lanes(graph, work, active)
            for lane in range(width):
                if active >> lane & 1:
                    shot = shot_in[lane]
                    batch.iterations[shot] += 1
                    batch.matched[shot] = not frustrated >> lane & 1
                    if batch.matched[shot] or batch.iterations[shot] == limit:
                        _release(graph, work, rule, batch, shot, lane)
                        active ^= 1 << lane

    # Numba names cache files and symbols after the function. Variants that shared a name could be mixed up.
    run_round.__qualname__ = f"run_round_{schedule}{llr:d}{quaternary:d}{tuned:d}{alone:d}"
    return compiled(run_round)
