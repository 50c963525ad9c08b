"""The type of whatever `load_code` takes. Other libraries' objects are known by their shape, and not imported."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Protocol, TypeAlias

from explorer.codes.code import Code


class Array(Protocol):
    def __array__(self) -> Any: ...


class SparseMatrix(Protocol):
    def tocsr(self) -> Any: ...


class CssPair(Protocol):
    @property
    def hx(self) -> Any: ...
    @property
    def hz(self) -> Any: ...


class StimModel(Protocol):
    """A circuit or a detector error model."""

    @property
    def num_detectors(self) -> int: ...


class StimPaulis(Protocol):
    def to_numpy(self) -> Any: ...


class QldpcCode(Protocol):
    @property
    def matrix(self) -> Any: ...


Foreign: TypeAlias = Array | SparseMatrix | CssPair | StimModel | StimPaulis | QldpcCode
CodeLike: TypeAlias = Code | str | bytes | PathLike[str] | Sequence[Any] | Mapping[str, Any] | Foreign
