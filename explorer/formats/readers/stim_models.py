"""stim's detector error models, and circuits by way of their models: a column for each error mechanism."""

import re
from collections import Counter
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import numpy as np
import scipy.sparse

from explorer.codes import paulis
from explorer.codes.code import Code
from explorer.errors import InputError
from explorer.formats.contents import from_entries
from explorer.formats.file_sizes import DEFAULT_LIMITS, Limits

_MODEL_LINE = re.compile(r"(?im)^[ \t]*+(?:error(?:\[[^\]\n]*+\])? ?\([0-9.eE+-]*+\)|detector\S*+[^\n#D]*+D[0-9])")
_CIRCUIT_LINE = re.compile(r"(?im)^[ \t]*+(?:(?:DETECTOR|OBSERVABLE_INCLUDE)[^\n#]{0,200}rec\[|QUBIT_COORDS\(|TICK$)")
_ERROR = re.compile(r"(?m)^error(?:\[[^\]]*\])?\(([^)]*)\)(.*)")
_DEEPEST = 16
_MAX_QUBITS = 100_000
_DIMENSIONS = 3

Mechanism = tuple[tuple[int, ...], tuple[int, ...], float]
"""The detectors and observables that an error flips, and its probability."""


def is_stim(text: str) -> bool:
    brackets = "(" in text or "[" in text or "TICK" in text  # Much quicker than the patterns, on a large matrix.
    return brackets and bool(_MODEL_LINE.search(text) or _CIRCUIT_LINE.search(text))


def import_stim() -> ModuleType:
    try:
        import stim
    except ImportError:
        raise InputError("Reading stim's formats needs stim. Run: pip install 'tanner-explorer[stim]'") from None
    return stim


def read_stim(text: str, limits: Limits) -> Code:
    stim = import_stim()
    text = re.sub(r"\A\s*+stim\.\w++\('''|'''\)\s*+\Z", "", text)  # As a notebook shows it.
    text = re.sub(r"(?m)^([ \t]*+\w++)\[[^\]\n]*+\]|#.*", r"\1", text)  # Tags and comments.
    depth = 0
    for brace in re.finditer(r"[{}]", text):
        depth = max(depth + (1 if brace[0] == "{" else -1), 0)
        if depth > _DEEPEST:
            raise InputError(f"The repeat blocks nest more than {_DEEPEST} deep.")
    # stim 1.16 crashes when the text stops inside a tag, so every line is ended.
    lines = "".join(f"{line.strip()}\n" for line in text.split("\n"))
    try:
        parsed = stim.Circuit(lines) if _CIRCUIT_LINE.search(text) else stim.DetectorErrorModel(lines)
    except (ValueError, IndexError, TypeError) as error:
        raise InputError(f"stim cannot read this: {_first_line(error)}") from None
    return read_stim_object(parsed, limits)


def read_stim_object(source: Any, limits: Limits) -> Code:
    """The classical code of a `stim.DetectorErrorModel` or a `stim.Circuit`."""
    notes = []
    is_circuit = isinstance(source, import_stim().Circuit)
    _check_size(source, "The circuit" if is_circuit else "The model", limits)
    if is_circuit:
        if source.num_qubits > _MAX_QUBITS:
            raise InputError(f"The circuit has {source.num_qubits:,} qubits, over the limit of {_MAX_QUBITS:,}.")
        limits.check_shape(source.num_detectors, source.num_observables)
        try:
            source = source.detector_error_model(approximate_disjoint_errors=True)
        except (ValueError, IndexError) as error:
            raise InputError(f"stim finds no detector error model for the circuit: {_first_line(error)}") from None
        notes.append("Took the circuit's detector error model, with its errors not decomposed.")
        _check_size(source, "The circuit’s detector error model", limits)
    limits.check_shape(max(source.num_detectors, source.num_observables), source.num_errors)
    model = source.flattened()
    errors = list(mechanisms(model))
    if not any(detectors for detectors, _, _ in errors):
        raise InputError("No error in the model flips a detector. Add noise and detectors to the circuit.")
    if not model.num_observables:
        notes.append("The model has no observables, so only the exact error counts as a success.")
    return model_code(errors, model, coordinates=_coordinates(model), notes=tuple(notes))


def model_code(errors: list[Mechanism], model: Any, **extras: Any) -> Code:
    """Twins keep their own columns, so that the numbering is stim's. The decoder merges them."""
    return Code(
        incidence([detectors for detectors, _, _ in errors], model.num_detectors) * paulis.Z,
        name="detector error model",
        classical=True,
        priors=np.array([probability for _, _, probability in errors]),
        observables=incidence([flips for _, flips, _ in errors], model.num_observables)
        if model.num_observables
        else None,
        **extras,
    )


def mechanisms(flat_model: Any) -> Iterator[Mechanism]:
    """Each error of a flattened model. The parts of a decomposed error are put together again."""
    # The text is several times quicker to walk than stim's objects, and keeps every digit.
    for error in _ERROR.finditer(str(flat_model)):
        targets = error[2].split()
        if len(set(targets)) < len(targets):
            targets = [target for target, count in Counter(targets).items() if count % 2]
        detectors, observables = (tuple(sorted(int(t[1:]) for t in targets if t[0] == kind)) for kind in "DL")
        yield detectors, observables, float(error[1])


def incidence(columns: list[tuple[int, ...]], rows: int) -> scipy.sparse.csr_array:
    owners = np.repeat(np.arange(len(columns)), [len(column) for column in columns])
    members = np.array([row for column in columns for row in column], np.int64)
    return from_entries(members, owners, np.ones(len(members), np.uint8), (rows, len(columns)))


def _check_size(source: Any, name: str, limits: Limits) -> None:
    text = str(source)
    size, most = _unrolled_size(text), 2 * limits.max_edges
    if size > most:
        unrolled = " once its repeat blocks are unrolled" if "{\n" in text else ""
        count = f"{size:,}" if size < 10**12 else "over 10¹²"
        commands = size <= 2 * DEFAULT_LIMITS.max_edges
        raise InputError(
            f"{name} has {count} instructions and targets{unrolled}, over the limit of {most:,}. "
            + ("The decode and sweep commands take larger ones." if commands else "Use fewer rounds or a smaller code.")
        )


def _unrolled_size(text: str) -> int:
    """In Python's integers, because stim's own counts wrap around."""
    repeats, size = [1], 0
    for line in text.splitlines():
        if line.endswith("{"):
            repeats.append(repeats[-1] * max(int(line.split()[-2]), 1))
        size += repeats[-1] * len(line.replace("*", " ").split())
        if line.strip() == "}":
            repeats.pop()
    return size


def _coordinates(model: Any) -> np.ndarray | None:
    """Up to three coordinates for each detector, if every detector has some."""
    places = [place[:_DIMENSIONS] for _, place in sorted(model.get_detector_coordinates().items())]
    if not all(places):
        return None
    width = max(2, *map(len, places))
    array = np.array([place + [0] * (width - len(place)) for place in places], float)
    return array if np.isfinite(array).all() else None


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0][:200]
