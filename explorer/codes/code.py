"""A code: its checks, and what follows from them."""

import hashlib
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from explorer.codes import gf2, paulis
from explorer.codes.arrays import (
    MAX_EDGES,
    as_array,
    binary_matrix,
    contents,
    holds_whole_numbers,
    integer_matrix,
)
from explorer.codes.extras import checked_extras
from explorer.codes.logicals import logical_operators
from explorer.codes.sparse import ReadAsSciPy, Sparse, as_sparse, hstack, vstack
from explorer.codes.sparse_paulis import Flips
from explorer.errors import InputError, Remedy, quote
from explorer.support.caching import cached_property
from explorer.support.options import read_number

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class NotCommutingError(InputError):
    """Checks that anticommute, in a code that was not declared entanglement-assisted."""


@dataclass(frozen=True)
class Lattice:
    """Where a toric or surface code's nodes lie, as (column, row) in half cells."""

    qubits: np.ndarray
    checks: np.ndarray
    period: int | None


@dataclass(frozen=True, eq=False, repr=False)
class Code:
    """A stabilizer, entanglement-assisted or classical code. `load_code` and the `from_` methods are the easy ways in.

    Args:
        checks: A dense or sparse matrix of 1, 2, 3 for X, Y, Z. A classical code's checks are all Z, and its errors X.
        name: What pages and tables call it.
        classical: Whether it has bits and not qubits.
        assisted: Whether checks may anticommute, at the cost of ebits.
        priors: Each bit's or qubit's own error rate, as a detector error model gives it.
        observables: Parities that decide whether a classical residual is harmful. Without them, any residual is.
        coordinates: A position for each check, used only for drawing.
        circuit: The text of the stim circuit that a model came from.
        detectors: stim's number for each row's detector, if some were dropped. Otherwise row i is Di.
        base_p: The rate that the circuit was written for. With it, an error rate p scales the noise by p / base_p.
        products: If the last checks are not measured, a binary row for each: the earlier checks whose product it is.
        lattice: Where a toric or surface code's nodes lie, used only for drawing.
        notes: What a reader assumed while opening the code's file.

    >>> code = Code.from_paulis(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
    >>> code.n, code.k, code.ebits
    (5, 1, 0)
    """

    checks: ReadAsSciPy = ReadAsSciPy("sparse", required=True)  # noqa: RUF009
    _: KW_ONLY
    name: str = "custom"
    classical: bool = False
    assisted: bool = False
    priors: np.ndarray | None = None
    observables: ReadAsSciPy = ReadAsSciPy("sparse_observables")  # noqa: RUF009
    coordinates: np.ndarray | None = None
    circuit: str | None = None
    detectors: np.ndarray | None = None
    base_p: float | None = None
    products: ReadAsSciPy = ReadAsSciPy("sparse_products")  # noqa: RUF009
    lattice: Lattice | None = None
    notes: tuple[str, ...] = field(default=())

    # The package itself reads only the matrices named `sparse`, which need no SciPy. They are no promise to users.
    if TYPE_CHECKING:
        sparse: Sparse = field(init=False)
        sparse_observables: Sparse | None = field(init=False)
        sparse_products: Sparse | None = field(init=False)

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if not name.startswith("sparse")]

    def __post_init__(self) -> None:
        checks = integer_matrix(self.sparse, "check matrix", largest=3)
        if not checks.nnz:
            raise InputError("The code has no check that touches a qubit. Give at least one nonzero row.")
        object.__setattr__(self, "sparse", checks)
        for name, value in checked_extras(self):
            object.__setattr__(self, name, value)
        if not self.classical and not self.assisted and self._commutators.nnz:
            raise NotCommutingError(self._describe_anticommuting(), Remedy("assisted", True, "If the code has ebits"))

    @classmethod
    def from_paulis(cls, rows: Iterable[str], *, assisted: bool = False, name: str = "custom") -> "Code":
        """Make a code from Pauli strings.

        Args:
            rows: A string of I, X, Y and Z for each check.
            assisted: Whether checks may anticommute.
            name: What to call the code.

        Returns:
            The code.

        >>> Code.from_paulis(["XXXX", "ZZZZ"]).k
        2
        """
        strings = [rows] if isinstance(rows, str) else list(rows)
        for number, row in enumerate(strings, 1):
            if not row or set(row) - set(paulis.LETTERS):
                raise InputError(f"Row {number}, {quote(row)}, is not a string of I, X, Y and Z.")
            if len(row) != len(strings[0]):
                raise InputError(f"Row {number} has {len(row)} letters, but row 1 has {len(strings[0])}.")
        letters = np.array([[paulis.LETTERS.index(letter) for letter in row] for row in strings], np.uint8, ndmin=2)
        return cls(letters, assisted=assisted, name=name)

    @classmethod
    def from_css(cls, hx: Any, hz: Any, *, assisted: bool = False, name: str = "custom") -> "Code":
        """Make a CSS code, with its X checks first.

        Args:
            hx: The X checks, as a dense or sparse binary matrix.
            hz: The Z checks.
            assisted: Whether checks may anticommute.
            name: What to call the code.

        Returns:
            The code.

        >>> Code.from_css([[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]]).k
        1
        """
        hx, hz = binary_matrix(hx, "Hx"), binary_matrix(hz, "Hz")
        if hx.shape[1] != hz.shape[1]:
            raise InputError(f"Hx has {hx.shape[1]} columns and Hz has {hz.shape[1]}. Both need one for each qubit.")
        return cls(vstack([hx * paulis.X, hz * paulis.Z]), assisted=assisted, name=name)

    @classmethod
    def from_symplectic(cls, matrix: Any, *, assisted: bool = False, name: str = "custom") -> "Code":
        """Make a code from its checks in binary.

        Args:
            matrix: A row [X | Z] of 2n bits for each check.
            assisted: Whether checks may anticommute.
            name: What to call the code.

        Returns:
            The code.

        >>> Code.from_symplectic([[1, 1, 0, 0], [0, 0, 1, 1]]) == Code.from_paulis(["XX", "ZZ"])
        True
        """
        matrix = binary_matrix(matrix, "symplectic matrix")
        n, odd = divmod(matrix.shape[1], 2)
        if odd:
            raise InputError(f"A symplectic matrix has 2n columns, but this one has {matrix.shape[1]}.")
        letters = matrix[:, :n] + matrix[:, n:] * 2
        return cls(
            letters.with_data(paulis.from_parts(letters.data & 1, letters.data >> 1)), assisted=assisted, name=name
        )

    @classmethod
    def from_parity_checks(cls, matrix: Any, *, name: str = "custom") -> "Code":
        """Make a classical code.

        Args:
            matrix: Its parity-check matrix, dense or sparse.
            name: What to call the code.

        Returns:
            The code.

        >>> Code.from_parity_checks([[1, 1, 0], [0, 1, 1]])
        <Code custom: classical code, n = 3, k = 1>
        """
        return cls(binary_matrix(matrix, "parity-check matrix") * paulis.Z, classical=True, name=name)

    @property
    def n(self) -> int:
        """Qubits or bits. The receiver's qubits of an assisted code are not counted."""
        return int(self.sparse.shape[1])

    @property
    def m(self) -> int:
        """Checks, redundant ones included."""
        return int(self.sparse.shape[0])

    @property
    def edges(self) -> int:
        """Entries of `checks` that are not the identity."""
        return int(self.sparse.nnz)

    @cached_property
    def k(self) -> int:
        """Logical qubits or bits. On a very large code this takes long, or is refused: see `k_is_quick`."""
        return self.n - sum(map(gf2.rank, self._blocks)) + self.ebits

    @cached_property
    def k_is_quick(self) -> bool:
        """Whether `k` and `ebits` take no more than seconds to work out."""
        return all(map(gf2.rank_is_quick, (*self._blocks, *([self._commutators] if self.assisted else []))))

    @cached_property
    def ebits(self) -> int:
        """Entangled pairs that the code consumes."""
        return gf2.rank(self._commutators) // 2 if self.assisted else 0

    @cached_property
    def is_css(self) -> bool:
        """Whether every check is all X or all Z."""
        return not ((self.sparse_x.weights > 0) & (self.sparse_z.weights > 0)).any()

    @cached_property
    def x_block(self) -> "csr_array":
        """Where each check has an X or a Y."""
        return self.sparse_x.to_scipy()

    @cached_property
    def z_block(self) -> "csr_array":
        """Where each check has a Z or a Y. For a classical code, the parity-check matrix."""
        return self.sparse_z.to_scipy()

    @cached_property
    def symplectic(self) -> "csr_array":
        """The checks as binary rows [X | Z]."""
        return self.sparse_symplectic.to_scipy()

    @cached_property
    def sparse_x(self) -> Sparse:
        return self.sparse.with_data(paulis.x_part(self.sparse.data))

    @cached_property
    def sparse_z(self) -> Sparse:
        return self.sparse.with_data(paulis.z_part(self.sparse.data))

    @cached_property
    def sparse_symplectic(self) -> Sparse:
        return hstack([self.sparse_x, self.sparse_z])

    @cached_property
    def edge_checks(self) -> np.ndarray:
        """The check of each edge. Edges are numbered as the entries of `checks`, row by row."""
        return self.sparse.nonzero()[0]

    @cached_property
    def logicals(self) -> np.ndarray:
        """Logical operators as rows of Paulis: X̄₁…X̄ₖ, then Z̄₁…Z̄ₖ. For a classical code, k codewords."""
        if self.classical:
            return gf2.unpack(gf2.nullspace(self.sparse_z), self.n)
        return logical_operators(self.sparse_x, self.sparse_z)

    def syndrome(self, errors: ArrayLike) -> np.ndarray:
        """Measure the checks.

        Args:
            errors: One error, or a row for each: 0 to 3 for I, X, Y, Z.

        Returns:
            A bit for each check, in as many rows.

        >>> Code.from_paulis(["XXXX", "ZZZZ"]).syndrome([1, 0, 0, 0]).tolist()
        [0, 1]
        """
        return self._lit_by(checked_errors(self, errors))

    def is_harmless(self, residuals: ArrayLike) -> np.ndarray:
        """Tell stabilizers from logical operators.

        Args:
            residuals: Rows such as error ^ estimate, which must have no syndrome.

        Returns:
            For each row, whether it leaves the encoded information alone.

        >>> Code.from_paulis(["XXXX", "ZZZZ"]).is_harmless([[1, 1, 1, 1], [1, 1, 0, 0]]).tolist()
        [True, False]
        """
        rows = checked_errors(self, residuals).reshape(-1, self.n)
        harms = rows if self.classical and self.sparse_observables is None else self._harms_of(rows)
        return harms.max(axis=1, initial=0) == 0

    def with_product(self, *checks: int, replacing: int | None = None) -> "Code":
        """Multiply some checks. The code stays the same, unless `replacing` takes a check that is not among them.

        Args:
            *checks: The factors, counted from 0.
            replacing: The check whose place the product takes. By default it is added at the end.

        Returns:
            The code with that row. Phases are not kept.

        >>> Code.from_paulis(["XXXX", "ZZZZ"]).with_product(0, 1) == Code.from_paulis(["XXXX", "ZZZZ", "YYYY"])
        True
        """
        if not checks:
            raise InputError("Name the checks to multiply, counting from 0, as in with_product(0, 1).")
        rows = self.sparse[[self._check_number(check) for check in checks]].toarray()
        return self.with_check(np.bitwise_xor.reduce(rows > 0 if self.classical else rows), replacing=replacing)

    def with_check(self, row: str | ArrayLike, *, replacing: int | None = None) -> "Code":
        """Add a check.

        Args:
            row: Written as an error is: "XXII", "X1 X2", or an array. For a classical code, bits.
            replacing: The check whose place it takes, counted from 0. By default it is added at the end.

        Returns:
            The code with that row.

        >>> Code.from_paulis(["XXXX", "ZZZZ"]).with_check("X1 X2").k
        1
        """
        given = paulis.read_error(row, self.n, classical=self.classical) if isinstance(row, str) else row
        letters = checked_errors(self, given).reshape(-1, self.n)
        new = as_sparse((letters > 0) * np.uint8(paulis.Z) if self.classical else letters)
        at = self.m if replacing is None else self._check_number(replacing)
        return with_checks(self, vstack([self.sparse[:at], new, self.sparse[at + 1 :]]))

    def without_check(self, check: int) -> "Code":
        """Take a check away.

        Args:
            check: Counted from 0.

        Returns:
            The code without that row.

        >>> Code.from_paulis(["XXXX", "ZZZZ"]).without_check(0).k
        3
        """
        return with_checks(self, self.sparse[np.arange(self.m) != self._check_number(check)])

    def same_code(self, other: "Code") -> bool:
        """Tell another graph of this code from another code.

        Args:
            other: A code whose qubits are in the same order.

        Returns:
            Whether each one's checks are products of the other's.

        >>> Code.from_paulis(["XXXX", "ZZZZ"]).same_code(Code.from_paulis(["XXXX", "YYYY"]))
        True
        """
        if (self.n, self.classical) != (other.n, other.classical):
            return False
        ours, theirs = self.sparse_symplectic, other.sparse_symplectic
        return gf2.rank(ours) == gf2.rank(theirs) == gf2.rank(vstack([ours, theirs]))

    def _check_number(self, check: int) -> int:
        number: int = read_number("A check, counted from 0,", check, int, 0, self.m - 1)
        return number

    @property
    def kind(self) -> Literal["classical", "entanglement-assisted", "CSS", "stabilizer"]:
        """The narrowest kind that fits."""
        if self.classical:
            return "classical"
        if self.assisted and self._commutators.nnz:
            return "entanglement-assisted"
        return "CSS" if self.is_css else "stabilizer"

    def describe(self) -> str:
        """What the code is, in a few words: "CSS code, n = 80, k = 18"."""
        if self.sparse_observables is not None:
            counts = f"detectors: {self.m}, error mechanisms: {self.n}, observables: {self.sparse_observables.shape[0]}"
            return f"detector error model, {counts}"
        if not self.k_is_quick:
            return f"{self.kind} code, n = {self.n} (k is left out: it is slow to work out at this size)"
        return f"{self.kind} code, n = {self.n}, k = {self.k}" + (f", ebits = {self.ebits}" if self.ebits else "")

    @cached_property
    def fingerprint(self) -> str:
        """A digest of everything that affects decoding. Equal codes have equal fingerprints."""
        digest = hashlib.sha256(repr((self.m, self.n, self.classical)).encode())
        for matrix in (self.sparse, self.sparse_observables):
            for array in () if matrix is None else (matrix.indptr, matrix.indices, matrix.data):
                digest.update(array.astype("<i8").tobytes())
        digest.update(b"" if self.priors is None else self.priors.astype("<f8").tobytes())
        if self.base_p is not None:  # The circuit then decides the priors at every other rate.
            digest.update(repr((self.base_p, self.circuit)).encode())
        if self.sparse_products is not None:  # It decides which syndrome bits must be given.
            digest.update(repr(self.sparse_products.shape).encode())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and (self.fingerprint, self._bare_model) == (
            other.fingerprint,
            other._bare_model,
        )

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<Code {self.name}: {self.describe()}>"

    @property
    def _bare_model(self) -> bool:
        """A model without observables has twins, unlike the code that shares its fingerprint."""
        return self.sparse_observables is None and self.circuit is None and self.detectors is not None

    @property
    def _blocks(self) -> tuple[Sparse, ...]:
        """Matrices whose ranks add up to the number of independent checks."""
        return (self.sparse_x, self.sparse_z) if self.is_css else (self.sparse_symplectic,)

    @cached_property
    def _commutators(self) -> Sparse:
        pairs = int(self.sparse_x.degrees.astype(np.int64) @ self.sparse_z.degrees)
        if min(pairs, self.m**2) > 10 * MAX_EDGES or pairs > 500 * MAX_EDGES:
            raise InputError(f"The checks overlap in {pairs:,} places, too many to test that they commute.")
        overlaps = gf2.product(self.sparse_x, self.sparse_z.T)
        return gf2.add(overlaps, overlaps.T)

    def _describe_anticommuting(self) -> str:
        pairs = anticommuting_pairs(self) + 1
        named = ", ".join(f"{a} and {b}" for a, b in pairs[:3])
        more = f", and {len(pairs) - 3:,} more pairs" if len(pairs) > 3 else ""
        return f"These checks do not commute: rows {named}{more}. Mend them."

    @cached_property
    def _lit_by(self) -> Flips:
        return Flips(self.sparse)

    @cached_property
    def _harms_of(self) -> Flips:
        observables = self.sparse_observables
        return Flips(as_sparse(self.logicals) if observables is None else observables * paulis.Z)


