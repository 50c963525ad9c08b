"""From what a file holds to a code, with a note wherever it could be read another way."""

import re
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse

from explorer.codes import gf2, paulis
from explorer.codes.code import Code, NotCommutingError, binary_matrix, integer_matrix
from explorer.codes.constructions import assisted_code
from explorer.errors import InputError, quote, unknown
from explorer.formats.contents import Contents, Matrix, Pair, css_side, file_side

READINGS = {
    "classical": "Classical parity checks",
    "symplectic": "Rows [X | Z]",
    "interleaved": "Rows x₁ z₁ x₂ z₂ …",
    "css": "Both Hx and Hz",
    "xzy": "1, 2, 3 are X, Z, Y",
    "xyz": "1, 2, 3 are X, Y, Z",
    "gf4": "Linear over GF(4): H and ωH",
}
GF4_ORDER = np.array([paulis.I, paulis.X, paulis.Z, paulis.Y], np.uint8)
_SAMPLED_ROWS = 256
_MOST_OVERLAPS = 5_000_000


@dataclass(frozen=True)
class Choices:
    assisted: bool = False
    transpose: bool = False
    reading: str | None = None


def possible_readings(contents: Contents, *, transpose: bool = False) -> tuple[str, ...]:
    """The readings that fit the shape and values. Their checks may still fail to commute."""
    if isinstance(contents, Pair):
        return ("css", "symplectic") if contents.hx.entries.shape == contents.hz.entries.shape else ("css",)
    if isinstance(contents, Code) or contents.form == "paulis":
        return ()
    if contents.form == "gf4" or (contents.entries.data > 1).any():
        return ("xzy", "xyz", "gf4")
    odd = _oriented(contents, transpose)[0].shape[1] % 2
    return ("classical", "css") if odd else ("classical", "symplectic", "interleaved", "css")


def make_code(contents: Contents, name: str | None, choices: Choices) -> Code:
    if choices.reading is not None and choices.reading not in READINGS:
        raise unknown("reading", str(choices.reading), READINGS)
    fitting = possible_readings(contents, transpose=choices.transpose)
    if choices.reading not in (None, *fitting) and not (choices.reading == "classical" and "xzy" in fitting):
        mend = f"Choose from: {', '.join(fitting)}." if fitting else "This code can be read in only one way."
        raise InputError(f"The reading {choices.reading} does not fit. {mend}")
    if isinstance(contents, Code):
        if choices.transpose:
            raise InputError("Only a matrix can be transposed, and this is a whole code. Drop --transpose.")
        code, notes = contents, list(contents.notes)
    elif isinstance(contents, Pair):
        code, notes = _from_pair(contents, choices)
    else:
        code, notes = _from_matrix(contents, name or "", choices)
    if choices.assisted and code.classical:
        if code.priors is not None or code.observables is not None:
            raise InputError("A detector error model has no entanglement-assisted form. Drop --assisted.")
        code = assisted_code(code, name=f"assisted {code.name}")
    if code is contents and name is None:
        return code
    return _relabelled(code, name or code.name, tuple(dict.fromkeys(notes)))


def _relabelled(code: Code, name: str, notes: tuple[str, ...]) -> Code:
    return code if (name, notes) == (code.name, code.notes) else replace(code, name=name, notes=notes)


def _from_matrix(matrix: Matrix, name: str, choices: Choices) -> tuple[Code, list[str]]:
    entries, notes = _oriented(matrix, choices.transpose)
    notes = [*matrix.notes, *notes]
    assisted = choices.assisted or matrix.assisted
    reading = choices.reading or {"paulis": "xyz", "gf4": "xzy", "barred": "symplectic"}.get(matrix.form, "classical")
    if reading == "gf4":
        return Code(assisted_code(entries).checks, assisted=assisted), notes
    if reading in ("xyz", "xzy"):
        letters = integer_matrix(entries, "matrix", largest=3)
        if reading == "xzy":
            letters.data = GF4_ORDER[letters.data]
        if matrix.form == "gf4" and not choices.reading:
            notes.append("Read the GF(4) values 1, 2, 3 as X, Z, Y. For X, Y, Z use --reading xyz.")
        return Code(letters, assisted=assisted), notes
    try:
        bits = binary_matrix(entries, "matrix")
    except InputError as error:
        if np.isin(entries.data, (1, 2, 3)).all():
            raise InputError(f"{error} If 1, 2, 3 stand for Paulis, use --reading xzy or --reading xyz.") from None
        raise
    if reading == "classical":
        if not choices.reading:
            if re.fullmatch(r"(?i)(?:.*\.)?(?:g|gen|generator_?(?:matrix)?)", matrix.label):
                notes.append(f"Read {quote(matrix.label)} as parity checks. A generator matrix gives the dual code.")
            notes += _other_readings(bits, css_side(matrix.label) or _side_in_name(name), assisted)
        return Code.from_parity_checks(bits), notes
    if reading == "css":
        return Code.from_css(bits, bits, assisted=assisted), notes
    other = "" if choices.reading else "Read the rows as [X | Z]. For a classical code use --reading classical."
    try:
        code = Code.from_symplectic(_deinterleaved(bits) if reading == "interleaved" else bits, assisted=assisted)
    except NotCommutingError as error:
        raise NotCommutingError(f"{error} {other}".strip()) from None
    return code, [*notes, other] if other else notes


