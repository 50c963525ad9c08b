"""A worker's share of a sweep: draw, decode and judge a range of shots."""

import sys
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache, partial

import cloudpickle
import numpy as np

from explorer.codes.code import Code
from explorer.codes.noise import channel
from explorer.codes.outcomes import FAILURES, LOGICAL, OUTCOMES, judge
from explorer.decoder import Decoder
from explorer.decoder_spec import Spec
from explorer.engine.strategy import Strategy
from explorer.errors import InputError
from explorer.strategies.registry import STRATEGIES
from explorer.support.random import sample_errors
from explorer.sweeps.exhaustive import ErrorsOfWeight
from explorer.sweeps.plugin_source import is_plugin, own_modules
from explorer.sweeps.points import COUNTS, Span, Tally, Task

_BATCH_VALUES = 2**23
"""Shots × qubits in memory at once, however long the chunk."""
_PACKING = threading.Lock()


@dataclass(frozen=True)
class Chunk:
    task: Task
    shots: range
    most_errors: int
    """The chunk ends early, at the shot that brings its failures to this."""


class Job:
    """Runs the chunks of one sweep. Threads may share it."""

    def __init__(self, code: Code, strategies: Iterable[type[Strategy]]) -> None:
        self.code = code
        self.strategies = list(strategies)
        self._prepared = lru_cache(maxsize=32)(self._prepare)

    def run(self, chunk: Chunk) -> Tally:
        decoder, draw = self._prepared(chunk.task)
        merge_twins = Spec.read(chunk.task.decoder).settings.merge_twins
        began = time.perf_counter()
        size = max(_BATCH_VALUES // max(self.code.n, self.code.m, 64), 32)
        counts = np.zeros(len(COUNTS), np.int64)
        failed: list[list[np.ndarray]] = [[] for _ in FAILURES]
        stop, room = chunk.shots.start, chunk.most_errors
        while stop < chunk.shots.stop and room:
            shots = np.arange(stop, min(stop + size, chunk.shots.stop))
            errors = draw(shots)
            decoded = decoder.decode(self.code.syndrome(errors), seed=chunk.task.seed, shots=shots, workers=1)
            outcomes = judge(self.code, errors, decoded.estimates, decoded.matched, merge_twins=merge_twins)
            failures = np.flatnonzero(outcomes >= LOGICAL)[:room]
            room -= len(failures)
            kept = len(shots) if room else int(failures[-1]) + 1
            counts[: len(OUTCOMES)] += np.bincount(outcomes[:kept], minlength=len(OUTCOMES))
            counts[len(OUTCOMES) :] += decoded.iterations[:kept].sum(), decoded.interventions[:kept].sum()
            for outcome, found in enumerate(failed, LOGICAL):
                found.append(stop + failures[outcomes[failures] == outcome])
            stop += kept
        span = Span(range(chunk.shots.start, stop), tuple(map(np.concatenate, failed)))
        return Tally(dict(zip(COUNTS, counts.tolist(), strict=True)), time.perf_counter() - began, (span,))

    def pack(self) -> bytes:
        """The job for `run_packed`. Users' strategies travel whole, so that a worker needs none of their files."""
        own = list(filter(is_plugin, self.strategies))
        with _PACKING:
            names = own_modules(own) & (sys.modules.keys() - cloudpickle.list_registry_pickle_by_value())
            for name in names:
                cloudpickle.register_pickle_by_value(sys.modules[name])
            try:
                return cloudpickle.dumps((self.code, own))
            except Exception as error:
                raise InputError(
                    f"The strategy {' or '.join(cls.name for cls in own)} cannot be sent to another process: {error}. "
                    "Keep open files and locks out of its class and globals."
                ) from error
            finally:
                for name in names:
                    cloudpickle.unregister_pickle_by_value(sys.modules[name])

    def _prepare(self, task: Task) -> tuple[Decoder, Callable[[np.ndarray], np.ndarray]]:
        decoder = Decoder(self.code, task.decoder, p=task.p, noise=task.noise)
        decoder.decode(np.zeros((1, self.code.m), np.uint8))  # Loads the kernel, which is no part of a chunk's time.
        noise = channel(self.code, task.p, task.noise)
        if task.weight is None:
            return decoder, partial(sample_errors, noise, task.seed)
        return decoder, ErrorsOfWeight(noise, task.weight).take


def run_packed(packed: bytes, chunk: Chunk) -> Tally:
    """In another process: run a chunk of the job that the sweep's own process packed."""
    return unpacked(packed).run(chunk)


def unpacked(packed: bytes) -> Job:
    """Its strategies are registered at each use, since another job may have others of the same names."""
    job = _load(packed)
    STRATEGIES.update({cls.name: cls for cls in job.strategies})
    return job


@lru_cache(maxsize=8)
def _load(packed: bytes) -> Job:
    return Job(*cloudpickle.loads(packed))
