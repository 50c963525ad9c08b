"""Curves with 95% intervals: failure rates, and means."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FormatStrFormatter, LogLocator, NullFormatter, NullLocator
from matplotlib.transforms import offset_copy
from scipy import stats

from explorer.codes.outcomes import OUTCOMES
from explorer.figures.experiments import Counts
from explorer.figures.sheet import COLOURS, Rows, Sheet
from explorer.sweeps.points import Point, wilson

_RATE_NAMES = {"depolarizing": "depolarizing rate $p$", "bit-flip": "bit-flip rate $p$"}
_LIMIT_SPACING = 0.017
"""Upper limits often coincide, so they stand in a row beside any measured point, this share of the axis apart."""


@dataclass(frozen=True)
class Look:
    """Curves differ in marker as well as in colour, so that a grey print can be read."""

    tone: str
    marker: str
    dashes: str = "-"
    hollow: bool = False
    size: float = 3.4

    def style(self, **changes: float) -> dict[str, Any]:
        colour = COLOURS[self.tone]
        face = COLOURS["paper"] if self.hollow else colour
        sizes = {"ms": self.size, "mew": 0.8, "lw": 1, **changes}
        return {"color": colour, "marker": self.marker, "ls": self.dashes, "mfc": face, **sizes}

    def key(self, label: str) -> Line2D:
        return Line2D([], [], label=label, **self.style())


LOOKS = (Look("ink", "o", size=5), Look("X", "s"), Look("Z", "^"), Look("Y", "D", size=2.8), Look("disagree", "v"))
"""The first marker is the largest, so that it shows from under a later curve that coincides with it."""


def rate_rows(counts: Counts, *, strict: bool = False) -> Rows:
    """`strict` counts a degenerate estimate as a failure too."""
    rows: Rows = []
    for label, points in counts.items():
        for point in points:
            failures = point.inexact if strict else point.errors
            low, high = wilson(failures, point.shots)
            tallies = {name: getattr(point, name) for name in ("shots", *OUTCOMES)}
            measured = {"failures": failures, "rate": failures / point.shots, "low": low, "high": high}
            rows.append(naming(label, point) | tallies | measured)
    return rows


def mean_rows(counts: Counts, value: Callable[[Point], float]) -> Rows:
    """The mean of `value` over each rate's equal batches."""
    rows: Rows = []
    for label, points in counts.items():
        for _, group in groupby(points, lambda point: point.p):
            batches = list(group)
            totals = {name: sum(getattr(point, name) for point in batches) for name in ("shots", *OUTCOMES)}
            rows.append(naming(label, batches[0]) | totals | mean_and_interval([value(point) for point in batches]))
    return rows


def mean_and_interval(values: Sequence[float] | np.ndarray) -> dict[str, float]:
    """Student's 95% interval, for a quantity that cannot be negative.

    >>> {name: round(end, 2) for name, end in mean_and_interval([4, 5, 6]).items()}
    {'mean': 5.0, 'low': 2.52, 'high': 7.48}
    """
    mean, count = float(np.mean(values)), len(values)
    reach = float(stats.t.ppf(0.975, count - 1) * np.std(values, ddof=1) / count**0.5) if count > 1 else np.nan
    return {"mean": mean, "low": float(np.maximum(mean - reach, 0)), "high": mean + reach}


def naming(label: str, point: Point) -> dict[str, object]:
    return {"curve": label, "code": point.code_name, "noise": point.noise, "decoder": point.decoder, "p": point.p}


def rate_chart(
    sheet: Sheet,
    rows: Rows,
    note: str,
    *,
    looks: Sequence[Look] = LOOKS,
    axis: str = "block error rate",
    columns: int = 2,
) -> Axes:
    """A point without failures has no rate to plot, so it shows the top of its interval, and joins no line."""
    curves = by_curve(rows)
    keys = [look.key(label) for label, look in zip(curves, looks, strict=False)]
    unfailed = [row for row in rows if not row["failures"]]
    note += " Bars: 95% Wilson intervals." + " Arrows: no failures, so an upper limit." * bool(unfailed)
    (axes,) = sheet.charts(note, keys, columns=columns)
    axes.set(yscale="log", ylabel=axis)
    rate_axis(axes, rows)
    for own, look in zip(curves.values(), looks, strict=False):
        plot_curve(axes, own, "rate", look)
    looks_of = dict(zip(curves, looks, strict=False))
    to_share = axes.transScale + axes.transLimits
    for row in unfailed:
        peers = [other for other in unfailed if other["p"] == row["p"]]
        alone = len(peers) == len(curves)
        places = peers.index(row) - ((len(peers) - 1) / 2 if alone else len(peers))
        share = to_share.transform((column(peers, "p")[0], 1))[0] + _LIMIT_SPACING * places
        _upper_limit(axes, to_share.inverted().transform((share, 0))[0], row, looks_of[str(row["curve"])])
    lowest = min(column(rows, "low")[column(rows, "rate") > 0].min(initial=1), column(rows, "high").min() / 4)
    axes.set_ylim(lowest / 1.5, column(rows, "high").max() * 1.5)
    axes.yaxis.set(major_locator=LogLocator(numticks=12), minor_formatter=NullFormatter())
    axes.yaxis.set_minor_locator(LogLocator(subs="auto", numticks=12))
    return axes


def rate_axis(axes: Axes, rows: Rows) -> None:
    """A tick at each measured rate. A wide range is logarithmic, where an error floor shows as a change of slope."""
    rates = np.unique(column(rows, "p"))
    if rates[-1] >= 4.5 * rates[0]:
        axes.set(xscale="log", xlim=(rates[0] / (rates[-1] / rates[0]) ** 0.09, rates[-1] * 1.1))
    else:
        margin = 0.09 * (np.ptp(rates) or rates[0])
        axes.set_xlim(rates[0] - margin, rates[-1] + margin / 2)
    axes.xaxis.set(major_locator=FixedLocator(rates.tolist()), minor_locator=NullLocator())
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.set_xlabel(_RATE_NAMES[str(rows[0]["noise"])])
    axes.grid()


def plot_curve(axes: Axes, rows: Rows, name: str, look: Look) -> None:
    rates, values = column(rows, "p"), column(rows, name)
    values[values == 0] = np.nan
    bars = np.abs([values - column(rows, "low"), column(rows, "high") - values])
    axes.errorbar(rates, values, bars, elinewidth=0.6, capsize=1.5, **look.style())


def by_curve(rows: Rows) -> dict[str, Rows]:
    return {str(label): list(own) for label, own in groupby(rows, lambda row: row["curve"])}


def column(rows: Rows, name: str) -> np.ndarray:
    return np.array([row[name] for row in rows], float)


def _upper_limit(axes: Axes, rate: float, row: dict, look: Look) -> None:
    axes.plot(rate, row["high"], **replace(look, marker="_").style(ms=4))
    below = offset_copy(axes.transData, axes.get_figure(root=True), y=-5, units="points")
    axes.plot(rate, row["high"], transform=below, **look.style(ms=2.8))
    arrow = {"arrowstyle": "<|-", "color": COLOURS[look.tone], "lw": 0.6, "mutation_scale": 5, "shrinkA": 0}
    axes.annotate("", (rate, row["high"]), (0, -14), textcoords="offset points", arrowprops=arrow)
