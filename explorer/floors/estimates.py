"""From the evidence to a rate with its interval, and the checks that decide whether it can be trusted."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from explorer.cases.case import Case
from explorer.codes import paulis
from explorer.codes.code import Code
from explorer.decoders.outside import Outside
from explorer.decoders.spec import Spec
from explorer.engine.rules.numbers import MAX_ODDS, ODDS
from explorer.floors.pieces import Result
from explorer.floors.plan import Evidence
from explorer.floors.trials import dense, fair_draw
from explorer.sweeps.tallies import Task, wilson

_Z_99, _T_99 = 2.5758, 3.4995
"""The second is Student's, for eight populations."""
_CAP = math.log(MAX_ODDS)
_NEGLIGIBLE = 1e-8
_WIDEST = 10
_CLOSE = 2
"""If the decoder draws at random, the whole interval must lie within this factor of the estimate."""
_FEWEST_LINES = (4, 12)
"""Sampled failures, by effective count, whose descendants carry all that was split, and the part that is not listed."""
_MOST_EXAMPLES = 24

_Estimate = tuple[float, float, float]
"""A rate, and the ends of its interval."""


@dataclass(frozen=True, repr=False)
class FloorPoint:
    """One decoder's failure rate at one error rate, however rare. `floor` makes these.

    Attributes:
        rate: The estimate. It is 0, and untrusted, if none could be made.
        low: With `high`, its 99% interval.
        high: See `low`.
        method: "sampled" or "split".
        doubts: A sentence for each check that the estimate failed.
        bound: The rate is at least this: the chance of the errors found that fail whatever the decoder draws. What
            random draws add to it is counted so low that the bound is wrong less than once in a million runs.
        least_weight: Of the lightest failing error found.
        least_is_exact: Whether every lighter error was tried, and was corrected with no random draw.
        example: That error.
        half_distance: ⌈d/2⌉, by the lightest logical operator found. Every decoder fails on one of its halves.

    >>> from explorer import floor
    >>> (point,) = floor("repetition:5", p=1e-4, effort=0.1, workers=1)
    >>> f"{point.rate:.1e}", point.method, point.least_weight
    ('1.0e-11', 'split', 3)
    """

    rate: float
    low: float
    high: float
    method: str
    doubts: tuple[str, ...]
    bound: float
    least_weight: int | None
    least_is_exact: bool
    example: str | None
    half_distance: int | None
    _task: Task
    _example_shot: int
    _failures: tuple[tuple[str, int, float], ...]
    _drew: bool
    _code: Code = field(compare=False)
    _outside: Outside | None = field(compare=False)

    @property
    def decoder(self) -> str:
        """Its spec, or an outside decoder's name."""
        return self._task.decoder

    @property
    def p(self) -> float | None:
        """None when the code's own priors were used."""
        return self._task.p

    @property
    def trusted(self) -> bool:
        """Whether it passed every check."""
        return not self.doubts

    @property
    def notes(self) -> tuple[str, ...]:
        """What to know about the decoder itself at this rate."""
        task = self._task
        settings = None if task.outside else Spec.read(task.decoder).settings
        rate = settings and settings.numbers is ODDS and (settings.p or task.p)
        notes = []
        if rate and self.least_weight and rate <= 1e-3 and -math.log(rate) * self.least_weight > _CAP:
            notes.append(
                f"BP’s messages stop at an LLR of {_CAP:.1f}, which {self.least_weight} faults at this p pass, so the "
                "cap may cause some of these failures. The options p=0.01 and rule=min-sum avoid it."
            )
        if self._drew and self.example and not self.least_is_exact:
            notes.append("The decoder draws at random, so a lighter error may fail on draws that were not tried.")
        return tuple(notes)

    def failures(self) -> list[Case]:
        """Draw the failures that make up this rate.

        Returns:
            Up to 24 of them, in proportion to their chances, the commonest and then the lightest first.

        >>> from explorer import floor
        >>> floor("repetition:3", p=1e-4, effort=0.1, workers=1)[0].failures()[0].run().outcome
        'logical'
        """
        return [self._case(error, shot) for error, shot, _ in self._failures]

    def lightest(self) -> Case | None:
        """Rebuild `example`.

        Returns:
            Its case, or None if no failure was found.

        >>> from explorer import floor
        >>> floor("repetition:3", p=1e-4, effort=0.1, workers=1)[0].lightest().error.count("1")
        2
        """
        return None if self.example is None else self._case(self.example, self._example_shot)

    def to_dict(self) -> dict[str, Any]:
        """The fields that `tanner-explorer floor --json` prints. A list of these makes a pandas DataFrame."""
        names = ("decoder", "p", "rate", "low", "high", "method", "trusted", "bound", "least_weight", "least_is_exact")
        return {name: getattr(self, name) for name in (*names, "half_distance", "example")} | {
            "example_shot": self._example_shot,
            "doubts": list(self.doubts),
            "notes": list(self.notes),
            "failures": [{"error": error, "shot": shot} for error, shot, _ in self._failures],
        }

    def __repr__(self) -> str:
        doubted = "" if self.trusted else ", untrusted"
        return f"<FloorPoint {self._code.name}, {self.decoder}, p = {self.p}: {self.rate:.2g} ({self.method}{doubted})>"

    def _case(self, error: str, shot: int) -> Case:
        task = self._task
        decoder = {self._outside.name: self._outside.decoder} if self._outside else task.decoder
        return Case(self._code, error=error, p=task.p, noise=task.noise, decoder=decoder, seed=task.seed, shot=shot)


