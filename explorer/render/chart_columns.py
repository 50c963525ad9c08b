"""Charts as the rows of each renderer in `live_charts`, in shares of the axes. This loads no plotting library."""

from typing import Any

import numpy as np

from explorer.scene.charts.axes import Axis
from explorer.scene.charts.failure_rates import Chart
from explorer.scene.charts.weights import Histogram


def curve_columns(chart: Chart) -> dict[str, Any]:
    rows: dict[str, list[dict[str, Any]]] = {"bands": [], "lines": [], "bars": [], "dots": []}
    for curve in chart.curves:
        x, (y, low, high) = chart.x.share(curve.x), map(chart.y.share, (curve.y, curve.low, curve.high))
        tone, seen = curve.series.look.tone, np.flatnonzero(~curve.bound)
        ahead, back = seen.tolist(), seen[::-1].tolist()
        band = [low[at] for at in ahead] + [high[at] for at in back]
        if len(seen) > 1:
            rows["bands"].append({"xs": [[[x[at] for at in ahead + back]]], "ys": [[band]], "tone": tone})
            rows["lines"].append({"xs": [x[at] for at in ahead], "ys": [y[at] for at in ahead], "tone": tone})
        for at, bound in enumerate(curve.bound):
            marker = "inverted_triangle" if bound else curve.series.look.marker
            fill = "paper" if bound else tone
            rows["dots"].append({"x": x[at], "y": y[at], "marker": marker, "tone": tone, "fill": fill})
            if not bound:
                rows["bars"].append({"x0": x[at], "x1": x[at], "y0": low[at], "y1": high[at], "tone": tone})
    return {"x": _axis_data(chart.x), "y": _axis_data(chart.y), "rows": rows}


def histogram_columns(histogram: Histogram) -> dict[str, Any]:
    """The strip is low, so each set of bars fills its height, and it has no y axis."""
    rows = []
    for bars in histogram.bars:
        edges, tops = histogram.x.share(bars.edges), (bars.shares / bars.shares.max()).round(3).tolist()
        rows += [
            {"left": left, "right": right, "bottom": 0, "top": top, "tone": bars.tone}
            for left, right, top in zip(edges, edges[1:], tops, strict=False)
            if top
        ]
    return {"x": _axis_data(histogram.x) | {"label": ""}, "y": {"ticks": []}, "rows": {"quads": rows}}


def _axis_data(axis: Axis) -> dict[str, Any]:
    return {"label": axis.label, "ticks": axis.share(list(axis.ticks)), "words": list(axis.ticks.values())}
