"""Gets slow first uses out of the way, and says what a waiting visitor is waiting for."""

import threading
from functools import cache

from numba.core import event

from explorer.case import Case


class _Compilations(event.Listener):
    running = 0

    def on_start(self, _event: object) -> None:
        self.running += 1

    def on_end(self, _event: object) -> None:
        self.running -= 1


_COMPILATIONS = _Compilations()
event.register("numba:compile", _COMPILATIONS)


def waiting_for() -> str:
    if _COMPILATIONS.running:
        return "Compiling the decoder for this computer. This happens once, and takes up to half a minute."
    return "Working…"


@cache
def start() -> None:
    """Load the first kernel while the browser is still fetching the page."""
    threading.Thread(target=_load_first_kernel, name="warming", daemon=True).start()


def _load_first_kernel() -> None:
    Case("ea-4-1-1", error="IIZX", p=0.1).run().outcome  # noqa: B018