def floor_point(evidence: Evidence, task: Task, code: Code, outside: Outside | None) -> FloorPoint:
    found, random = evidence.search, evidence.search.get("random")
    bound, drawn = random["least"] if random else found["bound"], evidence.descents or evidence.sampled
    method, estimate, doubts = ("split", *_split(evidence)) if evidence.descents else ("sampled", *_sampled(evidence))
    if random:
        whole = random["whole"]
        if _is_better(whole, estimate, split=bool(evidence.descents)):
            method, estimate, doubts, drawn = "sampled", whole, [], [found]
        if not _is_close(estimate):
            doubts.append(
                f"The decoder draws at random, and too few draws were tried to know its rate to a factor of {_CLOSE}."
            )
    elif estimate[0] and estimate[2] > _WIDEST * max(estimate[1], bound):
        cause = "populations disagree" if evidence.descents else "failures are few"
        doubts.append(f"Its {cause}: the interval spans more than a factor of {_WIDEST}.")
    rate, low, high = estimate
    least = bound if rate or bound > high * _NEGLIGIBLE else 0.0  # So small a bound is no estimate.
    error, shot = found["lightest"] or (None, 0)
    return FloorPoint(
        rate=float(max(rate, least)),
        low=float(max(low, least)),
        high=float(max(high, bound)),
        method=method,
        doubts=tuple(doubts),
        bound=bound,
        least_weight=None if error is None else len(error),
        least_is_exact=error is not None and len(error) <= found["proven"] + 1,
        example=None if error is None else _text(error, code),
        half_distance=found["distance"] and (found["distance"] + 1) // 2,
        _task=task,
        _example_shot=shot,
        _failures=_dominant([found] if _drawn([found]) > 2 * _drawn(drawn) else drawn, code),
        _drew=bool(random),
        _code=code,
        _outside=outside,
    )


def _is_close(estimate: _Estimate) -> bool:
    rate, low, high = estimate
    return 0 < rate <= _CLOSE * low and high <= _CLOSE * rate


def _is_better(by_weight: _Estimate, other: _Estimate, *, split: bool) -> bool:
    """Counts by weight assume nothing, so they overrule splitting once they are close, or if they rule it out."""
    rate, low, high = by_weight
    narrower = low * other[2] > high * other[1]
    return rate > 0 and (narrower or (split and (_is_close(by_weight) or not low <= other[0] <= high)))


def _sampled(evidence: Evidence) -> tuple[_Estimate, list[str]]:
    estimate, bound = _counted(evidence.sampled), evidence.search["bound"]
    if not estimate[0]:
        return estimate, ["No failure was sampled, so only the interval says anything."]
    above = f"The failures that were found one by one add up to {bound:.2g}, above the sampled interval."
    return estimate, [above] * bool(estimate[2] < bound)


def _counted(counts: Sequence[Result]) -> _Estimate:
    failures, shots = (sum(one[key] for one in counts) for key in ("failures", "shots"))
    return failures / shots, *wilson(failures, shots, _Z_99)


def _across(estimates: np.ndarray) -> _Estimate:
    """The populations' mean, with an interval in its logarithm, since their errors are factors."""
    mean = float(estimates.mean())
    if not mean:
        return 0.0, 0.0, 0.0
    reach = math.exp(_T_99 * float((estimates / mean).std(ddof=1)) / math.sqrt(len(estimates)))
    return mean, mean / reach, min(mean * reach, 1.0)