def changed(code: Code, **changes: Any) -> Code:
    """As `dataclasses.replace`, which would read the matrices as SciPy's."""
    matrices = {"checks": code.sparse, "observables": code.sparse_observables, "products": code.sparse_products}
    others: dict[str, Any] = {one.name: getattr(code, one.name) for one in fields(code) if one.name not in matrices}
    return Code(**{**others, **matrices, **changes})


def with_checks(code: Code, checks: Any, columns: np.ndarray | None = None, **changes: Any) -> Code:
    """Without what belongs to the old rows. `columns` has each qubit's old index, or n for a new one."""
    lost = dict.fromkeys(("products", "lattice", "coordinates", "circuit", "detectors", "base_p"))
    if columns is not None and code.priors is not None:
        changes["priors"] = np.append(code.priors, code.priors.mean())[columns]
    if columns is not None and code.sparse_observables is not None:
        changes["observables"] = np.pad(code.sparse_observables.toarray(), ((0, 0), (0, 1)))[:, columns]
    name = f"{code.name.removesuffix(' (edited)')} (edited)"
    return changed(code, checks=checks, name=name, notes=(), **lost, **changes)


def anticommuting_pairs(code: Code) -> np.ndarray:
    """A row of two checks for each."""
    pairs = np.column_stack(code._commutators.nonzero())  # noqa: SLF001
    return pairs[pairs[:, 0] < pairs[:, 1]]


def checked_errors(code: Code, errors: ArrayLike) -> np.ndarray:
    """One error on this code, or rows of them, as the kernels take them."""
    given = as_array(errors, "errors")
    largest = 1 if code.classical else 3
    if given.shape[-1:] != (code.n,) or not holds_whole_numbers(given, largest):
        raise InputError(f"An error is {code.n} whole numbers from 0 to {largest}, not {contents(given)}.")
    return np.require(given, np.uint8, ["C", "W"])
