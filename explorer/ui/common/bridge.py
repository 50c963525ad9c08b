"""Joins one browser tab to its page object: intents come in, and updates go out."""

import asyncio
import ctypes
import json
import logging
from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.server.tornado import DEFAULT_WEBSOCKET_MAX_MESSAGE_SIZE_BYTES
from panel.custom import JSComponent
from panel.models.esm import ESMEvent

from explorer.errors import InputError, quote
from explorer.ui.common import preloading, priority
from explorer.ui.common.shell import install_shell

Update = dict[str, Any]
"""For the browser. Its keys are listed in static/app.js."""

_MOST_WAITING = 64
_log = logging.getLogger(__name__)


class Page:
    """One visitor's page. A method `on_NAME(self, intent)` answers the intent NAME, by yielding updates.

    They run one at a time in the visitor's own thread, so a slow one holds up nobody else.
    """

    name: str
    """Of its template and of its script."""
    title: str
    doing = ""
    """What a slow intent has reached, for the visitor who is waiting."""

    def push(self, update: Update) -> None:
        """Send an update from any thread. The bridge supplies this."""

    def superseded(self) -> bool:
        """Whether the visitor is waiting for a newer intent than the one in hand. The bridge supplies this."""
        return False

    def handle(self, intent: dict[str, Any]) -> Iterator[Update]:
        method = getattr(self, f"on_{intent.get('name')}", None)
        if method is None:
            raise InputError(f"This page has no control {quote(intent.get('name'))}. Reload it.")
        yield from method(intent)

    def close(self) -> None:
        """The visitor has left."""


class Bridge(JSComponent):
    _esm = "export function render({ model }) { window.tannerModel.resolve(model) }"

    def __init__(self, page: Page, document: Document, loop: asyncio.AbstractEventLoop) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._page, self._document, self._loop = page, document, loop
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="visitor")
        self._waiting: deque[dict[str, Any]] = deque()
        self._connected = self._closed = False
        vars(page).update(push=self._push, superseded=self._superseded)

    def close(self, session_context: object) -> None:
        self._closed = True
        self._worker.shutdown(wait=False, cancel_futures=True)
        self._page.close()
        self._loop.call_soon_threadsafe(self._loop.call_later, 2, _return_freed_memory)

    def expire_if_left(self) -> None:
        """A tab never rejoins its session, so there is no need to wait for it once its socket has closed."""
        session = getattr(self._document.session_context, "session", None)
        if self._connected and session is not None and not session.connection_count:
            session.request_expiration()

    def _handle_msg(self, data: Any) -> None:
        intent, self._connected = json.loads(data), True
        if intent.get("name") == "status":
            self._push({"waiting": self._page.doing or preloading.waiting_for()})
        elif len(self._waiting) >= _MOST_WAITING:
            self._push({"notice": "The server is still busy with this page.", "done": intent.get("id")})
        elif not self._closed:
            self._waiting.append(intent)
            self._worker.submit(self._work, intent)

    def _work(self, intent: dict[str, Any]) -> None:
        closing: Update = {"done": intent.get("id")}
        try:
            with nullcontext() if intent.get("quiet") else priority.urgent():
                for update in self._page.handle(intent):
                    self._push({**update, "answers": intent.get("id")})
                    if self._closed:
                        break
        except InputError as error:
            closing["notice"] = str(error)
        except Exception as error:
            _log.exception("The page could not answer %s", quote(intent.get("name")))
            closing["notice"] = f"Something went wrong ({type(error).__name__}). The server’s terminal has the details."
        self._page.doing = ""
        self._waiting.popleft()
        self._push(closing)

    def _superseded(self) -> bool:
        return self._closed or any(not intent.get("quiet") for intent in list(self._waiting)[1:])

    def _push(self, update: Update) -> None:
        if not self._closed:
            self._loop.call_soon_threadsafe(self._schedule, json.dumps(update, separators=(",", ":")))

    def _schedule(self, text: str) -> None:
        """On the server's thread only: this changes the current document, which in Bokeh 3.9 all threads share."""
        if self._document.session_context is not None:  # A document is destroyed a moment before `close` is called.
            self._document.add_next_tick_callback(partial(self._deliver, text))

    def _deliver(self, text: str) -> None:
        # Panel's own `_send_msg` writes without waiting, and prints a traceback if the tab has just closed.
        for model, _ in self._models.values():
            self._document.callbacks.send_event(ESMEvent(model=model, data=text))


def _return_freed_memory() -> None:
    """glibc keeps what each thread has freed, until it is asked."""
    with suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)


def _servers_loop(document: Any) -> asyncio.AbstractEventLoop:
    """Not the current thread's: from 3.10 on, Bokeh builds a page in a worker thread."""
    loop = document.session_context.server_context.application_context.io_loop
    return getattr(loop, "asyncio_loop", loop)


def serve_page(
    page: Page, stepper_route: str = "stepper", message_bytes: int = DEFAULT_WEBSOCKET_MAX_MESSAGE_SIZE_BYTES
) -> None:
    """Fill the current Panel session with a page. The defaults are those of `panel serve`.

    `message_bytes` is the largest message that the server's socket takes.
    """
    document = pn.state.curdoc
    assert document is not None
    bridge = Bridge(page, document, _servers_loop(document))
    bridge.server_doc(document, title=page.title, location=False)
    install_shell(document, page.name, stepper_route, message_bytes)
    document.on_session_destroyed(bridge.close)
    document.add_periodic_callback(bridge.expire_if_left, 700)  # Out of step with the sweep for ended sessions.
    preloading.start()
