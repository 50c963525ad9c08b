"""One point of a sweep: its rates, and the way back to its failures."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from explorer.analysis.budgets import iteration_budget
from explorer.cases.case import Case, recorded_case
from explorer.codes.catalogue import catalogue_code, in_catalogue
from explorer.codes.circuits import count_rounds
from explorer.codes.code import Code
from explorer.codes.models import observable_count
from explorer.codes.noise import channel
from explorer.codes.outcomes import FAILURES, OUTCOMES
from explorer.decoders.decoder import Decoder
from explorer.decoders.notes import TWINS_APART, rate_notes, warn_caller
from explorer.decoders.outside import Outside
from explorer.decoders.spec import Spec
from explorer.errors import InputError, quote, unknown
from explorer.formats.recordings import Recording
from explorer.support.caching import cached_property
from explorer.support.options import Number, read_number
from explorer.support.random import MAX_SEED
from explorer.sweeps.corrections import former_code, former_decoder, outdated
from explorer.sweeps.draws import errors_of
from explorer.sweeps.exhaustive import ErrorsOfWeight
from explorer.sweeps.plugin_source import source_digest
from explorer.sweeps.recorded import Predictor, answer_recorded, differing
from explorer.sweeps.tallies import COUNTS, Span, Tally, Task, failures_in, per_round, wilson

_EDITED = "Your strategy has changed since these shots were counted, so they may replay differently."
_UNRECORDED = "The file does not record your strategy’s source. If that has changed, its shots may replay differently."


@dataclass(frozen=True)
class PointRecord:
    """What stands behind a point's counts. The package reads it as `point._record`, and users are promised nothing."""

    task: Task
    code: Code | None = field(default=None, compare=False)
    """The one that it was swept on or read with. `Point.code` also looks in the catalogue."""
    spans: tuple[Span, ...] = field(default=(), compare=False)
    outside: Outside | None = field(default=None, compare=False)
    recording: Recording | None = field(default=None, compare=False)
    """A result file holds neither this nor the outside decoder."""

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Most outside decoders cannot be pickled, and a point's counts must stay so."""
        return PointRecord, (self.task, self.code, self.spans)

    def sources(self) -> tuple[Outside | None, Recording | None]:
        """What its shots are replayed with. It refuses if that is not at hand."""
        task = self.task
        if (task.recorded and not self.recording) or (task.outside and not (self.outside or self.recording)):
            lacking = "shot files" if task.recorded else f"decoder {quote(task.decoder)}"
            raise InputError(
                f"A result file does not hold the {lacking}, so these shots cannot be replayed from it. In Python, "
                "run the same sweep with the same file as out: it takes up the counts, and its points replay."
            )
        return self.outside, self.recording


