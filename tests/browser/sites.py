"""Published sites on a plain file server, for the browser tests and the benchmarks."""

import threading
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest.mock import patch
from urllib.parse import quote

from explorer.ui.publishing import carrying, site
from explorer.ui.publishing.runtime import fetch_runtime

SUB_PATH = "courses/qec 101"
_LONG_CIRCUIT = "surface-circuit:3,rounds=30"


@dataclass
class Host:
    url: str
    folder: Path
    sent: list
    """The path and the bytes of each reply."""


@contextmanager
def hosting(root, port=0):
    """Python's own server, which compresses nothing and knows nothing of the site under `SUB_PATH`."""
    sent = []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def send_header(self, name, value):
            if name == "Content-Length":
                sent.append((self.path, int(value)))
            super().send_header(name, value)

    with ThreadingHTTPServer(("127.0.0.1", port), partial(Handler, directory=root)) as server:
        server.handle_error = lambda *_: None  # A tab may close in the middle of a reply.
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield Host(f"http://127.0.0.1:{server.server_port}/{quote(SUB_PATH)}/", root / SUB_PATH, sent)
        finally:
            server.shutdown()


def publish_course(root, *, whole=False, plugins=(), lessons=None):
    """Unless it is `whole`, nearly nothing is made ahead, so Python opens the slides. Curves are then missing."""
    every_job = site._jobs

    def jobs(plan, course, links, live):
        for job in every_job(plan, course, links if whole else [""], live=live):
            if whole or (
                job.kind not in ("thumbnails", "grown") and job.lesson in (None, *(one.name for one in course.own))
            ):
                yield job
        if whole:  # As if a lesson linked to it.
            yield site._Job("circuit", None, partial(carrying.pack_circuit, _LONG_CIRCUIT, [0.001]))

    with patch.object(site, "_jobs", jobs):
        site.publish(root / SUB_PATH, site.Plan(lessons, plugins=tuple(map(str, plugins))), fetch_runtime, workers=1)
