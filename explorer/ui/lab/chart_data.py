"""The numbers of the lab's charts. The page and the exports draw the same ones."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from explorer.sweeps.points import Point, wilson

MEASURES = {"errors": "Failure rate", "unmatched": "Unmatched", "logical": "Logical", "iterations": "Mean iterations"}
TONES = ("shade", "X", "Y", "disagree", "Z", "ink", "alarm", "agree")
MARKERS = {"circle": "●", "square": "■", "diamond": "◆", "triangle": "▲", "star": "★"}
BOUND_MARKER = "inverted_triangle"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_BARS = 100


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool
    limits: tuple[float, float]
    ticks: dict[float, str]

    def share(self, values: Sequence[float] | np.ndarray) -> list[float]:
        """How far along the axis each value lies. The page draws in these, so one plot serves every scale."""
        scaled = np.array([*self.limits, *np.clip(values, *self.limits)], float)
        scaled = np.log(scaled) if self.log else scaled
        return ((scaled[2:] - scaled[0]) / (scaled[1] - scaled[0])).round(4).tolist()


@dataclass(frozen=True)
class Series:
    label: str
    tone: str
    marker: str
    points: list[Point]


@dataclass(frozen=True)
class Curve:
    """The points of a series that have shots."""

    series: Series
    points: list[Point]
    x: np.ndarray
    y: np.ndarray
    low: np.ndarray
    high: np.ndarray
    bound: np.ndarray
    """Where nothing failed, so that a log axis can show only the top of the interval."""


@dataclass(frozen=True)
class Curves:
    x: Axis
    y: Axis
    curves: list[Curve]


@dataclass(frozen=True)
class Bars:
    label: str
    tone: str
    edges: np.ndarray
    shares: np.ndarray


@dataclass(frozen=True)
class Histogram:
    x: Axis
    y: Axis
    bars: list[Bars]


def series_of(points: Sequence[Point]) -> list[Series]:
    """One for each decoder. A file may hold several codes, noises or seeds, and then the labels say so."""
    members, sources = defaultdict(list), defaultdict(set)
    for point in points:
        sources[point.decoder].add(point._task.plugins)
    for point in points:
        weight = "sampled" if point.weight is None else f"weight {point.weight}"
        decoder = point.decoder
        if len(sources[decoder]) > 1:
            decoder += f" (source {point._task.plugins[:6] or 'unrecorded'})"
        words = (point.code_name, point.noise, weight, f"seed {point.seed}", decoder)
        members[point._task.fingerprint, words].append(point)
    varies = [len({words[place] for _, words in members}) > 1 for place in range(4)] + [True]
    labels = (", ".join(word for word, told in zip(words, varies, strict=True) if told) for _, words in members)
    return [
        Series(label, TONES[index % len(TONES)], list(MARKERS)[index % len(MARKERS)], own)
        for index, (label, own) in enumerate(zip(labels, members.values(), strict=True))
    ]


def curves_of(points: Sequence[Point], measure: str, *, log: bool) -> Curves:
    x_axis, curves = _rate_axis([point.p for point in points]), []
    for series in series_of(points):
        counted = sorted((point for point in series.points if point.shots), key=lambda point: point.p or 0)
        x = np.array([point.p or sum(x_axis.limits) / 2 for point in counted])
        y, low, high = np.array([_measured(point, measure) for point in counted]).reshape(-1, 3).T
        bound = (y == 0) & (high > 0) & log
        y[bound] = high[bound]
        curves.append(Curve(series, counted, x, y, low, high, bound))
    values = np.concatenate([ends for curve in curves for ends in (curve.low, curve.high)])
    label = {"errors": "failure rate", "iterations": "mean iterations"}.get(measure, f"rate of {measure} failures")
    if log:
        y_axis = _log_axis(label, values[values > 0], shares=measure != "iterations")
    else:
        y_axis = _linear_axis(label, values.max(initial=0) or 1, shares=measure != "iterations")
    return Curves(x_axis, y_axis, curves)


def histogram_of(failures: Counter[int], cores: Counter[int]) -> Histogram:
    most = max([*failures, *cores, 4])
    width = -(-(most + 1) // _MOST_BARS)
    edges, bars = np.arange(0, most + width + 1, width) - 0.5, []
    for label, tone, counts in (("failures", "agree", failures), ("cores", "X", cores)):
        if counts:
            totals = np.histogram(list(counts), edges, weights=list(counts.values()))[0]
            bars.append(Bars(label, tone, edges, totals / totals.sum()))
    if len(bars) == 2 and (bars[0].shares * bars[1].shares).any():
        bars[1] = _narrowed(bars[1])
    step = max(_round_step(most / 8), 1)
    ticks = {float(weight): f"{weight:,.0f}" for weight in np.arange(0, edges[-1], step)}
    tallest = max((one.shares.max() for one in bars), default=1)
    return Histogram(Axis("weight", False, (-0.5, edges[-1]), ticks), _linear_axis("share", tallest, True), bars)


def share_text(share: float) -> str:
    """
    >>> [share_text(share) for share in (0, 1, 0.83, 0.00812, 2.5e-5, 1e-6)]
    ['0', '100%', '83%', '0.812%', '2.5×10⁻⁵', '10⁻⁶']
    """
    if share >= 1e-4 or not share:
        return f"{100 * share:.3g}%" if share else "0"
    digits, power = f"{share:.1e}".split("e")
    return f"{digits.removesuffix('.0')}×10{str(int(power)).translate(_SUPERSCRIPTS)}".removeprefix("1×")


def _narrowed(bars: Bars) -> Bars:
    """Half as wide, with empty bars between, so that they hide none of those behind them."""
    edges = bars.edges[:-1, None] + np.diff(bars.edges)[:, None] * [0.25, 0.75]
    return replace(bars, edges=edges.ravel(), shares=np.kron(bars.shares, [1, 0])[:-1])


def _measured(point: Point, measure: str) -> tuple[float, float, float]:
    """The value and its interval. Means, and rates over every error of a weight, have none."""
    count = getattr(point, measure)
    sampled = measure != "iterations" and point.weight is None
    return count / point.shots, *(wilson(count, point.shots) if sampled else (count / point.shots,) * 2)


def _rate_axis(given: Sequence[float | None]) -> Axis:
    rates = sorted({rate for rate in given if rate is not None})
    if not rates:
        return Axis("", False, (0.0, 1.0), {0.5: "the code’s own priors"})
    low, high = rates[0], rates[-1]
    log = high >= 10 * low
    margin = (high / low) ** 0.06 if log else 0.06 * (high - low) or low / 2
    axis = Axis("error rate p", log, (low / margin, high * margin) if log else (low - margin, high + margin), {})
    last = -1.0
    for rate, place in zip(rates, axis.share(rates), strict=True):
        if place - last > 0.1:
            axis.ticks[rate], last = f"{rate:.4g}", place
    return axis


def _log_axis(label: str, values: np.ndarray, shares: bool) -> Axis:
    """It ends on round numbers, so that it holds still while the points settle."""
    low, high = (values.min(), values.max()) if len(values) else (0.002, 1)
    rounds = [digit * 10.0**power for power in range(math.floor(math.log10(low)) - 1, 10) for digit in (1, 2, 5)]
    bottom, top = max(one for one in rounds if one < low / 1.1), min(one for one in rounds if one >= high * 0.9999)
    ticks = [one for one in (rounds if top / bottom <= 250 else rounds[::3]) if bottom <= one <= top]
    limits = (bottom, top * (top / bottom) ** 0.03)
    return Axis(label, True, limits, {one: share_text(one) if shares else f"{one:,g}" for one in ticks})


def _linear_axis(label: str, high: float, shares: bool) -> Axis:
    step = _round_step(high / 5)
    ticks = step * np.arange(math.ceil(high / step - 1e-9) + 1)
    words = {float(one): share_text(one) if shares else f"{one:,g}" for one in ticks}
    return Axis(label, False, (0.0, 1.03 * ticks[-1]), words)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least * 0.9999)
