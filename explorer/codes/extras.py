"""Checks what a code may hold beside its checks: priors, observables, a circuit, products and detectors."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.codes import paulis
from explorer.codes.arrays import MAX_NODES, as_array, binary_matrix, holds_whole_numbers
from explorer.codes.sparse_paulis import check_products
from explorer.errors import InputError

if TYPE_CHECKING:
    from explorer.codes.code import Code


def checked_extras(code: "Code") -> Iterator[tuple[str, Any]]:
    """The name of each that was given, and its value as the code keeps it."""
    if code.classical and (code.assisted or (code.sparse.data != paulis.Z).any()):
        raise InputError("A classical code has binary checks and no ebits. Use Code.from_parity_checks.")
    if not code.classical and code.sparse_observables is not None:
        raise InputError("Only a classical code can carry observables.")
    if code.priors is not None:
        priors = np.array(code.priors, float)
        if priors.shape != (code.n,) or not ((priors >= 0) & (priors <= 1)).all():
            raise InputError(f"The code's priors must be {code.n} probabilities, one for each column.")
        yield "priors", priors
    if code.sparse_observables is not None:
        observables = binary_matrix(code.sparse_observables, "observables matrix")
        if observables.shape[1] != code.n:
            raise InputError(f"The observables have {observables.shape[1]} columns, but the code has {code.n}.")
        yield "sparse_observables", observables
    if code.circuit is not None and not (code.classical and code.priors is not None):
        raise InputError("Only a detector error model, which is classical and has priors, can keep a circuit.")
    if code.base_p is not None and (code.circuit is None or not 0 < code.base_p < 1):
        raise InputError("base_p is the rate, above 0 and below 1, that the code's circuit was written for.")
    if code.sparse_products is not None:
        products = binary_matrix(code.sparse_products, "products matrix")
        measured = products.shape[1]
        fits = (
            sum(products.shape) == code.m and measured < code.m and code.sparse_observables is None and not code.circuit
        )
        if not fits or not check_products(code.sparse[:measured], products).equals(code.sparse[measured:]):
            raise InputError("The code's last checks must be the given products of the checks before them.")
        yield "sparse_products", products
    if code.detectors is not None:
        numbers = as_array(code.detectors, "detectors")
        whole = numbers.shape == (code.m,) and holds_whole_numbers(numbers, MAX_NODES)
        if not whole or (np.diff(numbers.astype(np.int64)) <= 0).any():
            raise InputError(f"The code's detectors must be {code.m} rising whole numbers, one for each row.")
        yield "detectors", numbers.astype(np.int64)
