"""Visitors share one interpreter. Work that nobody is waiting for yet gives way to a click that somebody is."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_CLICK_SECONDS = 0.12
"""Urgent work that has run longer than this is no click, and loses its right of way."""

_changed = threading.Condition()
_urgent: list[float] = []
_background_lock = threading.Lock()


@contextmanager
def urgent() -> Iterator[None]:
    began = time.monotonic()
    with _changed:
        _urgent.append(began)
    try:
        yield
    finally:
        with _changed:
            _urgent.remove(began)
            _changed.notify_all()


@contextmanager
def in_background() -> Iterator[None]:
    """For one small piece of work. Such pieces run one at a time, and neither wait is unbounded."""
    taken = _background_lock.acquire(timeout=1.0)
    try:
        with _changed:
            _changed.wait_for(lambda: not _urgent or time.monotonic() - max(_urgent) > _CLICK_SECONDS, _CLICK_SECONDS)
        yield
    finally:
        if taken:
            _background_lock.release()
