"""stim circuits, as the text that a `Code` keeps: reading it, scaling its noise, and counting its rounds."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache

from explorer.errors import InputError, quote
from explorer.support.carried import carried
from explorer.support.lazy import stim

_DEEPEST = 16
_ARGUMENTS = re.compile(r"(?m)^( *+(\w++)(?:\[[^\]\n]*+\])?)\(([^)]*+)\)")
CHOOSING = re.compile(r"(?m)^ *+(PAULI_CHANNEL_[12]|HERALDED_\w++|ELSE_CORRELATED_ERROR)\(([^)]*+)\)(.*)")
"""The channels whose faults stim only approximates by independent ones: each one's gate, chances and targets."""
_PAULI_CHANNEL = re.compile(
    r"(?m)^ *+(?:DEPOLARIZE[12]|PAULI_CHANNEL_[12]|Y_ERROR|E|ELSE_CORRELATED_ERROR)(?:\[[^\]\n]*+\])?\(([^)]*+)\)(.*)"
)


def parse_stim(text: str, kind: type | None = None) -> stim.Circuit | stim.DetectorErrorModel:
    """Text from anywhere, as a circuit or a detector error model. Comments and tags are dropped."""
    text = without_remarks(text)
    depth = 0
    for brace in re.finditer(r"[{}]", text):
        depth = max(depth + (1 if brace[0] == "{" else -1), 0)
        if depth > _DEEPEST:
            raise InputError(f"The repeat blocks nest more than {_DEEPEST} deep.")
    try:
        # stim 1.16 crashes when the text stops inside a tag, so every line is ended.
        return (kind or stim.Circuit)("".join(f"{line.strip()}\n" for line in text.split("\n")))
    except ImportError:  # In a browser it is a ValueError too, and the text is not at fault.
        raise
    except (ValueError, IndexError, TypeError) as error:
        raise InputError(_unreadable(text, first_line(error))) from None


def _unreadable(text: str, complaint: str) -> str:
    gate = re.search(r"(?:Gate not found|Unrecognized instruction name): '?([^'\s]*+)", complaint)
    place = gate and re.search(rf"(?im)^[ \t]*+{re.escape(gate[1])}\b", text)
    if not (gate and place):
        return f"stim cannot read this: {complaint}"
    line = text.count("\n", 0, place.start()) + 1
    return (
        f"Line {line} has the instruction {quote(gate[1])}, which stim {stim.__version__} does not know. "
        "Mend its spelling, or write it with stim’s own gates."
    )


def without_remarks(text: str) -> str:
    return re.sub(r"(?m)^([ \t]*+\w++)\[[^\]\n]*+\]|#.*", r"\1", text)


def circuit_text(circuit: stim.Circuit) -> str:
    """`str(circuit)` without its tags, and with every digit: stim rounds probabilities to six."""
    text = str(circuit)
    if stim.Circuit(text + "\n") != circuit:
        arguments = _arguments(circuit)
        text = _ARGUMENTS.sub(lambda found: f"{found[1]}({_listed(next(arguments))})", text)
    return without_remarks(text) if "[" in text else text


@carried
def scaled_text(text: str, base_p: float, p: float) -> str:
    """The circuit with all its noise multiplied by p / base_p.

    >>> scaled_text("X_ERROR(0.001) 0\\nM(0.005) 0\\nDETECTOR(1, 2) rec[-1]", 0.001, 0.002).splitlines()
    ['X_ERROR(0.002) 0', 'M(0.01) 0', 'DETECTOR(1, 2) rec[-1]']
    """

    def scaled(gate: str, own: list[float]) -> list[float]:
        rates = [rate / base_p * p for rate in own]
        most = {"DEPOLARIZE1": 3 / 4, "DEPOLARIZE2": 15 / 16}.get(gate, 1)
        if sum(rates) > most:
            raise InputError(
                f"At p = {p:g} the circuit’s {gate}({_listed(own)}) would have probability {sum(rates):g}, past its "
                f"limit of {most:g}. Use a p below {p * most / sum(rates):.3g}."
            )
        return rates

    return text if p == base_p else with_chances(text, scaled)


def with_chances(text: str, change: Callable[[str, list[float]], list[float]]) -> str:
    """The circuit with other probabilities, which follow from each noisy gate's name and its own."""

    @lru_cache(maxsize=256)
    def changed(gate: str, arguments: str) -> str:
        data = stim.gate_data(gate)
        if not (data.is_noisy_gate or data.produces_measurements):
            return arguments
        return _listed(change(gate, [float(rate) for rate in arguments.split(",") if rate.strip()]))

    return _ARGUMENTS.sub(lambda found: f"{found[1]}({changed(found[2], found[3])})", text)


def may_exclude(text: str) -> bool:
    """Whether the circuit has a channel whose faults may exclude each other."""
    return not all(is_independent(found[1], found[2]) for found in CHOOSING.finditer(text))


@lru_cache(maxsize=256)
def is_independent(gate: str, chances: str) -> bool:
    """Many channels on one qubit equal three independent errors, and stim then lists those."""
    if gate == "PAULI_CHANNEL_1":
        with suppress(ValueError):
            stim.Circuit(f"{gate}({chances}) 0").detector_error_model()
            return True
    return False


def with_x_and_z_apart(text: str) -> str:
    """The circuit with independent X and Z errors in place of each Pauli channel."""

    def apart(channel: re.Match[str]) -> str:
        qubits = " ".join(re.findall(r"[0-9]+", channel[2]))
        return f"X_ERROR(0.01) {qubits}\nZ_ERROR(0.01) {qubits}" if any(map(float, channel[1].split(","))) else ""

    return _PAULI_CHANNEL.sub(apart, text)


def error_model(circuit: stim.Circuit) -> stim.DetectorErrorModel:
    try:
        return circuit.detector_error_model(approximate_disjoint_errors=True)
    except (ValueError, IndexError) as error:
        raise InputError(f"stim finds no detector error model for the circuit: {first_line(error)}") from None


@lru_cache(maxsize=16)
def count_rounds(text: str) -> int:
    """The most times that any one qubit, or product of Paulis, is measured.

    >>> count_rounds("REPEAT 5 {\\nMR 1 3\\n}\\nM 0 2 4")
    5
    """
    return max(_measured(stim.Circuit(text)).values(), default=1)


def first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0][:200]


def _measured(circuit: stim.Circuit) -> Counter[object]:
    times: Counter[object] = Counter()
    for step in circuit:
        if isinstance(step, stim.CircuitRepeatBlock):
            times.update({what: count * step.repeat_count for what, count in _measured(step.body_copy()).items()})
        elif step.name.startswith("M") and step.name != "MPAD":
            for group in step.target_groups():
                times[group[0].value if len(group) == 1 else (step.name, *map(repr, group))] += 1
    return times


def _arguments(circuit: stim.Circuit) -> Iterator[list[float]]:
    for step in circuit:
        if isinstance(step, stim.CircuitRepeatBlock):
            yield from _arguments(step.body_copy())
        elif arguments := step.gate_args_copy():
            yield arguments


def _listed(numbers: list[float]) -> str:
    return ", ".join(repr(number).removesuffix(".0") for number in numbers)
