"""Workers on this machine: threads, each of which may hand its chunks to a process of its own."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, Protocol

from explorer.errors import InputError
from explorer.sweeps.chunks import Chunk, Job, run_packed
from explorer.sweeps.points import Tally

Report = Callable[[Chunk, Tally | BaseException], None]
_THREAD_SECONDS = 2


class Workers(Protocol):
    """Runs chunks, and reports each from any thread."""

    @property
    def capacity(self) -> int:
        """How many chunks should be under way."""

    def submit(self, chunk: Chunk) -> None: ...

    def close(self) -> None:
        """Drop the chunks under way, without waiting for them."""


class LocalWorkers:
    def __init__(self, job: Job, report: Report, count: int) -> None:
        self.capacity = count
        self._job, self._report = job, report
        self._chunks: SimpleQueue[Chunk | None] = SimpleQueue()
        self._threads = 0
        self._processes: list[Process] = []
        self._lock, self._closed = threading.Lock(), False
        self._packed = b""
        # Kernels release the GIL but strategies do not, so those move to processes once a start-up is worth it.
        self._move_at = time.monotonic() + _THREAD_SECONDS
        if job.strategies and count > 1:
            with contextlib.suppress(InputError):
                self._packed = job.pack()

    def submit(self, chunk: Chunk) -> None:
        if self._threads < self.capacity:
            self._threads += 1
            threading.Thread(target=self._work, name="sweep", daemon=True).start()
        self._chunks.put(chunk)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for _ in range(self._threads):
            self._chunks.put(None)
        for process in self._processes:
            process.kill()

    def _work(self) -> None:
        process = None
        while chunk := self._chunks.get():
            try:
                with self._lock:
                    if self._closed:
                        break
                    if process is None and self._packed and time.monotonic() >= self._move_at:
                        process = Process(low_priority=False)
                        self._processes.append(process)
                self._report(chunk, process.call(run_packed, self._packed, chunk) if process else self._job.run(chunk))
            except BaseException as error:
                self._report(chunk, error)
        if process:
            process.close_pipes()


class Process:
    """Unlike a `multiprocessing` child, it does not import the user's script again, and it dies with its parent."""

    def __init__(self, *, low_priority: bool) -> None:
        # In a group of its own it does not hear Ctrl-C, which the parent handles.
        options: dict[str, Any] = {"process_group": 0}
        if sys.platform == "win32":
            priority = subprocess.IDLE_PRIORITY_CLASS if low_priority else 0
            options = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | priority}
        environment = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
        self._child: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "explorer.sweeps.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | environment,
            **options,
        )
        if low_priority and sys.platform != "win32":
            os.setpriority(os.PRIO_PROCESS, self._child.pid, 19)

    def call(self, function: Callable[..., Any], *args: Any) -> Any:
        try:
            pickle.dump((function, args), self._child.stdin)
            self._child.stdin.flush()
            answer = pickle.load(self._child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise InputError(
                "A worker process ended unexpectedly, perhaps for lack of memory. Use fewer workers, and resume."
            ) from None
        if isinstance(answer, BaseException):
            raise answer
        return answer

    def kill(self) -> None:
        self._child.kill()
        self._child.wait()

    def close_pipes(self) -> None:
        for pipe in (self._child.stdin, self._child.stdout):
            with contextlib.suppress(OSError):
                pipe.close()
