"""A histogram of the weights of failures, and of their cores."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from explorer.scene.charts.axes import Axis, linear_axis, round_step, share_text

_MOST_BARS = 100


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
    step = max(round_step(most / 8), 1)
    ticks = {float(weight): f"{weight:,.0f}" for weight in np.arange(0, edges[-1], step)}
    tallest = max((one.shares.max() for one in bars), default=1)
    return Histogram(Axis("weight", False, (-0.5, edges[-1]), ticks), linear_axis("share", tallest, share_text), bars)


def _narrowed(bars: Bars) -> Bars:
    """Half as wide, with empty bars between, so that they hide none of those behind them."""
    edges = bars.edges[:-1, None] + np.diff(bars.edges)[:, None] * [0.25, 0.75]
    return replace(bars, edges=edges.ravel(), shares=np.kron(bars.shares, [1, 0])[:-1])
