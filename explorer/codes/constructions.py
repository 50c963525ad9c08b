"""Families of codes, each built from its definition.

A polynomial is the list of its exponents: 1 + x + x⁶ is `[0, 1, 6]`, and 0 is `[]`.
"""

from collections.abc import Iterable, Sequence
from typing import Any, SupportsIndex

import numpy as np

from explorer.codes import gf2
from explorer.codes.arrays import MAX_NODES, binary_matrix, check_size, integer_matrix
from explorer.codes.code import Code
from explorer.codes.paulis import I, X, Y, Z
from explorer.codes.random_graphs import DELETIONS, bicycle_checks, grow_edges
from explorer.codes.sparse import Sparse, from_entries, hstack, vstack
from explorer.errors import InputError, quote, unknown
from explorer.support.options import read_number
from explorer.support.random import MAX_SEED

Polynomial = Iterable[SupportsIndex]
Polynomials = Sequence[Sequence[Polynomial]] | np.ndarray
MAX_PEG_EDGES = 100_000
MAX_BICYCLE_QUBITS = 40_000


def generalized_bicycle(size: int, a: Polynomial, b: Polynomial, *, name: str = "generalized bicycle") -> Code:
    """Hx = [A | B] and Hz = [Bᵀ | Aᵀ], for two circulants.

    Args:
        size: The side of each circulant.
        a: The polynomial in A's first column, as its exponents: [0, 1, 6] for 1 + x + x⁶.
        b: The same for B.
        name: What to call the code.

    Returns:
        The CSS code.

    >>> generalized_bicycle(63, [0, 1, 14, 16, 22], [0, 3, 13, 20, 42])
    <Code generalized bicycle: CSS code, n = 126, k = 28>
    """
    return lifted_product(size, [[a]], [[b]], name=name)


def bivariate_bicycle(
    sizes: Sequence[int],
    a: Iterable[Iterable[SupportsIndex]],
    b: Iterable[Iterable[SupportsIndex]],
    *,
    name: str = "bivariate bicycle",
) -> Code:
    """Hx = [A | B] and Hz = [Bᵀ | Aᵀ], for two polynomials in x and y.

    Args:
        sizes: The orders of x and y.
        a: The terms of A, with (i, j) for xⁱyʲ.
        b: The terms of B.
        name: What to call the code.

    Returns:
        The CSS code.

    >>> bivariate_bicycle((12, 6), [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)])
    <Code bivariate bicycle: CSS code, n = 144, k = 12>
    """
    if np.shape(sizes) != (2,):
        raise InputError(f"sizes must be the two orders of x and y, like (12, 6), not {quote(sizes)}.")
    x_order, y_order = (read_number("A size", size, int, 1, MAX_NODES) for size in sizes)
    order = x_order * y_order

    def matrix(polynomial: Iterable[Iterable[SupportsIndex]]) -> Sparse:
        terms = _exponents(polynomial, (2,), "[(3, 0), (0, 1)] for x³ + y")
        check_size(2 * order, 2 * order, 2 * order * len(terms))
        x, y = np.divmod(np.arange(order), y_order)
        columns = (x + terms[:, :1]) % x_order * y_order + (y + terms[:, 1:]) % y_order
        return _sum_of_ones(np.arange(order), columns, (order, order))

    first, second = matrix(a), matrix(b)
    return Code.from_css(hstack([first, second]), hstack([second.T, first.T]), name=name)


def hypergraph_product(first: Any, second: Any, *, name: str = "hypergraph product") -> Code:
    """Hx = [H₁ ⊗ I | I ⊗ H₂ᵀ] and Hz = [I ⊗ H₂ | H₁ᵀ ⊗ I].

    Args:
        first: H₁, as a parity-check matrix or a classical `Code`.
        second: H₂, likewise.
        name: What to call the code.

    Returns:
        The CSS code.

    >>> hypergraph_product([[1, 1, 0], [0, 1, 1]], [[1, 1, 0], [0, 1, 1]])
    <Code hypergraph product: CSS code, n = 13, k = 1>
    """
    return _product(_parity_checks(first), _parity_checks(second).T, 1, name)


