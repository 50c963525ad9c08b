"""A figure's curves against p: their chart on the sheet, and their rows in its CSV."""

from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy import stats

from explorer.codes.outcomes import OUTCOMES
from explorer.figures.experiments import Counts
from explorer.figures.sheet import Rows, Sheet
from explorer.floors.estimates import FloorPoint
from explorer.render.printed_charts import draw_chart, estimate_keys, legend_key
from explorer.scene.charts.axes import number_text, p_axis, power_text
from explorer.scene.charts.failure_rates import Chart, Curve, Look, Series, budget_of, measured, rate_chart, value_axis
from explorer.sweeps.points import Point

LOOKS = (
    Look("ink", "circle", size=1.5),
    Look("X", "square"),
    Look("Z", "triangle"),
    Look("Y", "diamond", size=0.8),
    Look("disagree", "inverted_triangle"),
)
"""The first marker is the largest, so that it shows from under a later curve that coincides with it."""
BUDGET_NOTE = " In brackets: the most iterations that a shot may take."
_MOST_DECADES = 4
_ESTIMATES_NOTE = " Estimates have 99% intervals."
_UNTRUSTED_NOTE = " An untrusted one failed a check, and may be far off."


def draw_rates(
    sheet: Sheet,
    counts: Counts,
    note: str,
    *,
    looks: Sequence[Look] = LOOKS,
    axis: str = "block error rate",
    strict: bool = False,
) -> tuple[Axes, Rows]:
    """`strict` counts a degenerate estimate as a failure too."""
    series, measure = named_series(counts, looks), "inexact" if strict else "errors"
    chart = rate_chart(series, measure, x_label=_p_label(series), y_label=axis, words=power_text)
    note += BUDGET_NOTE + " Bars: 95% Wilson intervals." + " Arrows: no failures, so an upper limit." * chart.has_bounds
    drawn = any(one.estimates for one in series)
    note += _ESTIMATES_NOTE * drawn + _UNTRUSTED_NOTE * chart.has_untrusted
    if vague := sum(not is_drawn(one) for own in counts.estimates.values() for one in own):
        note += f" Estimates too vague to draw, and only in the CSV: {vague}."
    keys = budget_keys(series) + estimate_keys(chart)
    (axes,) = sheet.charts(note, keys, height=2.8 if drawn else 2.3)
    draw_chart(axes, chart)
    rows: Rows = []
    for label, point in ((one.label, point) for one in series for point in one.points):
        tallies = {name: getattr(point, name) for name in ("shots", *OUTCOMES)} | {"failures": getattr(point, measure)}
        rates = dict(zip(("rate", "low", "high"), measured(point, measure), strict=True))
        rows.append(naming(label, point) | tallies | rates | {"budget": budget_of(point)})
    if any(counts.estimates.values()):
        rows = [row | {"method": "sweep"} for row in rows]
        rows += [_estimate_row(one, estimate) for one in series for estimate in counts.estimates[one.label]]
    return axes, rows


def named_series(counts: Counts, looks: Sequence[Look] = LOOKS) -> list[Series]:
    return [
        Series(label, look, counts[label], [one for one in counts.estimates[label] if is_drawn(one)])
        for label, look in zip(counts, looks, strict=False)
    ]


def is_drawn(estimate: FloorPoint) -> bool:
    """One that says next to nothing would only stretch the axis, by as many as 60 decades."""
    return estimate.trusted or estimate.high < 10**_MOST_DECADES * estimate.low


def budget_keys(series: Sequence[Series]) -> list[Line2D]:
    return [legend_key(one.look, f"{one.label} ({one.budget:,})") for one in series]


def mean_chart(series: Sequence[Series], rows: Rows, label: str, *, log: bool) -> Chart:
    """Of rows that have a `mean` with its interval. `log` is for the means."""
    curves = []
    for one in series:
        own = [row for row in rows if row["curve"] == one.label]
        x, y, low, high = (column(own, name) for name in ("p", "mean", "low", "high"))
        curves.append(Curve(one, (), x, y, low, high, np.zeros(len(own), bool)))
    x_axis = p_axis(_p_label(series), column(rows, "p").tolist(), log=True)
    return Chart(x_axis, value_axis(label, curves, number_text, log=log), curves)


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


def column(rows: Rows, name: str) -> np.ndarray:
    return np.array([row[name] for row in rows], float)


def _estimate_row(series: Series, estimate: FloorPoint) -> dict[str, object]:
    names = ("p", "rate", "low", "high", "method", "trusted", "bound", "least_weight", "example")
    found = {name: getattr(estimate, name) for name in names} | {"doubts": " ".join(estimate.doubts)}
    return naming(series.label, series.points[0]) | found | {"budget": series.budget}


def _p_label(series: Sequence[Series]) -> str:
    return f"{series[0].points[0].noise} rate $p$"
