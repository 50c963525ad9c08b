"""Recorded shots in a sweep: judging them by their observables, and finding where two decoders part."""

from collections.abc import Callable, Iterator

import numpy as np

from explorer.codes.outcomes import DEGENERATE, LOGICAL, UNMATCHED

Predictor = Callable[[np.ndarray], np.ndarray]
"""From rising shot numbers to a row of predicted observables for each."""
_STRETCH = 1024


def judge_recorded(matched: np.ndarray, predicted: np.ndarray | None, observed: np.ndarray | None) -> np.ndarray:
    """Every wrong prediction is logical, as sinter counts. With no error to compare, no success is exact."""
    outcomes = np.where(matched, DEGENERATE, UNMATCHED)
    if predicted is not None and observed is not None:
        outcomes[(predicted != observed).any(axis=1)] = LOGICAL
    return outcomes


def differing(first: Predictor, second: Predictor, shots: np.ndarray | range) -> np.ndarray:
    found = [piece[(first(piece) != second(piece)).any(axis=1)] for piece in _stretches(shots)]
    return np.concatenate([np.zeros(0, np.int64), *found])


def _stretches(shots: np.ndarray | range) -> Iterator[np.ndarray]:
    """Pieces that each lie within a short stretch of the file."""
    if isinstance(shots, range):
        yield from (np.asarray(shots[start : start + _STRETCH]) for start in range(0, len(shots), _STRETCH))
    elif len(shots):
        yield from np.split(shots, np.flatnonzero(np.diff(shots // _STRETCH)) + 1)
