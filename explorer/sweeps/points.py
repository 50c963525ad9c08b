"""What a sweep measures, and what it has counted."""

import hashlib
import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from explorer.cases.case import Case
from explorer.codes.catalogue import catalogue_code, in_catalogue
from explorer.codes.code import Code
from explorer.codes.noise import channel
from explorer.codes.outcomes import FAILURES, OUTCOMES
from explorer.decoder_spec import Spec
from explorer.errors import InputError, quote, unknown
from explorer.notes import TWINS_APART, rate_notes, warn_caller
from explorer.support.caching import cached_property
from explorer.support.options import Number, read_number
from explorer.support.random import MAX_SEED
from explorer.sweeps.exhaustive import ErrorsOfWeight
from explorer.sweeps.plugin_source import source_digest

COUNTS = (*OUTCOMES, "iterations", "interventions")
_Z_95 = 1.959963984540054
_EDITED = "Your strategy has changed since these shots were counted, so they may replay differently."
_UNRECORDED = "The file does not record your strategy’s source. If that has changed, its shots may replay differently."


def wilson(count: int, shots: int) -> tuple[float, float]:
    """The 95% Wilson interval for `count` in `shots`.

    >>> [round(end, 4) for end in wilson(10, 100)]
    [0.0552, 0.1744]
    """
    if not shots:
        return 0.0, 1.0
    middle = count + _Z_95**2 / 2
    reach = _Z_95 * math.sqrt(count * (shots - count) / shots + _Z_95**2 / 4)
    low, high = ((middle + side) / (shots + _Z_95**2) for side in (-reach, reach))
    return low if count else 0.0, high if count < shots else 1.0


@dataclass(frozen=True)
class Task:
    """Everything that decides how each shot of a point ends."""

    fingerprint: str
    decoder: str
    p: float | None
    noise: str
    seed: int
    weight: int | None
    code_name: str = field(compare=False)
    n: int = field(compare=False)
    has_twins: bool = False
    """The first release decoded twins apart under the spec that now merges them, and its rows lack this mark."""
    plugins: str = ""
    """A digest of the source of the user's own strategies in the decoder, if it has any."""

    @property
    def version(self) -> int:
        """The earliest version of a result file that can hold it."""
        return 2 if self.has_twins or self.plugins else 1

    @property
    def strong_id(self) -> str:
        identity = (self.fingerprint, self.decoder, self.p, self.noise, self.seed, self.weight)
        added = (self.has_twins, self.plugins) if self.version > 1 else ()
        return hashlib.sha256(repr(identity + added).encode()).hexdigest()


@dataclass(frozen=True)
class Span:
    """Consecutive shots, and which of them failed in each of the ways in `FAILURES`."""

    shots: range
    failed: tuple[np.ndarray, ...]


@dataclass(frozen=True)
class Tally:
    """The counts of one chunk, or of one row of a result file."""

    counts: dict[str, int]
    seconds: float
    spans: tuple[Span, ...]
    """One for a chunk. A row that `sinter combine` made has several, and may have lost some."""

    @property
    def shots(self) -> int:
        return sum(self.counts[outcome] for outcome in OUTCOMES)

    @property
    def errors(self) -> int:
        return sum(self.counts[outcome] for outcome in FAILURES)


