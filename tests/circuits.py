"""Circuits for the tests of tracing and of the rounds view."""

import re
from functools import cache

import stim

from explorer import load_code

RARE_GATES = """
    R 0 1 2 3 4 5
    PAULI_CHANNEL_1(0.01, 0.02, 0.03) 0 1
    SQRT_X 0
    ISWAP 0 1
    PAULI_CHANNEL_2(0.001, 0.002, 0.003, 0.004, 0.005, 0.006, 0.007, 0, 0, 0.001, 0.002, 0.003, 0.004, 0.005, 0.006) 0 1
    SPP X1*Y2
    E(0.01) X1 Z2
    SPP_DAG X1*Y2
    ISWAP_DAG 0 1
    SQRT_X_DAG 0
    TICK
    HERALDED_ERASE(0.01) 3
    DETECTOR rec[-1]
    MPAD 0
    MZZ(0.01) 0 1 2 3
    MPP(0.02) Z1*Z2
    DETECTOR rec[-1]
    DETECTOR rec[-2]
    DETECTOR rec[-3]
    TICK
    X_ERROR(0.01) 4
    MR(0.01) 4
    CX rec[-1] 5
    XCZ 3 rec[-1]
    CX sweep[0] 2
    M(0.01) 0 1 2 3 5
    DETECTOR rec[-1]
    DETECTOR rec[-2] rec[-3]
    DETECTOR rec[-4] rec[-5]
    OBSERVABLE_INCLUDE(0) rec[-5]
"""


def without(code, *, ticks=False, coordinates=False):
    """The same circuit, as a tool that writes no TICKs or no coordinates would give it."""
    text = code.circuit
    if ticks:
        text = text.replace("TICK", "")
    if coordinates:
        text = re.sub(r"DETECTOR\(.*?\)", "DETECTOR", re.sub(r"(QUBIT|SHIFT)_COORDS.*", "", text))
    return load_code(stim.Circuit(text))


def fired_by_stim(circuit, words):
    """The detectors and observables that flip when the error that `words` names is put into the noiseless circuit.

    `words` is like "X13 after CX 5 13, at tick 19", and is all that this knows of the error.
    """
    pattern = r"(.*?) ?(after|before|while idle|a wrong result of) ?(.*), at (?:tick (\d+)|layer \d+, in round (\d+))"
    paulis, relation, gate, tick, in_round = re.fullmatch(pattern, words).groups()
    error = "\n".join(f"{pauli[0]}_ERROR(1) {pauli[1:]}" for pauli in paulis.split())
    lines, ticks = _one_gate_a_line(circuit)
    if relation == "while idle":
        at = ticks.index(int(tick))
    else:
        found = [at for at, line in enumerate(lines) if line == gate and (not tick or ticks[at] == int(tick))]
        at = found[min(int(in_round or 1), len(found)) - 1]
    changed = {"after": f"{gate}\n{error}", "a wrong result of": gate.replace(" ", "(1) ", 1)}
    text = "\n".join([*lines[:at], changed.get(relation, f"{error}\n{lines[at]}"), *lines[at + 1 :]])
    fired, flipped = stim.Circuit(text).compile_detector_sampler().sample(1, separate_observables=True)
    return fired[0].nonzero()[0].tolist(), flipped[0].nonzero()[0].tolist()


@cache
def _one_gate_a_line(circuit):
    """The noiseless circuit's lines, and the tick of each."""
    lines, ticks, now = [], [], 0
    for step in stim.Circuit(circuit).flattened().without_noise():
        if step.name in ("TICK", "DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS"):
            lines.append(str(step))
        else:
            lines += [" ".join([step.name, *(str(one.value) for one in group)]) for group in step.target_groups()]
        ticks += [now] * (len(lines) - len(ticks))
        now += step.name == "TICK"
    return lines, ticks
