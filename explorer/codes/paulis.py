"""Pauli operators as arrays: I, X, Y, Z are 0, 1, 2, 3, so that a product is an exclusive or."""

import re

import numpy as np

from explorer.errors import InputError, quote

LETTERS = "IXYZ"
I, X, Y, Z = range(4)  # noqa: E741
_FROM_BITS = np.array([[I, Z], [X, Y]], np.uint8)
_SPARSE_TERM = re.compile(r"([IXYZ])_?([0-9]{1,9})")


def x_part(paulis: np.ndarray) -> np.ndarray:
    return (paulis ^ (paulis >> 1)) & 1


def z_part(paulis: np.ndarray) -> np.ndarray:
    return paulis >> 1


def from_parts(x: np.ndarray, z: np.ndarray) -> np.ndarray:
    return _FROM_BITS[np.asarray(x, np.uint8), np.asarray(z, np.uint8)]


def anticommute(a: np.ndarray | int, b: np.ndarray | int) -> np.ndarray:
    return np.not_equal(a, I) & np.not_equal(b, I) & np.not_equal(a, b)


def dense_text(paulis: np.ndarray, *, classical: bool = False) -> str:
    """
    >>> dense_text(np.array([0, 0, 3, 1]))
    'IIZX'
    """
    return np.frombuffer(b"01" if classical else b"IXYZ", np.uint8)[np.asarray(paulis, np.uint8)].tobytes().decode()


def sparse_text(paulis: np.ndarray) -> str:
    """
    >>> sparse_text(np.array([0, 0, 3, 1]))
    'Z3 X4'
    """
    return " ".join(f"{LETTERS[paulis[qubit]]}{qubit + 1}" for qubit in np.flatnonzero(paulis)) or "I"


def bits_text(bits: np.ndarray) -> str:
    return dense_text(bits, classical=True)


def read_error(text: str, n: int, *, classical: bool = False) -> np.ndarray:
    """An error written densely (`IIZX`, `0010`) or sparsely (`Z3 X4`, counting from 1)."""
    unit = "bit" if classical else "qubit"
    packed = re.sub(r"[\s,*·]", "", text.upper()).removeprefix("+")
    if packed in ("", "I"):
        error = np.zeros(n, np.uint8)
    elif re.fullmatch(r"[01]+|[IXYZ_]+", packed):
        if len(packed) != n:
            raise InputError(
                f"The error {quote(text)} has length {len(packed)}, but the code has {n} {unit}s. "
                f"Give all {n}, or name only those hit, as in X1."
            )
        error = np.array(["IXYZ_01".index(letter) for letter in packed], np.uint8)
        error = np.array([I, X, Y, Z, I, I, X], np.uint8)[error]
    elif not _SPARSE_TERM.sub("", packed) and not re.search(r"[0-9][\s,*·]++[0-9]", text):  # X1,2 is not X12.
        error = _read_sparse_error(packed, n, unit)
    else:
        example = "0010 or X3" if classical else "IIZX or Z3 X4"
        raise InputError(f"Cannot read the error {quote(text)}. Write it like {example}.")
    if classical and (error > X).any():
        raise InputError(f"A classical code has only bit flips, so {quote(text)} cannot hit it. Use X, or 0s and 1s.")
    return error


def _read_sparse_error(packed: str, n: int, unit: str) -> np.ndarray:
    error = np.zeros(n, np.uint8)
    named = set()
    for letter, digits in _SPARSE_TERM.findall(packed):
        number = int(digits)
        if not 1 <= number <= n:
            raise InputError(f"The error names {unit} {number}, but {unit}s count from 1 to {n}.")
        if number in named:
            raise InputError(f"The error names {unit} {number} twice. Give each {unit} one letter.")
        named.add(number)
        error[number - 1] = LETTERS.index(letter)
    return error


def read_bits(text: str, length: int, *, name: str, units: str) -> np.ndarray:
    """Bits written as `1000`, or as the eigenvalues `-1,+1,+1,+1`."""
    packed = re.sub(r"[\s,()\[\]]|(?<=[01])\.0?(?![0-9])", "", text.replace("−", "-"))
    if re.fullmatch(r"[01]+", packed):
        bits = [digit == "1" for digit in packed]
    elif re.fullmatch(r"(?:[+-]?1)+", packed):
        bits = [sign == "-" for sign in re.findall(r"([+-]?)1", packed)]
    else:
        other = ", or name the lit checks, like S1 S4" if units == "checks" else ""
        raise InputError(f"Cannot read the {name} {quote(text)}. Write it like 1000 or -1,+1,+1,+1{other}.")
    if len(bits) != length:
        raise InputError(f"The {name} {quote(text)} has length {len(bits)}, but the code has {length} {units}.")
    return np.array(bits, np.uint8)
