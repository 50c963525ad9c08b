"""A worker process, as its parent sees it. `child` is the other side."""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any

from explorer.errors import InputError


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

    def end(self) -> None:
        """Only while no thread is in `call`."""
        self.kill()
        for pipe in (self._child.stdin, self._child.stdout):
            with contextlib.suppress(OSError):
                pipe.close()
