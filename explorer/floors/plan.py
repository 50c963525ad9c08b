"""The order of work for one point. It yields the pieces that can run side by side, and is sent their results."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from explorer.floors.pieces import Count, Descent, Lightest, Piece, Result
from explorer.sweeps.points import Task

WORK = 1e10
"""Edges × iterations of direct sampling at an effort of 1. The rest takes about as much again."""
POPULATIONS = 8
_PILOT = 1 / 80
"""The share of that work for each trial of where to start."""
_PILOT_FAILURES = 12
_SAMPLED_FAILURES = 150
"""At an effort of 1."""
_FEWEST_SAMPLED = 40
_SURVIVAL = 0.3
_MOST_RUNGS = 80
_CHECK_FAILURES = 15
_APART = 2**44
"""Each use of random errors has a range of shot numbers to itself."""

Plan = Generator[Sequence[Piece], list[Result], "Evidence"]


@dataclass(frozen=True)
class Evidence:
    sampled: list[Result]
    """Direct counts at the rate that was asked for."""
    search: Result
    ladder: tuple[float, ...] = ()
    descents: Sequence[Result] = ()
    check: tuple[int, list[Result]] | None = None
    """A rung, and direct counts there."""


def plan(task: Task, effort: float, most_scale: float) -> Plan:
    """`most_scale` is how far the noise can usefully be turned up."""
    work, pilots = WORK * effort, {}

    def pilot(scale: float) -> Generator[Sequence[Piece], list[Result], bool]:
        first = (3 * POPULATIONS + len(pilots)) * _APART
        (found,) = yield [Count(task, scale, first, _APART, work * _PILOT, 4 * _PILOT_FAILURES)]
        pilots[scale] = found
        costly = found["failures"] >= 3 and found["work_on_failures"] > found["work"] / 2
        return bool(costly or found["failures"] >= _PILOT_FAILURES)

    def search(results: Sequence[Result]) -> Generator[Sequence[Piece], list[Result], Result]:
        known = ((tuple(map(tuple, error)), shot) for result in results for error, shot, _ in result["examples"])
        (found,) = yield [Lightest(task, tuple(known), work / 3)]  # type: ignore[arg-type]
        return found

    near, sampled = (yield from pilot(1.0)), []
    if pilots[1.0]["failures"]:
        shots = pilots[1.0]["shots"] * min(
            work / pilots[1.0]["work"], max(_SAMPLED_FAILURES * effort, 2 * _FEWEST_SAMPLED) / pilots[1.0]["failures"]
        )
        sampled = yield _counts(task, 1.0, 0, shots)
        if near or sum(one["failures"] for one in sampled) >= _FEWEST_SAMPLED:
            return Evidence(sampled, (yield from search(sampled)))

    low = high = 1.0
    while not near and high < most_scale:
        low, high = high, min(high * 2.5, most_scale)
        near = yield from pilot(high)
    if not pilots[high]["failures"]:
        return Evidence(sampled or [pilots[1.0]], (yield from search([])))
    for _ in range(3 * near):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if (yield from pilot(middle)) else (middle, high)

    start, ladder = pilots[high], _ladder(high, pilots)
    each_failure = start["work_on_failures"] / start["failures"]
    size = int(
        np.clip(work / (POPULATIONS * len(ladder) * 3 * each_failure), min(48, 2 + 48 * effort), 2 + 300 * effort)
    )
    shots = math.ceil(start["shots"] * min(work / start["work"] / POPULATIONS, 2 * size / start["failures"]))
    descents = yield [Descent(task, ladder, (1 + index) * _APART, shots, size) for index in range(POPULATIONS)]

    spare = start["shots"] * work / 4 / max(start["work"] - start["work_on_failures"], start["work"] / 8)
    estimates = np.mean([one["estimates"] for one in descents], axis=0)
    rung = max([1, *np.flatnonzero(estimates * spare >= _CHECK_FAILURES).tolist()])
    rung = min(rung, len(ladder) - 1)
    spare = min(spare, 4 * _CHECK_FAILURES / max(estimates[rung], 1e-300))
    counts = yield _counts(task, ladder[rung], 2 * POPULATIONS * _APART, spare)
    return Evidence(sampled or [pilots[1.0]], (yield from search(descents)), ladder, descents, (rung, counts))


def _counts(task: Task, scale: float, first: int, shots: float) -> list[Count]:
    each = math.ceil(shots / POPULATIONS)
    return [Count(task, scale, first + index * each, each) for index in range(POPULATIONS)]


def _ladder(start: float, pilots: dict[float, Result]) -> tuple[float, ...]:
    """Rungs over which about `_SURVIVAL` of the failures last, by the slope of the pilots' rates."""
    points = np.array(
        [(scale, one["failures"] / one["shots"], one["failures"]) for scale, one in pilots.items() if one["failures"]]
    )
    slope = 4.0
    if len(points) > 1:
        slope = np.polyfit(*np.log(points[:, :2].T), 1, w=np.sqrt(np.minimum(points[:, 2], _PILOT_FAILURES)))[0]
    rungs = math.ceil(math.log(start) * np.clip(slope, 3, 30) / -math.log(_SURVIVAL))
    return tuple(np.geomspace(start, 1, int(np.clip(rungs, 1, _MOST_RUNGS)) + 1).tolist())
