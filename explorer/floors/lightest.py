"""The search for the lightest failing errors. All that it finds, added up, is a lower bound on the failure rate."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, islice

import numpy as np

from explorer.analysis.distance import light_logicals
from explorer.errors import InputError
from explorer.floors.moves import Slides
from explorer.floors.trials import Sparse, Trials, dense, sparse
from explorer.sweeps.exhaustive import ErrorsOfWeight

_BATCH = 256
_MOST_LISTED = 200_000
_MOST_HALVES = 64
_RECHECKED = 128
_IDLE_ROUNDS = 12


class Search:
    """It tries the lightest errors, then halves of checks and of logical operators, then works on the best so far."""

    def __init__(self, trials: Trials, known: list[tuple[Sparse, int]], rng: np.random.Generator) -> None:
        """`known` are failing errors with their shot numbers."""
        self._trials, self._rng, self._slides = trials, rng, Slides(trials)
        self.failing: dict[Sparse, int] = dict(known)
        self.proven = 0
        """Every error up to this weight has been tried."""

    def run(self, work: float) -> None:
        trials = self._trials
        for share, batches in ((0.2, self._light_errors()), (0.65, self._halves()), (1.0, self._changes())):
            for errors, shots in batches:
                failed = trials.fail_again(errors, shots) & trials.possible(errors)
                for error, shot in zip(errors[failed], shots[failed].tolist(), strict=True):
                    self.failing.setdefault(sparse(error), shot)
                if trials.work > share * work:
                    break

    def lightest(self) -> tuple[Sparse, int] | None:
        """Of several, one that fails as shot 0, and then the likeliest."""
        least = min(map(len, self.failing), default=0)
        best = [error for error in self.failing if len(error) == least][: self._trials.batch]
        if not best:
            return None
        chances = self._trials.log_chances(dense(best, self._trials.code.n))
        error = best[max(range(len(best)), key=lambda index: (self.failing[best[index]] == 0, chances[index]))]
        return error, self.failing[error]

    def bound(self) -> float:
        """The chance of the errors found. If the decoder's draws matter, only of those that fail on three more."""
        trials, listed = self._trials, sorted(self.failing, key=len)
        lightest = dense(listed[:_RECHECKED], trials.code.n)
        if len(steady := self._failing_again(lightest)) < len(lightest):
            return float(np.exp(trials.log_chances(self._failing_again(self._failing_again(steady)))).sum())
        batches = (
            dense(listed[start : start + trials.batch], trials.code.n) for start in range(0, len(listed), trials.batch)
        )
        return float(sum(np.exp(trials.log_chances(errors)).sum() for errors in batches))

    def _failing_again(self, errors: np.ndarray) -> np.ndarray:
        return errors[self._trials.fail(errors, self._rng.integers(2**40, size=len(errors)))]

    def _light_errors(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        with suppress(InputError):  # Too many, or heavier than the code is long.
            while (every := ErrorsOfWeight(self._trials.channel, self.proven + 1)).count <= _MOST_LISTED:
                size = min(self._trials.batch, 4096)
                for start in range(0, every.count, size):
                    numbers = np.arange(start, min(start + size, every.count))
                    yield every.take(numbers), np.zeros_like(numbers)
                self.proven += 1

    def _halves(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        code, seen = self._trials.code, self._trials.channel[:, 1:].any(axis=0)
        operators = [sparse(row) for row in light_logicals(code, 24)]
        if not code.classical:
            rows = (slice(*code.checks.indptr[row : row + 2]) for row in self._rng.permutation(code.m))
            operators += [
                tuple(zip(code.checks.indices[row].tolist(), code.checks.data[row].tolist(), strict=True))
                for row in rows
            ]
        halves = (
            half
            for operator in operators
            if all(seen[letter - 1] for _, letter in operator)
            for half in self._halves_of(operator)
        )
        while some := list(islice(halves, _BATCH)):
            yield dense(some, code.n), np.zeros(len(some), np.int64)

    def _halves_of(self, operator: Sparse) -> list[Sparse]:
        size = (len(operator) + 1) // 2
        every = list(islice(combinations(operator, size), _MOST_HALVES + 1))
        if len(every) <= _MOST_HALVES:
            return every
        picks = np.sort(self._rng.random((_MOST_HALVES // 2, len(operator))).argsort(axis=1)[:, :size], axis=1)
        return [tuple(operator[index] for index in pick) for pick in picks.tolist()]

    def _changes(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The lightest so far, each with a fault slid or some taken away, or both."""
        rng, idle = self._rng, 0
        while self.failing and idle < _IDLE_ROUNDS:
            before, listed = len(self.failing), list(self.failing)
            ranked = np.argsort(np.fromiter(map(len, listed), float) + 1.5 * rng.random(len(listed)))[: _BATCH // 4]
            chosen = [listed[index] for index in np.resize(ranked, _BATCH).tolist()]
            errors = dense(chosen, self._trials.code.n)
            slid, ratios = self._slides.propose(errors, self._trials.rates(1), rng)
            sliding = (ratios > 0) & (rng.random(_BATCH) < 0.6)
            errors[sliding] = slid[sliding]
            rows, qubits = np.nonzero(errors)
            losses = np.where(sliding, 0.5, rng.choice([1, 1, 2, 4], _BATCH)) / np.maximum(
                np.bincount(rows, minlength=_BATCH), 1
            )
            dropped = rng.random(len(rows)) < losses[rows]
            errors[rows[dropped], qubits[dropped]] = 0
            yield errors, np.array([self.failing[error] for error in chosen])
            idle = 0 if len(self.failing) > before else idle + 1