def _side_in_name(name: str) -> str | None:
    side = file_side(name)
    return side if side and any(letter + side in name.lower() for letter in ("h", "h_", "q")) else None


def _oriented(matrix: Matrix, transpose: bool) -> tuple[scipy.sparse.csr_array, list[str]]:
    m, n = matrix.entries.shape
    swapped = matrix.either_way and m > n
    entries = matrix.entries.T.tocsr() if swapped != transpose else matrix.entries
    taken = "Read as {:,} checks on {:,} columns".format(*entries.shape)
    other = "For {1:,} checks on {0:,}".format(*entries.shape) + (" drop" if transpose else " use") + " --transpose."
    if swapped and not transpose:
        return entries, [f"{taken}: the alist looks transposed, with its rows first. {other}"]
    if entries.shape[0] > entries.shape[1] and matrix.form == "numbers":
        return entries, [f"{taken}, which is more checks than columns. {other}"]
    return entries, []


def _other_readings(bits: scipy.sparse.csr_array, side: str | None, assisted: bool) -> list[str]:
    if side and not assisted:
        return [f"Read H{side} alone, as a classical code. For the CSS code give both matrices (--hx and --hz)."]
    if bits.shape[1] % 2:
        return []
    taken = f"Read as classical checks on {bits.shape[1]:,} bits."
    qubits = f"on {bits.shape[1] // 2:,} qubits use --reading"
    notes = []
    if assisted or _commute(bits):
        notes.append(f"For rows [X | Z] {qubits} symplectic.")
    if _commute(_deinterleaved(bits)):
        notes.append(f"For rows x1 z1 x2 z2 … {qubits} interleaved.")
    return [" ".join([taken, *notes])] if notes else []


def _commute(rows: scipy.sparse.csr_array) -> bool:
    """Whether rows [X | Z] commute. It only prompts a note, so of a heavy matrix a sample will do."""
    n = rows.shape[1] // 2
    weights = np.bincount(rows.indices, minlength=2 * n)
    if weights[:n] @ weights[n:] > _MOST_OVERLAPS:
        rows = rows[:: -(-rows.shape[0] // _SAMPLED_ROWS)]
    overlaps = gf2.product(rows[:, :n], rows[:, n:].T)
    return not (overlaps != overlaps.T).nnz


def _deinterleaved(bits: scipy.sparse.csr_array) -> scipy.sparse.csr_array:
    return scipy.sparse.hstack([bits[:, ::2], bits[:, 1::2]], format="csr")


def _from_pair(pair: Pair, choices: Choices) -> tuple[Code, list[str]]:
    notes = [*pair.notes, *pair.hx.notes, *pair.hz.notes]
    hx, hz = _half(pair.hx, "Hx"), _half(pair.hz, "Hz")
    hx, hz = (a if a.shape != (0, 0) else scipy.sparse.csr_array((0, b.shape[1])) for a, b in ((hx, hz), (hz, hx)))
    swapped = pair.hx.either_way and pair.hz.either_way and _looks_transposed(hx, hz)
    if swapped and not choices.transpose:
        notes.append("Both alists look transposed, with their rows first. To read them as written use --transpose.")
    if swapped != choices.transpose:
        hx, hz = hx.T, hz.T
    if choices.reading == "symplectic":
        return Code.from_symplectic(scipy.sparse.hstack([hx, hz]), assisted=choices.assisted), notes
    try:
        return Code.from_css(hx, hz, assisted=choices.assisted), notes
    except NotCommutingError as error:
        hint = f"{error} Rows count through Hx ({hx.shape[0]:,} rows) and on through Hz."
        if hx.shape == hz.shape and _commute(scipy.sparse.hstack([hx, hz], format="csr")):
            hint += " If the two are the halves of rows [X | Z], use --reading symplectic."
        raise NotCommutingError(hint) from None


def _half(matrix: Matrix, name: str) -> scipy.sparse.csr_array:
    if matrix.form == "paulis":
        if (matrix.entries.data != paulis.LETTERS.index(name[1].upper())).any():
            raise InputError(f"{name} may hold only I and {name[1].upper()}. Give mixed checks in one file.")
        return binary_matrix(matrix.entries.astype(bool), name)
    return binary_matrix(matrix.entries, f"matrix {name}" + (f" ({quote(matrix.label)})" if matrix.label else ""))


def _looks_transposed(hx: scipy.sparse.csr_array, hz: scipy.sparse.csr_array) -> bool:
    if hx.shape[0] != hz.shape[0]:
        return False
    if hx.shape[1] != hz.shape[1]:
        return True
    as_written = not gf2.product(hx[:_SAMPLED_ROWS], hz[:_SAMPLED_ROWS].T).nnz
    swapped = not gf2.product(hx[:, :_SAMPLED_ROWS].T, hz[:, :_SAMPLED_ROWS]).nnz
    return hx.shape[0] > hx.shape[1] if as_written == swapped else swapped
