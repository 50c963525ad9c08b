"""The sweeps and estimates behind a figure, and what they will cost."""

import contextlib
import time
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from explorer.errors import InputError
from explorer.figures.tails import Tails
from explorer.floors.estimates import FloorPoint
from explorer.sweeps.points import Point
from explorer.sweeps.running import Sweep

QUICK_ERRORS = 60
BATCHES = 10
"""A sweep keeps sums only, so the interval of a mean comes from the spread between this many seeds."""
_PILOT_SECONDS = 0.06


class Counts(dict[str, list[Point]]):
    """Each curve's points, by rising p. `estimates` holds those that carry it on below them."""

    def __init__(
        self, points: Mapping[str, list[Point]], estimates: Mapping[str, list[FloorPoint]] | None = None
    ) -> None:
        super().__init__(points)
        self.estimates = {label: (estimates or {}).get(label, []) for label in points}


@dataclass(frozen=True, eq=False)
class Experiment:
    name: str
    """Of its result file."""
    code: str
    decoders: Mapping[str, str]
    """Each curve's label, and its spec."""
    full: Mapping[float, int]
    """The most shots at each rate."""
    quick: Mapping[float, int]
    noise: str = "depolarizing"
    max_errors: int | None = 100
    """None measures means: every shot is run, in `BATCHES` batches."""
    tails: Tails | None = None

    def file(self, folder: Path) -> Path:
        return folder / "sweeps" / f"{self.name}.csv"

    def floor_file(self, folder: Path) -> Path:
        return folder / "floors" / f"{self.name}.jsonl"

    def sweeps(self, *, quick: bool) -> list[Sweep]:
        rates = defaultdict(list)
        for rate, shots in (self.quick if quick else self.full).items():
            rates[shots].append(rate)
        seeds = 1 if self.max_errors else BATCHES
        errors = min(self.max_errors, QUICK_ERRORS) if quick and self.max_errors else self.max_errors
        shared: dict[str, Any] = {"decoder": self.decoders.values(), "noise": self.noise, "max_errors": errors}
        return [
            Sweep(self.code, p=some, shots=shots // seeds, seed=seed, **shared)
            for shots, some in rates.items()
            for seed in range(seeds)
        ]

    def run(self, folder: Path, *, quick: bool, **where: Any) -> Counts:
        """Resumes from the result files in `folder`. The other options are those of `Sweep.finish`."""
        self.file(folder).parent.mkdir(parents=True, exist_ok=True)
        counts: dict[str, list[Point]] = {label: [] for label in self.decoders}
        for sweep in self.sweeps(quick=quick):
            labels = dict(zip(sweep.decoders, self.decoders, strict=True))
            for point in sweep.finish(out=self.file(folder), **where):
                counts[labels[point.decoder]].append(point)
        counts = {label: sorted(points, key=lambda point: point.p or 0) for label, points in counts.items()}
        if not self.tails:
            return Counts(counts)
        file = self.floor_file(folder)
        return Counts(counts, self.tails.run(self.code, self.noise, self.decoders, file, quick=quick, **where))

    def seconds_left(self, folder: Path) -> float:
        """What the rest of a full run will take on one core, by a short pilot of each unfinished point."""
        pilots: dict[tuple[str, float | None], tuple[Point, float]] = {}
        seconds = 0.0
        for sweep in self.sweeps(quick=False):
            # A file that is missing or empty has nothing to resume, and the run itself reports a damaged one.
            with contextlib.suppress(OSError, InputError):
                sweep.restore(self.file(folder).read_bytes())
            for saved in sweep.points:
                shots, errors = sweep.shots - saved.shots, (sweep.max_errors or sweep.shots) - saved.errors
                if min(shots, errors) > 0:
                    key = (saved.decoder, saved.p)
                    pilot, each = pilots[key] = pilots.get(key) or _pilot(saved, sweep.shots)
                    rate = max(pilot, saved, key=lambda point: point.shots).rate
                    seconds += each * (min(shots, errors / rate) if rate else shots)
        if self.tails:
            seconds += self.tails.seconds_left(self.code, self.noise, self.decoders, self.floor_file(folder))
        return seconds


def _pilot(point: Point, most_shots: int) -> tuple[Point, float]:
    """Enough shots to time, and the seconds that each took. Loading a kernel is no part of a point's `seconds`."""
    shots = 16
    while True:
        began = time.process_time()
        (pilot,) = Sweep(point.code, p=point.p, decoder=point.decoder, noise=point.noise, shots=shots).finish(workers=1)
        seconds = min(pilot.seconds, time.process_time() - began)
        if shots >= most_shots or (seconds >= _PILOT_SECONDS and (shots > 16 or pilot.errors)):
            return pilot, seconds / shots
        shots *= 4
