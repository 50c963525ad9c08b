"""Ctrl-C while compiled code runs. Python itself hears it only when that code returns."""

import os
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130
_PATIENCE_SECONDS = 2


@contextmanager
def prompt_interrupts() -> Iterator[None]:
    """Ctrl-C raises KeyboardInterrupt as ever. If that does not happen soon, the process ends."""
    usual = signal.default_int_handler
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return
    heard = threading.Event()
    listener, bell = socket.socketpair()
    bell.setblocking(False)

    def interrupt(*_: object) -> None:
        heard.set()
        raise KeyboardInterrupt

    def watch() -> None:
        with listener:
            while numbers := listener.recv(1):
                if numbers[0] == signal.SIGINT and not heard.wait(_PATIENCE_SECONDS):
                    os._exit(INTERRUPTED)

    threading.Thread(target=watch, name="interrupts", daemon=True).start()
    signal.signal(signal.SIGINT, interrupt)
    earlier = signal.set_wakeup_fd(bell.fileno(), warn_on_full_buffer=False)
    try:
        yield
    finally:
        heard.set()
        signal.set_wakeup_fd(earlier)
        signal.signal(signal.SIGINT, usual)
        bell.close()
