"""Forty visitors on one server, over loopback. Run `python -m tests.benchmarks.classroom` on an idle machine.

Each speaks the page's own protocol and asks for what a browser would: after a click, a window of frames.
"""

import asyncio
import json
import os
import random
import re
import time
from urllib.parse import parse_qs, urlsplit

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from explorer.ui.limits import CLASS_VARIABLE
from tests.browser.harness import serving

VISITORS, CLICKS, THINKING_SECONDS = 40, 8, (2.0, 6.0)
CODES = (("ea-4-1-1", 4), ("steane", 7), ("five-qubit", 5), ("toric:5", 50))


class Tab:
    def __init__(self):
        self.sent, self.updates, self.finished = 0, {}, {}

    async def connect(self, url):
        page = (await AsyncHTTPClient().fetch(url, request_timeout=120)).body.decode()
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        request = HTTPRequest(f"ws://{urlsplit(url).netloc}/ws", headers={"Origin": url.rstrip("/")})
        self.socket = await websocket_connect(request, subprotocols=["bokeh", token])
        self.socket.protocol.set_nodelay(True)  # As browsers do.
        await self._read()
        self._write("PULL-DOC-REQ", {})
        self.model = (await self._read())["doc"]["roots"][0]["id"]
        self.listener = asyncio.create_task(self._listen())

    async def ask(self, name, **detail):
        """The updates that answer an intent."""
        self.sent += 1
        number = self.sent
        self.finished[number] = asyncio.Event()
        values = [["model", {"id": self.model}], ["data", json.dumps({"name": name, "id": number, **detail})]]
        event = {"type": "event", "name": "data_event", "values": {"type": "map", "entries": values}}
        self._write("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]})
        await asyncio.wait_for(self.finished[number].wait(), 120)
        updates = self.updates.pop(number)
        assert not any(update.get("notice") for update in updates), updates[-1]
        return updates

    async def prefetch(self, play):
        await asyncio.sleep(0.12)
        await self.ask("frames", value=0, generation=play["generation"], quiet=True)

    def close(self):
        self.listener.cancel()
        self.socket.close()

    def _write(self, kind, content):
        for part in ({"msgid": str(random.random()), "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(part))

    async def _read(self):
        header, _, content = [await self.socket.read_message() for _ in range(3)]
        assert json.loads(header)["msgtype"] != "ERROR", content
        return json.loads(content)

    async def _listen(self):
        answer = []
        while True:
            for event in (await self._read()).get("events", ()):
                if event["kind"] == "MessageSent":
                    update = json.loads(dict(event["msg_data"]["values"]["entries"])["data"])
                    answer.append(update)
                    if "done" in update:  # Intents are answered one at a time, in order.
                        self.updates[update["done"]], answer = answer, []
                        self.finished[update["done"]].set()


async def visit(url, number, clicks, thinking=THINKING_SECONDS):
    """Seconds from each click to its whole answer. The answer must hold this visitor's own case."""
    rng, tab, (code, n), waits = random.Random(number), Tab(), CODES[number % len(CODES)], []
    await asyncio.sleep(rng.uniform(0, thinking[1]))
    await tab.connect(url)
    await tab.ask("open", value=f"code={code}&error=I&p=0.1&seed={number + 1}")
    await tab.ask("chart", quiet=True)
    error, fetching = [0] * n, asyncio.create_task(asyncio.sleep(0))
    for _ in range(clicks):
        await asyncio.sleep(rng.uniform(*thinking))
        fetching.cancel()
        qubit, began = rng.randrange(n), time.perf_counter()
        first, *_ = await tab.ask("click", value=f"q{qubit + 1}")
        waits.append(time.perf_counter() - began)
        error[qubit] = (error[qubit] + 1) % 4
        sparse = " ".join(f"{'IXYZ'[pauli]}{at + 1}" for at, pauli in enumerate(error) if pauli) or "I"
        link = {key: value for key, (value,) in parse_qs(first["link"]).items()}
        assert (link["code"], link["seed"]) == (code, str(number + 1))
        assert link["error"] == (sparse if n > 24 else "".join("IXYZ"[pauli] for pauli in error))
        fetching = asyncio.create_task(tab.prefetch(first["play"]))
    fetching.cancel()
    tab.close()
    return waits


async def lecture(server, visitors=VISITORS, clicks=CLICKS, thinking=THINKING_SECONDS):
    crowd = await asyncio.gather(*(visit(server.url, number, clicks, thinking) for number in range(visitors)))
    return np.concatenate(crowd)


async def main(server):
    process, peak = psutil.Process(server.process.pid), [0]

    async def alone():
        return np.concatenate([await visit(server.url, number, 12, (0.4, 0.8)) for number in range(len(CODES))])

    async def settled():
        await asyncio.sleep(8)
        return process.memory_info().rss / 1e6

    async def watch():
        while await asyncio.sleep(0.5, True):
            peak[0] = max(peak[0], process.memory_info().rss / 1e6)

    await lecture(server, len(CODES), 3, (0.2, 0.4))  # First uses load kernels and libraries.
    lone, idle, watcher = await alone(), await settled(), asyncio.create_task(watch())
    crowd = await lecture(server)
    after = await settled()
    watcher.cancel()
    assert not server.errors(), server.errors()
    one, many = (1000 * np.percentile(waits, 95) for waits in (lone, crowd))
    print("| What | Measured | Against | Ratio | Target |\n|---|---|---|---|---|")
    title = f"95th percentile of {len(crowd)} clicks by {VISITORS} visitors"
    print(f"| {title} | {many:.0f} ms | a lone visitor, {one:.0f} ms | {many / one:.2f} | at most 5 |")
    title = f"Memory after they leave (peak {peak[0]:.0f} MB)"
    print(f"| {title} | {after:.0f} MB | idle, {idle:.0f} MB | {after / idle:.2f} | near 1 |")


if __name__ == "__main__":
    with serving(env=os.environ | {CLASS_VARIABLE: "1"}) as running:
        asyncio.run(main(running))