def lifted_product(size: int, a: Polynomials, b: Polynomials, *, name: str = "lifted product") -> Code:
    """Hx = [A ⊗ I | I ⊗ B] and Hz = [I ⊗ B* | A* ⊗ I], for two matrices of polynomials modulo x^`size` − 1.

    Each polynomial becomes the circulant that has it in its first column, and * transposes the result.

    Args:
        size: The side of each circulant.
        a: The rows of A. Each entry lists its exponents: [0, 1, 6] for 1 + x + x⁶, and [] for 0.
        b: The rows of B.
        name: What to call the code.

    Returns:
        The CSS code.

    >>> lifted_product(3, [[[0, 1]]], [[[0], [1]], [[], [0, 2]]]).n
    12
    """
    size = read_number("size", size, int, 1, MAX_NODES)
    return _product(_lift(size, a), _lift(size, b), size, name)


def mackay_bicycle(
    n: int, k: int, weight: int, *, delete: str = "min-var", seed: int = 0, name: str = "bicycle"
) -> Code:
    """Hx = Hz = [C | Cᵀ] for a random circulant C, less the rows that must go to leave `k` logical qubits.

    Args:
        n: Qubits. Even, as `k` and `weight` must be.
        k: Logical qubits.
        weight: The qubits in each check.
        delete: Rows go at "random", or so as to keep the variance ("min-var") or the range ("min-max") of the column
            weights low.
        seed: Picks the circulant.
        name: What to call the code.

    Returns:
        The CSS code.

    >>> mackay_bicycle(256, 32, 16)
    <Code bicycle: CSS code, n = 256, k = 32>
    """
    n = read_number("n", n, int, 4, MAX_BICYCLE_QUBITS)
    k, weight = read_number("k", k, int, 0, n - 2), read_number("weight", weight, int, 2, min(n, 256))
    for label, value in (("n", n), ("k", k), ("weight", weight)):
        if value % 2:
            raise InputError(f"A bicycle code's {label} must be even, not {value}.")
    if delete not in DELETIONS:
        raise unknown("way to delete rows", str(delete), DELETIONS)
    checks = bicycle_checks(n // 2, (n - k) // 2, weight // 2, delete, read_number("seed", seed, int, 0, MAX_SEED))
    return Code.from_css(checks, checks, name=name)


def peg_code(degrees: Iterable[SupportsIndex], checks: int, *, seed: int = 0, name: str = "PEG") -> Code:
    """A classical code by progressive edge growth.

    Each new edge closes the longest cycle that it can. The checks' degrees stay level unless that forces a 4-cycle.

    Args:
        degrees: How many checks each bit has.
        checks: How many checks there are.
        seed: Breaks ties.
        name: What to call the code.

    Returns:
        The classical code.

    >>> code = peg_code([3] * 96, 48)
    >>> code.n, code.m, code.edges
    (96, 48, 288)
    """
    checks = read_number("checks", checks, int, 1, MAX_PEG_EDGES)
    wanted = _exponents(degrees, (), "[2, 3, 3]", "degrees")
    if not len(wanted) or wanted.min() < 1 or wanted.max() > checks:
        raise InputError(f"Each bit's degree must be between 1 and the number of checks, {checks}.")
    if wanted.sum() > MAX_PEG_EDGES:
        raise InputError(
            f"Edge growth is limited to {MAX_PEG_EDGES:,} edges, but the degrees ask for {wanted.sum():,}."
        )
    rows = np.array(grow_edges(wanted.tolist(), int(checks), read_number("seed", seed, int, 0, MAX_SEED)))
    matrix = _sum_of_ones(rows, np.repeat(np.arange(len(wanted)), wanted), (checks, len(wanted)))
    return Code.from_parity_checks(matrix, name=name)


def assisted_code(matrix: Any, *, name: str = "assisted") -> Code:
    """The entanglement-assisted code of a classical one: the rows of H and then of ωH, with X, Z, Y for 1, ω, ω².

    Args:
        matrix: H, as a classical `Code`, or a binary or GF(4) matrix with 0, 1, 2, 3 for 0, 1, ω, ω².
        name: What to call the code.

    Returns:
        The code, whose `ebits` says how many entangled pairs it consumes.

    >>> assisted_code([[1, 2, 1, 0], [1, 1, 0, 1]])
    <Code assisted: entanglement-assisted code, n = 4, k = 1, ebits = 1>
    """
    own = _parity_checks(matrix) if isinstance(matrix, Code) else integer_matrix(matrix, "GF(4) matrix", largest=3)
    halves = [own.with_data(np.array(letters, np.uint8)[own.data]) for letters in ((I, X, Z, Y), (I, Z, Y, X))]
    return Code(vstack(halves), assisted=True, name=name)


def circulant(size: int, polynomial: Polynomial) -> Sparse:
    """The circulant with `polynomial` in its first column."""
    return _lift(size, [[polynomial]])


def _parity_checks(given: Any) -> Sparse:
    if not isinstance(given, Code):
        return binary_matrix(given, "parity-check matrix")
    if not given.classical:
        raise InputError(f"This construction starts from a classical code, but {quote(given.name)} is quantum.")
    return given.sparse_z


def _exponents(given: Any, each: tuple[int, ...], example: str, name: str = "A polynomial's terms") -> np.ndarray:
    """A list of whole numbers, or of rows of them of the shape `each`."""
    try:
        array = np.array(list(given) or np.zeros((0, *each), int))
    except (TypeError, ValueError):
        array = np.array(None)
    if array.dtype.kind not in "iu" or array.shape[1:] != each:
        raise InputError(f"{name} must be whole numbers, like {example}, not {quote(given)}.")
    return array.astype(np.int64)


def _sum_of_ones(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> Sparse:
    """A one at each (row, column), added modulo 2."""
    rows, columns = (array.ravel() for array in np.broadcast_arrays(rows, columns))
    return gf2.odd(from_entries(rows, columns, np.uint8(1), shape))


def _lift(size: int, polynomials: Polynomials) -> Sparse:
    try:
        (width,) = {len(row) for row in polynomials}
    except (TypeError, ValueError):
        raise InputError(f"A matrix of polynomials is a list of equally long rows, not {quote(polynomials)}.") from None
    terms = [
        (row, column, power)
        for row, entries in enumerate(polynomials)
        for column, entry in enumerate(entries)
        for power in _exponents(entry, (), "[0, 1, 6] for 1 + x + x⁶") % size
    ]
    shape = (len(polynomials) * size, width * size)
    check_size(*shape, len(terms) * size)
    rows, columns, powers = np.array(terms, np.int64).reshape(-1, 3).T[..., None]
    return _sum_of_ones(rows * size + (np.arange(size) + powers) % size, columns * size + np.arange(size), shape)


def _product(a: Sparse, b: Sparse, size: int, name: str) -> Code:
    """The lifted product of two matrices of `size` × `size` blocks that all commute."""
    (a_rows, a_columns), (b_rows, b_columns) = ([int(side) // size for side in matrix.shape] for matrix in (a, b))
    check_size(
        size * (a_rows * b_rows + a_columns * b_columns),
        size * (a_columns * b_rows + a_rows * b_columns),
        a.nnz * (b_rows + b_columns) + b.nnz * (a_rows + a_columns),
    )

    def times_identity(matrix: Sparse, count: int) -> Sparse:
        places = (side.astype(np.int64) for side in matrix.nonzero())
        rows, columns = ((side // size * count + np.arange(count)[:, None]) * size + side % size for side in places)
        return _sum_of_ones(rows, columns, (matrix.shape[0] * count, matrix.shape[1] * count))

    def identity_times(count: int, matrix: Sparse) -> Sparse:
        rows, columns = (
            np.arange(count)[:, None] * side + at for side, at in zip(matrix.shape, matrix.nonzero(), strict=True)
        )
        return _sum_of_ones(rows, columns, (matrix.shape[0] * count, matrix.shape[1] * count))

    hx = hstack([times_identity(a, b_rows), identity_times(a_rows, b)])
    return Code.from_css(hx, hstack([identity_times(a_columns, b.T), times_identity(a.T, b_columns)]), name=name)