@dataclass(frozen=True, repr=False)
class Point:
    """The counts of one decoder at one error rate. `sweep` and `read_sweep` make these.

    A shot fails if its outcome is `logical` or `unmatched`.

    >>> from explorer import sweep
    >>> (point,) = sweep("repetition:3", p=0.1, weight=2, workers=1)
    >>> point.shots, point.logical, point.rate
    (3, 3, 1.0)
    """

    _task: Task
    _code: Code | None = field(default=None, compare=False)
    _spans: tuple[Span, ...] = field(default=(), compare=False)
    exact: int = 0
    degenerate: int = 0
    logical: int = 0
    unmatched: int = 0
    iterations: int = 0
    """Over all shots and rounds."""
    interventions: int = 0
    seconds: float = field(default=0.0, compare=False)
    """Summed over the workers."""

    @property
    def decoder(self) -> str:
        """Its spec."""
        return self._task.decoder

    @property
    def p(self) -> float | None:
        """None when the code's own priors were used."""
        return self._task.p

    @property
    def noise(self) -> str:
        """As for `Case`."""
        return self._task.noise

    @property
    def seed(self) -> int:
        """With a shot's number, it decides the error and the strategies' draws."""
        return self._task.seed

    @property
    def weight(self) -> int | None:
        """The weight of every error, in an exhaustive sweep."""
        return self._task.weight

    @property
    def code_name(self) -> str:
        """Known even when `code` is not."""
        return self._task.code_name

    @cached_property
    def code(self) -> Code:
        """A result file names a catalogue code. Any other must be given to `read_sweep`."""
        if self._code is not None:
            return self._code
        if in_catalogue(self.code_name) and catalogue_code(self.code_name).fingerprint == self._task.fingerprint:
            return catalogue_code(self.code_name)
        raise InputError(
            f"This sweep ran on the code {quote(self.code_name)}, which its file does not hold. Give that code too."
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the counts, such as that they are from before a strategy was edited."""
        notes = [TWINS_APART] if "twins=apart" in self.decoder else []
        if self._code is not None:
            notes += rate_notes(self._code, [self.p])
        with suppress(InputError):  # A file can be read without its strategies.
            if (now := source_digest(Spec.read(self.decoder).strategies)) != self._task.plugins:
                notes.append(_EDITED if self._task.plugins and now else _UNRECORDED)
        return tuple(notes)

    @property
    def shots(self) -> int:
        """How many were counted."""
        return self.exact + self.degenerate + self.errors

    @property
    def errors(self) -> int:
        """How many shots failed."""
        return self.logical + self.unmatched

    @property
    def inexact(self) -> int:
        """The failures under the stricter rule that a degenerate estimate fails too."""
        return self.shots - self.exact

    @property
    def rate(self) -> float:
        """The share of shots that failed."""
        return self.errors / max(self.shots, 1)

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% Wilson interval of `rate`."""
        return wilson(self.errors, self.shots)

    @property
    def mean_iterations(self) -> float:
        """For one shot."""
        return self.iterations / max(self.shots, 1)

    @property
    def mean_interventions(self) -> float:
        """For one shot."""
        return self.interventions / max(self.shots, 1)

    def failures(self, outcome: str | None = None) -> np.ndarray:
        """List the shots that failed.

        Args:
            outcome: "logical" or "unmatched", for only those.

        Returns:
            Their numbers, in order.

        >>> from explorer import sweep
        >>> (point,) = sweep("repetition:3", p=0.1, weight=2, workers=1)
        >>> point.failures("logical").tolist()
        [0, 1, 2]
        """
        if outcome is not None and outcome not in FAILURES:
            raise unknown("kind of failure", str(outcome), FAILURES)
        kinds = [index for index, name in enumerate(FAILURES) if outcome in (None, name)]
        return np.sort(np.concatenate([np.zeros(0, np.int64), *(s.failed[k] for s in self._spans for k in kinds)]))

    def case(self, shot: Number) -> Case:
        """Rebuild one shot.

        Args:
            shot: Its number, such as one of `failures()`.

        Returns:
            The shot, ready to be run again alone.

        >>> from explorer import sweep
        >>> (point,) = sweep("repetition:3", p=0.1, weight=2, workers=1)
        >>> point.case(0).run().outcome
        'logical'
        """
        error = None
        shot = read_number("shot", shot, int, 0, MAX_SEED)
        if self.weight is not None:
            every = ErrorsOfWeight(channel(self.code, self.p, self.noise), self.weight)
            error = every.take(np.array([read_number("shot", shot, int, 0, every.count - 1)]))[0]
        case = Case(self.code, error=error, p=self.p, noise=self.noise, decoder=self.decoder, seed=self.seed, shot=shot)
        warn_caller(self.notes)
        return case

    def to_dict(self) -> dict[str, Any]:
        """The fields that `tanner-explorer sweep --json` prints. A list of these makes a pandas DataFrame."""
        names = ("decoder", "p", "shots", *OUTCOMES, "mean_iterations", "mean_interventions", "seconds")
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        return f"<Point {self.code_name}, {self.decoder}, p = {self.p}: {self.errors:,} of {self.shots:,} shots fail>"


# Functions and not attributes, because every attribute of a Point is a promise to users.


def task_of(point: Point) -> Task:
    return point._task  # noqa: SLF001


def given_code(point: Point) -> Code | None:
    """The code that it was swept on or read with. `Point.code` also looks in the catalogue."""
    return point._code  # noqa: SLF001


def spans_of(point: Point) -> tuple[Span, ...]:
    return point._spans  # noqa: SLF001


def add_tallies(point: Point, tallies: list[Tally]) -> Point:
    totals = {name: getattr(point, name) + sum(tally.counts[name] for tally in tallies) for name in COUNTS}
    spans = tuple(span for tally in tallies if tally.errors for span in tally.spans)
    seconds = point.seconds + sum(tally.seconds for tally in tallies)
    return replace(point, _spans=spans_of(point) + spans, seconds=seconds, **totals)


def notes_of(points: list[Point]) -> list[str]:
    """Each of their notes once. Points that differ only in their rate or seed have the same ones."""
    kinds = {(task_of(one).fingerprint, one.decoder, task_of(one).plugins, one.p is None): one for one in points}
    return list(dict.fromkeys(note for point in kinds.values() for note in point.notes))
