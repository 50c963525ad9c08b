"""The round loop: BP, then each strategy in turn on the shots that are still stuck."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Protocol

import numpy as np

from explorer.engine.shots import Runner, Shots
from explorer.engine.strategy import Answer, Intervention, Strategy, Stuck
from explorer.errors import InputError

MAX_ATTEMPTS = 5_000_000


class Watcher(Protocol):
    """Stands between the loop and the kernel in a traced run."""

    @property
    def interrupted(self) -> bool: ...

    def run(self, shots: Shots, limit: int) -> tuple[np.ndarray, np.ndarray]: ...

    def note(self, source: str, action: Intervention | Answer, shots: Shots, restored: np.ndarray | None) -> None: ...


@dataclass
class Solution:
    estimates: np.ndarray
    matched: np.ndarray
    iterations: np.ndarray
    interventions: np.ndarray


def apply(runner: Runner, shots: Shots, intervention: Intervention) -> None:
    """Make an intervention's changes to `shots`, ready for the next round."""
    graph, rows = runner.graph, len(shots)
    if intervention.priors is not None:
        variables = None if intervention.variables is None else _variables(intervention.variables, graph.variables)
        changed = graph.variables if variables is None else variables.shape[1]
        weights = _shaped(intervention.priors, (rows, changed, graph.values), "priors", float)
        if not (weights.min() >= 0 and np.isfinite(weights.max()) and (weights @ np.ones(graph.values)).all()):
            raise InputError("An intervention's priors must be finite, not negative, and not all zero.")
        if variables is None:
            shots.priors = runner.encode(weights).reshape(rows, -1)
        else:
            if len(shots.priors) != rows:
                shots.priors = np.repeat(shots.priors, rows, axis=0)
            by_variable = shots.priors.reshape(rows, graph.variables, -1)
            by_variable[np.arange(rows)[:, None], _shaped(variables, (rows, changed), "variables", int)] = (
                runner.encode(weights)
            )
    if not intervention.restart and shots.messages is None:
        raise InputError("A strategy that keeps the messages (restart=False) must set keeps_messages = True.")
    shots.resume = not intervention.restart
    for name, given, width, kind in (
        ("check_weights", intervention.check_weights, graph.checks, np.float32),
        ("memory_strengths", intervention.memory_strengths, graph.variables, np.float32),
        ("ignored", intervention.ignored_checks, graph.checks, np.uint8),
    ):
        if given is not None and not np.isfinite(given).all():
            raise InputError(f"An intervention's {name} must be finite.")
        setattr(shots, name, None if given is None else _shaped(given, (rows, width), name, kind))


def open_with(runner: Runner, shots: Shots, strategies: Sequence[Strategy]) -> None:
    """Let the first strategy shape the first round."""
    if strategies and (opening := strategies[0].opening(runner.graph)):
        assert shots.beliefs is not None
        shots.beliefs[:] = shots.priors
        apply(runner, shots, Intervention(**opening))


def solve(
    runner: Runner,
    shots: Shots,
    strategies: Sequence[Strategy],
    seed: int,
    purpose: tuple[int, ...],
    *,
    watcher: Watcher | None = None,
    keep_matched: bool = False,
    moved: bool = False,
) -> Solution:
    """Decode `shots`. With `keep_matched`, their `beliefs` end as each shot's last. `moved` follows a move by hand."""

    def run(batch: Shots, limit: int) -> tuple[np.ndarray, np.ndarray]:
        return watcher.run(batch, limit) if watcher else runner.run(batch, limit, keep_matched=keep_matched)

    channel = shots.priors[:1].copy()
    iterations, matched = run(shots, runner.settings.iterations)
    solution = Solution(shots.estimates, matched, iterations, np.zeros(len(shots), np.int64))
    rows = np.flatnonzero(~matched)
    if not strategies or not len(rows):
        return solution
    stuck = shots if watcher else shots.take(rows)
    for position, strategy in enumerate(strategies):
        memo: dict[str, np.ndarray] = {}
        for attempt in count():
            if not len(rows) or (watcher and watcher.interrupted):
                break
            if attempt == MAX_ATTEMPTS:
                raise InputError(f"The strategy {strategy.name} never gives up. Return None after some attempts.")
            # A later strategy starts from the last beliefs, but not from priors that an earlier one bent.
            restored = channel if position and not attempt else None
            seen = stuck if restored is None else Shots(**{**vars(stuck), "priors": restored})
            view = Stuck(runner, seen, channel, seed, (*purpose, position), attempt, memo, moved or position > 0)
            action = strategy.intervene(view)
            if action is None:
                break
            if not isinstance(action, Intervention | Answer):
                raise InputError(f"The strategy {strategy.name} must return an Intervention, an Answer or None.")
            if watcher:
                watcher.note(strategy.name, action, stuck, restored)
            if restored is not None:
                stuck.priors = restored.copy()
            solution.interventions[rows] += 1
            if isinstance(action, Answer):
                solved = accept(runner, stuck, action)
            else:
                apply(runner, stuck, action)
                spent, solved = run(stuck, strategy.iterations or runner.settings.iterations)
                solution.iterations[rows] += spent
            if solved.any():
                _write_back(stuck, solved, shots, rows, keep_matched)
                solution.matched[rows[solved]] = True
                stuck, rows = stuck.take(np.flatnonzero(~solved)), rows[~solved]
                memo.update({name: array[~solved] for name, array in memo.items()})
    _write_back(stuck, np.ones(len(rows), bool), shots, rows, keep_matched)
    return solution


def accept(runner: Runner, shots: Shots, answer: Answer) -> np.ndarray:
    """Take the answer for the shots whose syndrome it matches, and say which those are."""
    estimates = _shaped(answer.estimates, shots.estimates.shape, "estimates", np.uint8)
    if estimates.max() >= runner.graph.values:
        raise InputError(f"An answer's estimates must be below {runner.graph.values}.")
    solved = (runner.graph.syndromes(estimates) == shots.syndromes[:, : len(runner.graph.rows)]).all(axis=1)
    shots.estimates[solved] = estimates[solved]
    return solved


def _write_back(stuck: Shots, which: np.ndarray, shots: Shots, rows: np.ndarray, beliefs: bool) -> None:
    shots.estimates[rows[which]] = stuck.estimates[which]
    if beliefs and shots.beliefs is not None and stuck.beliefs is not None:
        shots.beliefs[rows[which]] = stuck.beliefs[which]


def _variables(given: np.ndarray, count: int) -> np.ndarray:
    variables = np.asarray(given)
    if variables.ndim != 2 or variables.dtype.kind not in "iu" or ((variables < 0) | (variables >= count)).any():
        raise InputError(f"An intervention's variables must be a [shot, k] array of integers from 0 to {count - 1}.")
    return variables


def _shaped(array: np.ndarray, shape: tuple[int, ...], name: str, kind: type) -> np.ndarray:
    """The kernel does not check bounds, so a strategy's arrays are checked here."""
    try:
        return np.array(np.broadcast_to(array, shape), kind, order="C")
    except ValueError:
        raise InputError(f"A strategy gave {name} of shape {np.shape(array)}, where {shape} is needed.") from None