@dataclass(frozen=True, repr=False)
class Point:
    """The counts of one decoder at one error rate. `sweep` and `read_sweep` make these.

    A shot fails if its outcome is `logical` or `unmatched`.

    >>> from explorer import sweep
    >>> (point,) = sweep("repetition:3", p=0.1, weight=2, workers=1)
    >>> point.shots, point.logical, point.rate
    (3, 3, 1.0)
    """

    _record: PointRecord
    exact: int = 0
    """With `degenerate`, `logical` and `unmatched`, how many shots ended in each way."""
    degenerate: int = 0
    logical: int = 0
    unmatched: int = 0
    iterations: int = 0
    """Over all shots and rounds. An outside decoder's are not counted."""
    interventions: int = 0
    """Over all shots."""
    seconds: float = field(default=0.0, compare=False)
    """Summed over the workers."""

    @property
    def decoder(self) -> str:
        """Its spec, or an outside decoder's name."""
        return self._record.task.decoder

    @property
    def p(self) -> float | None:
        """None when the code's own priors were used."""
        return self._record.task.p

    @property
    def noise(self) -> str:
        """As for `Case`."""
        return self._record.task.noise

    @property
    def seed(self) -> int:
        """With a shot's number, it decides the error and the strategies' draws."""
        return self._record.task.seed

    @property
    def weight(self) -> int | None:
        """The weight of every error, in an exhaustive sweep."""
        return self._record.task.weight

    @property
    def code_name(self) -> str:
        """Known even when `code` is not."""
        return self._record.task.code_name

    @cached_property
    def code(self) -> Code:
        """A result file names a catalogue code. Any other must be given to `read_sweep`."""
        given, fingerprint = self._record.code, self._record.task.fingerprint
        if given is not None:
            return given if given.fingerprint == fingerprint else former_code(given)
        if in_catalogue(self.code_name) and catalogue_code(self.code_name).fingerprint == fingerprint:
            return catalogue_code(self.code_name)
        raise InputError(
            f"This sweep ran on the code {quote(self.code_name)}, which its file does not hold. Give that code too."
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know before trusting the counts, such as that they are from before a strategy was edited."""
        task, code = self._record.task, self._record.code
        notes = [TWINS_APART] if "twins=apart" in self.decoder and not task.outside else []
        notes += outdated(task, code)
        if code is not None:
            notes += rate_notes(code, [self.p])
        with suppress(InputError):  # A file can be read without its strategies.
            if not task.outside and (now := source_digest(Spec.read(self.decoder).strategies)) != task.plugins:
                notes.append(_EDITED if task.plugins and now else _UNRECORDED)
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
    def rate_per_round(self) -> float | None:
        """For a circuit, the rate in each round that adds up to `rate`, by sinter's formula. Otherwise None."""
        rounds = rounds_of(self)
        if rounds is None:
            return None
        return per_round(self.rate, rounds, 1 if self.code.sparse_observables is None else observable_count(self.code))

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% Wilson interval of `rate`."""
        return wilson(self.errors, self.shots)

    @property
    def mean_iterations(self) -> float:
        """For one shot. NaN for an outside decoder, which does not say."""
        return math.nan if self._record.task.outside else self.iterations / max(self.shots, 1)

    @property
    def mean_interventions(self) -> float:
        """For one shot. NaN for an outside decoder."""
        return math.nan if self._record.task.outside else self.interventions / max(self.shots, 1)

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
        return failures_in(self._record.spans, outcome)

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
        shot = read_number("shot", shot, int, 0, MAX_SEED)
        outside, recording = self._record.sources()
        options: dict[str, Any] = {"p": self.p, "noise": self.noise, "seed": self.seed}
        if recording and self._record.task.outside and not outside:
            rows = recording.predicted(range(recording.shot_number(shot), shot + 1))
            options |= {"outside": self.decoder, "predicted": None if rows is None else rows[0]}
        else:
            options["decoder"] = outside or self.decoder
        if self.weight is not None:
            every = ErrorsOfWeight(channel(self.code, self.p, self.noise), self.weight)
            read_number("shot", shot, int, 0, every.count - 1)
        warn_caller(self.notes)
        if recording:
            return self._as_counted(recorded_case(recording, shot, self.code, **options))
        errors, told = errors_of(self.code, self._record.task)(np.array([shot]))
        return self._as_counted(Case(self.code, error=errors[0], erased=told[0].erased, shot=shot, **options))

    def _as_counted(self, case: Case) -> Case:
        """A failure that version 0.1 stored may hang on how its decoder broke a tie."""
        former = former_decoder(self.decoder)
        if former == self.decoder or self._record.task.outside:
            return case
        failed = any(case.shot in shots for span in self._record.spans for shots in span.failed)
        return case.replace(decoder=former) if failed and case.run().outcome not in FAILURES else case

    def disagreements(self, other: "Point") -> np.ndarray:
        """List the recorded shots on which two decoders predict different observables.

        Args:
            other: A point of the same shots.

        Returns:
            Their numbers, in order.

        >>> from explorer import load_code, sweep
        >>> code = load_code("error(0.1) D0 L0\\nerror(0.1) D1\\n")
        >>> ours, theirs = sweep(code, dets=[[1, 0], [0, 1], [1, 1]], predictions=[[1], [1], [1]])
        >>> ours.disagreements(theirs).tolist()
        [1]
        """
        if not self._record.task.recorded or self._record.task.recorded != other._record.task.recorded:
            raise InputError(
                "Predictions are compared on the same recorded shots. For drawn ones, compare the two `failures()`."
            )
        recording, count = self._record.sources()[1], min(self.shots, other.shots)
        if recording is None or self.code.sparse_observables is None:
            raise InputError(f"{self.code_name} has no observables to predict.")
        if not recording.judged:
            return differing(_predictor(self), _predictor(other), range(count))
        ours, theirs = (wrong[wrong < count] for wrong in (self.failures("logical"), other.failures("logical")))
        # With one observable there is only one way to be wrong.
        both = np.intersect1d(ours, theirs) if observable_count(self.code) > 1 else ours[:0]
        return np.union1d(np.setxor1d(ours, theirs), differing(_predictor(self), _predictor(other), both))

    def to_dict(self) -> dict[str, Any]:
        """The fields that `tanner-explorer sweep --json` prints. A list of these makes a pandas DataFrame."""
        means = ("mean_iterations", "mean_interventions")
        names = ["decoder", "p", "shots", *OUTCOMES, *means, "seconds"]
        names += ["rate_per_round"] * (rounds_of(self) is not None)
        unknown = dict.fromkeys(means if self._record.task.outside else ())
        return {"code": self.code_name} | {name: getattr(self, name) for name in names} | unknown

    def __repr__(self) -> str:
        return f"<Point {self.code_name}, {self.decoder}, p = {self.p}: {self.errors:,} of {self.shots:,} shots fail>"


def rounds_of(point: Point) -> int | None:
    """Of its circuit, if it ran on one that is at hand."""
    with suppress(InputError):
        return None if point.code.circuit is None else count_rounds(point.code.circuit)
    return None


def budget_of(point: Point) -> int | None:
    """The most iterations that a shot may take, if that is known."""
    if point._record.task.outside:
        return None
    try:
        code = point.code
    except InputError:  # A result file does not hold its code.
        code = None
    return iteration_budget(point.decoder, code)


def _predictor(point: Point) -> Predictor:
    (outside, recording), task, code = point._record.sources(), point._record.task, point.code
    assert recording is not None
    decoder = outside if task.outside else Decoder(code, task.decoder, p=task.p, noise=task.noise)
    return lambda shots: answer_recorded(recording, shots, code, task, decoder)[0].observables(code)


def add_tallies(point: Point, tallies: list[Tally]) -> Point:
    totals = {name: getattr(point, name) + sum(tally.counts[name] for tally in tallies) for name in COUNTS}
    spans = tuple(span for tally in tallies if tally.errors for span in tally.spans)
    seconds = point.seconds + sum(tally.seconds for tally in tallies)
    return replace(point, _record=replace(point._record, spans=point._record.spans + spans), seconds=seconds, **totals)


def notes_of(points: list[Point]) -> list[str]:
    """Each of their notes once. Points that differ only in their seed have the same ones."""
    kinds = {(replace(one._record.task, seed=0), one._record.task.checked): one for one in points}
    return list(dict.fromkeys(note for point in kinds.values() for note in point.notes))