def _split(evidence: Evidence) -> tuple[_Estimate, list[str]]:
    """The errors that the search listed by itself count exactly, or by many draws. The populations give the rest."""
    estimates, found = np.array([one["estimates"] for one in evidence.descents]), evidence.search
    listed, alone, doubts = set(found["listed_keys"]), _across(estimates[:, -1]), _contradictions(evidence, estimates)
    if lost := int((estimates[:, -1] == 0).sum()):
        doubts.append(f"{lost} of its {len(estimates)} populations died out on the way down.")
    if not alone[0]:  # The sampled rate under more noise is all that bounds it.
        return (0.0, 0.0, _across(estimates[:, 0])[2] or 1.0), doubts
    if alone[2] < found["bound"]:
        doubts.append(
            f"Splitting alone gives {alone[0]:.2g}, but failures found one by one add up to {found['bound']:.2g}."
        )
    lines: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(2))
    rests = np.zeros(len(estimates))
    for index, descent in enumerate(evidence.descents):
        for key, shot, weight in descent["members"]:
            lines[shot] += np.array([weight, weight * (key not in listed)]) / len(estimates)
            rests[index] += weight * (key not in listed)
    lucky = found["random"]["lucky"] if "random" in found else (0, 0, 0)
    rate, low, high = np.add(_across(found["listed"] + rests), lucky).tolist()
    shares = np.array(list(lines.values())) / [alone[0], rate or 1]
    whole, rest = 1 / np.maximum((shares**2).sum(axis=0), 1e-9)
    if whole < _FEWEST_LINES[0] or rest < _FEWEST_LINES[1]:
        doubts.append(f"It rests on the descendants of only about {min(whole, rest):.0f} of the sampled failures.")
    if (hidden := _hidden(evidence, rate)) > (rate / _CLOSE if "random" in found else 2 * rate):
        doubts.append(f"Light failures that were too rare to meet in the sampling could add as much as {hidden:.1g}.")
    unseen = max(alone[0], found["bound"]) * min(2 / whole, 1)  # A share this small could have been missed.
    return (rate, low, min(max(high, found["bound"]) + unseen, 1.0)), doubts


def _hidden(evidence: Evidence, rate: float) -> float:
    """The most that a kind of failure could add if none of the starting failures was of that kind.

    It falls no more slowly than its weight allows. The lightest weight found stands for that only if the errors found
    account for some of the rate. Otherwise the populations may have come down a waterfall, past an unseen floor.
    Nor does it stand if the decoder draws at random, since a search cannot find what fails on rare draws.
    """
    found, started = evidence.search, sum(one["started"] for one in evidence.descents)
    weight = len(found["lightest"][0])
    if "random" in found:
        weight = found["random"]["tried"] + 1
    elif found["bound"] < rate / 100:
        weight = min(weight, found["proven"] + 1)
    at_start = float(np.mean([one["estimates"][0] for one in evidence.descents]))
    return float(3 / started * at_start / evidence.ladder[0] ** weight)


def _contradictions(evidence: Evidence, estimates: np.ndarray) -> list[str]:
    assert evidence.check
    doubts = {}
    for rung, counts in ((len(evidence.ladder) - 1, evidence.sampled), evidence.check):
        ours, direct = _across(estimates[:, rung]), _counted(counts)
        if ours[2] < direct[1] or ours[1] > direct[2]:
            where = f"At {evidence.ladder[rung]:.3g} times this noise" if evidence.ladder[rung] > 1 else "Here"
            doubts[rung] = f"{where}, splitting gives {ours[0]:.2g} but direct sampling {direct[0]:.2g}."
    return list(doubts.values())


def _drawn(results: Sequence[Result]) -> float:
    """The rate that their examples stand for."""
    return sum(part for result in results for _, _, part in result["examples"]) / len(results)


def _dominant(results: Sequence[Result], code: Code) -> tuple[tuple[str, int, float], ...]:
    drawn = [example for result in results for example in result["examples"]]
    if not drawn:
        return ()
    count = min(_MOST_EXAMPLES, len(drawn))
    shares: dict[str, float] = defaultdict(float)
    shots = {}
    for index in fair_draw([part for _, _, part in drawn], count):
        text = _text(drawn[index][0], code)
        shares[text], shots[text] = shares[text] + 1 / count, drawn[index][1]
    return tuple(
        (text, shots[text], shares[text]) for text in sorted(shares, key=lambda text: (-shares[text], text.count(" ")))
    )


def _text(error: Any, code: Code) -> str:
    return paulis.sparse_text(dense([error], code.n)[0])
