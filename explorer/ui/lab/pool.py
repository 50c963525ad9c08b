"""The processes that do all visitors' heavy work, at the lowest priority, a short turn at a time and in order."""

import threading
from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from typing import Any

from explorer.decoder import usable_cores
from explorer.errors import InputError
from explorer.sweeps.chunks import Chunk, Job, run_packed
from explorer.sweeps.workers import Process, Report

_GRACE_SECONDS = 1.0
"""A dropped turn may run on for this long, since most end by then and a new process is slow to start."""


def after(seconds: float, action: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(seconds, action)
    timer.daemon = True
    timer.start()
    return timer


class Turn:
    """One call in a worker process."""

    def __init__(self) -> None:
        self.dropped = False
        self._process: Process | None = None
        self._killed = False
        self._lock = threading.Lock()

    def drop(self) -> None:
        """Its result is no longer wanted."""
        self.dropped = True
        if self._process:
            after(_GRACE_SECONDS, self._kill)

    def _kill(self) -> None:
        with self._lock:
            if self._process:
                self._killed = True
                self._process.kill()


class Pool:
    def __init__(self, size: int, idle_seconds: float = 90) -> None:
        """Processes start as they are needed, and end once the pool has been idle for `idle_seconds`."""
        self.size, self._idle_seconds = size, idle_seconds
        self._queue: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._threads = 0
        self._idle: list[Process] = []
        self._turns: set[Turn] = set()
        self._lock = threading.Lock()
        self._resting: threading.Timer | None = None

    def submit(self, answer: Callable[[Any], None], seconds: float, function: Callable[..., Any], *args: Any) -> Turn:
        """Another thread calls `answer` with the result of `function(*args)`, or its exception."""
        turn = Turn()
        with self._lock:
            self._turns.add(turn)
            if self._resting:
                self._resting.cancel()
            if self._threads < min(self.size, len(self._turns)):
                self._threads += 1  # An executor's threads would hold up Ctrl-C until every turn had ended.
                threading.Thread(target=self._work, name="lab", daemon=True).start()
        self._queue.put(partial(self._serve, turn, answer, seconds, function, args))
        return turn

    def rest(self) -> None:
        """End the idle processes."""
        with self._lock:
            idle, self._idle = self._idle, []
        for process in idle:
            _end(process)

    def _work(self) -> None:
        while True:
            self._queue.get()()

    def _serve(self, turn: Turn, answer: Callable[[Any], None], seconds: float, function: Any, args: Any) -> None:
        try:
            result = None if turn.dropped else self._call(turn, seconds, function, args)
        except Exception as error:
            result = error
        with self._lock:
            self._turns.remove(turn)
            if not self._turns:
                self._resting = after(self._idle_seconds, self.rest)
        if not turn.dropped:
            answer(result)

    def _call(self, turn: Turn, seconds: float, function: Any, args: Any) -> Any:
        with self._lock:
            process = self._idle.pop() if self._idle else None
        turn._process = process = process or Process(low_priority=True)
        deadline, sound = after(_GRACE_SECONDS if turn.dropped else seconds, turn._kill), False
        try:
            result = process.call(function, *args)
            sound = True
        except InputError:
            if turn._killed:
                raise InputError(
                    f"A few shots took over {seconds:g} seconds, which is this server’s limit. "
                    "Give the decoder fewer iterations or attempts, or use the command line."
                ) from None
            raise
        finally:
            deadline.cancel()
            with turn._lock:
                turn._process = None
            if sound and not turn._killed:
                with self._lock:
                    self._idle.append(process)
            else:
                _end(process)
        return result


def _end(process: Process) -> None:
    process.kill()
    process.close_pipes()


class PooledWorkers:
    """A sweep's share of the pool."""

    def __init__(self, pool: Pool, most: int, seconds: float, job: Job, report: Report) -> None:
        self.capacity = min(most, pool.size)
        self._pool, self._seconds, self._packed, self._report = pool, seconds, job.pack(), report
        self._turns: list[Turn] = []

    def submit(self, chunk: Chunk) -> None:
        turn = self._pool.submit(lambda got: self._report(chunk, got), self._seconds, run_packed, self._packed, chunk)
        self._turns = [*(earlier for earlier in self._turns if earlier in self._pool._turns), turn]

    def close(self) -> None:
        for turn in self._turns:
            turn.drop()


# Two at least, so that one visitor's long turn never holds up all the others.
POOL = Pool(min(max(usable_cores(), 2), 8))
