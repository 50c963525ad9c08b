"""How the project's numba functions are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

from explorer.support.kernel_cache import KernelCache


def compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use, keep the result on disk, and release the GIL while running.

    `fastmath` stays off everywhere: it would let a shot's result depend on its lane.
    """
    kernel: Any = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # Neither the install nor the user's cache folder is writable.
        kernel._cache = KernelCache(function)  # Where `cache=True` would put numba's own.  # noqa: SLF001
    return kernel


def inlined(function: Callable[..., Any]) -> Any:
    """A piece of a kernel: merged into its caller, so constant flags fold away. It cannot allocate."""
    options: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    piece: Any = numba.njit(forceinline=True, error_model="numpy", **options)(function)
    # Numba would compile the piece, and all that it calls, again for each constant that it is passed.
    template = piece.get_call_template
    piece.get_call_template = lambda args, names: template(tuple(map(numba.types.unliteral, args)), names)
    return piece
