"""One source, run in two forms that give the same bits: plain Python on NumPy, or compiled by numba.

Work starts plain, and changes over once that has cost as much as the compiled form would. numba is imported only then.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, update_wrapper
from importlib.util import find_spec
from math import inf
from typing import Any, TypeVar

import numpy as np

from explorer.errors import InputError, quote

T = TypeVar("T")
ENGINE = "TANNER_EXPLORER_ENGINE"
_SECONDS_A_BYTE = 2e-8
"""A guess at plain work from the size of its arrays, so that large work does not even start plain."""
_deadline: ContextVar[float] = ContextVar("deadline", default=inf)


class Part:
    """An object that a kernel may be handed, such as a rule. Its constants and static methods are compiled in."""

    name: str


class _Overdue(Exception):
    pass


class CutShort(Exception):
    """Its argument is how many iterations of plain BP had passed."""


def checkpoint() -> None:
    """Where a plain run that has turned out long is given up, to be run again compiled."""
    LEDGER.on_checkpoint()
    if time.perf_counter() > _deadline.get():
        raise _Overdue


def forced_form() -> str | None:
    """Either "plain" or "compiled", or None if the size of the work decides."""
    wanted = os.environ.get(ENGINE, "").strip().lower() or None
    if wanted not in (None, "plain", "compiled"):
        raise InputError(f"{ENGINE} must be plain or compiled, not {quote(wanted)}.")
    return wanted if _has_numba() else "plain"


@cache
def _has_numba() -> bool:
    try:
        return find_spec("numba") is not None
    except ImportError:
        return False


class Ledger:
    """The time that this process has spent on plain work."""

    def __init__(self) -> None:
        self.by_kernel: dict[Kernel, float] = {}
        """A page clears this at each click, so that no click waits for numba on account of earlier ones."""
        self.load_seconds = 0.4
        """About what it takes to start numba, until that is done."""
        self.on_missing: Callable[[], None] = lambda: None
        """Called when a kernel that is not on the disk has run plain for as long as compiling it would take."""
        self.rations = inf
        """How many more kernels of typed formulas may be compiled. A server sets a limit."""
        self.compiling = 0
        """How many kernels are being compiled or loaded now."""
        self.iterations = 0
        """Of plain BP."""
        self.unasked_seconds = self.cut_off = inf
        """How long plain BP may run on if nobody has asked for that by name, and when this ends. A browser sets it."""
        self.on_checkpoint: Callable[[], None] = lambda: None
        """With no other thread, as in a browser, this is the only chance to say how the work is going."""


LEDGER = Ledger()


@contextmanager
def unasked() -> Iterator[None]:
    """Plain BP in here may raise `CutShort`."""
    LEDGER.cut_off = time.perf_counter() + LEDGER.unasked_seconds
    try:
        yield
    finally:
        LEDGER.cut_off = inf


class Kernel:
    """Chooses a form for each run. `build` gives numba's function, which takes about `seconds` to compile."""

    def __init__(self, build: Callable[[], Any], seconds: float, rationed: bool = False) -> None:
        self._build, self._seconds, self._rationed = cache(build), seconds, rationed
        self._loaded: Any = None
        self._spent = self._next_look = 0.0

    def run(self, plain: Callable[[], T], compiled: Callable[[Any], T], expected: float) -> T:
        """`plain` should take `expected` seconds or more. If it is given up, it must leave its inputs as they were."""
        while (patience := self._patience(expected)) > 0:
            start = time.perf_counter()
            outer = _deadline.set(start + patience)
            try:
                with np.errstate(all="ignore"):
                    return plain()
            except _Overdue:
                pass
            finally:
                _deadline.reset(outer)
                spent = time.perf_counter() - start
                self._spent += spent
                LEDGER.by_kernel[self] = LEDGER.by_kernel.get(self, 0) + spent
        if self._loaded:
            return compiled(self._loaded)
        LEDGER.compiling += 1
        try:
            result = compiled(self._build())
        finally:
            LEDGER.compiling -= 1
        self._loaded, LEDGER.load_seconds = self._build(), 0
        return result

    def _patience(self, expected: float) -> float:
        """How long a plain run may take now."""
        form = forced_form()
        if form or self._loaded:
            return inf if form == "plain" else 0
        left = LEDGER.load_seconds - sum(list(LEDGER.by_kernel.values()))
        if expected < left:
            return left
        if time.monotonic() > self._next_look:
            try:
                from explorer.support.native import is_on_disk
            except ImportError:  # Installed, but broken: say, beside too new a NumPy.
                return inf
            if is_on_disk(self._build()):
                return 0
            self._next_look = time.monotonic() + 1  # Another process may be compiling it.
            if self._spent > self._seconds and not self._rationed:
                LEDGER.on_missing()
        if self._rationed and LEDGER.rations <= 0:
            return inf
        left = self._seconds - LEDGER.by_kernel.get(self, 0)
        if expected < left:
            return left
        LEDGER.rations -= self._rationed
        return 0


def compiled(function: Callable[..., Any], plain: Callable[..., Any] | None = None) -> Any:
    """A function on arrays, in both forms. The functions that it calls need no mark.

    `plain` may do the same on whole arrays, where the loops would be slow in Python.
    """

    def build() -> Any:
        from explorer.support.native import compile_lazily

        return compile_lazily(function)

    kernel = Kernel(build, seconds=1.0)

    def call(*args: Any) -> Any:
        arrays = [arg for arg in args if isinstance(arg, np.ndarray) and arg.flags.writeable]

        def run_plain() -> Any:
            before = [array.copy() for array in arrays if _deadline.get() < inf]
            try:
                return (plain or function)(*args)
            except _Overdue:
                for array, kept in zip(arrays, before, strict=True):
                    if array.tobytes() != kept.tobytes():  # Other threads may be reading the rest.
                        array[...] = kept
                raise

        return kernel.run(run_plain, lambda native: native(*args), sum(a.nbytes for a in arrays) * _SECONDS_A_BYTE)

    return update_wrapper(call, function)
