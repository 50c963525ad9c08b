"""Codes by name. Links and result files rely on each code's numbering, so it never changes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import scipy.sparse

from explorer.codes.code import Code
from explorer.codes.lattices import surface_code, toric_code
from explorer.errors import InputError, quote, unknown
from explorer.options import read_number

_HAMMING = np.array([[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]])


@dataclass(frozen=True)
class Entry:
    usage: str
    """The name as users write it, with a placeholder for its argument: `toric:L`."""
    title: str
    build: Callable[[str], Code]
    """Makes the code from the text after the colon. It names the code only if there is such text."""
    example: str = ""

    @property
    def family(self) -> str:
        return self.usage.partition(":")[0]


def _fixed(name: str, title: str, build: Callable[[], Code]) -> Entry:
    def without_argument(argument: str) -> Code:
        if argument:
            raise InputError(f"The code {name} takes no size or options. Drop {quote(':' + argument)}.")
        return replace(build(), name=name)

    return Entry(name, title, without_argument, name)


def _sized(usage: str, title: str, build: Callable[[int], Code], example: int, largest: int) -> Entry:
    family, _, letter = usage.partition(":")

    def with_size(argument: str) -> Code:
        if not argument:
            raise InputError(f"The code {family} needs a size, as in {family}:{example}.")
        return build(read_number(f"{letter} in {usage}", argument, int, 2, largest))

    return Entry(usage, title, with_size, f"{family}:{example}")


def _paulis(rows: str, *, assisted: bool = False) -> Callable[[], Code]:
    return lambda: Code.from_paulis(rows.split(), assisted=assisted)


def _repetition(n: int) -> Code:
    matrix = scipy.sparse.eye_array(n - 1, n) + scipy.sparse.eye_array(n - 1, n, k=1)
    return Code.from_parity_checks(matrix, name=f"repetition:{n}")


_SHOR = "XXXXXXIII IIIXXXXXX ZZIIIIIII IZZIIIIII IIIZZIIII IIIIZZIII IIIIIIZZI IIIIIIIZZ"
CATALOGUE = {
    entry.family: entry
    for entry in (
        _fixed("steane", "[[7,1,3]] Steane", lambda: Code.from_css(_HAMMING, _HAMMING)),
        _fixed("five-qubit", "[[5,1,3]] five-qubit", _paulis("XZZXI IXZZX XIXZZ ZXIXZ")),
        _fixed("ea-4-1-1", "[[4,1;1]] assisted", _paulis("XZXI XXIX YZZX ZXXY", assisted=True)),
        _sized("toric:L", "[[2L²,2,L]] toric", toric_code, 5, 128),
        _sized("surface:D", "Unrotated surface", surface_code, 5, 128),
        _fixed("shor", "[[9,1,3]] Shor", _paulis(_SHOR)),
        _fixed("xx-zz", "[[2,0]] XX, ZZ", _paulis("XX ZZ")),
        _fixed("hamming", "[7,4,3] Hamming", lambda: Code.from_parity_checks(_HAMMING)),
        _sized("repetition:N", "[N,1,N] repetition", _repetition, 5, 10_000),
    )
}


def in_catalogue(name: str) -> bool:
    return name.strip().lower().partition(":")[0] in CATALOGUE


@lru_cache(maxsize=32)
def catalogue_code(name: str) -> Code:
    """
    >>> catalogue_code("toric:3")
    <Code toric:3: CSS code, n = 18, k = 2>
    """
    family, _, argument = name.strip().lower().partition(":")
    if family not in CATALOGUE:
        raise unknown("code", name, (entry.usage for entry in CATALOGUE.values()))
    return CATALOGUE[family].build(argument)


def catalogue_name(code: Code) -> str | None:
    """The name that rebuilds `code`, if it is a catalogue code."""
    try:
        return code.name if in_catalogue(code.name) and catalogue_code(code.name) == code else None
    except InputError:
        return None
