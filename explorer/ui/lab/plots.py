"""The lab's charts as HoloViews elements, which render to Bokeh on the page and to Matplotlib in exports."""

from collections import Counter
from functools import cache
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import FixedTicker, Range1d

from explorer.render.documents import HOLOVIEWS_LOCK, bokeh_figure, embeddable
from explorer.scene.palette import THEMES
from explorer.ui.lab.chart_data import Curve, Histogram, Series, histogram_of

MATPLOTLIB_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "triangle": "^", "star": "*"}


def curve_elements(curve: Curve, backend: str) -> list[hv.Element]:
    """Its band, line, intervals and points, and then its upper bounds, if it has any."""
    hv.renderer(backend)
    colour, seen = THEMES["light"][curve.series.tone], ~curve.bound
    x, y, low, high = (values[seen] for values in (curve.x, curve.y, curve.low, curve.high))
    styles: dict[str, list[dict[str, Any]]] = {
        "bokeh": [{"line_width": 0}, {"line_width": 2}, {"line_width": 1.5}, {"size": 8}, {}],
        "matplotlib": [
            {"linewidth": 0, "facecolor": colour},
            {"linewidth": 1.6},
            {"linewidth": 1.1},
            {"s": 26, "marker": MATPLOTLIB_MARKERS[curve.series.marker]},
            {"s": 26, "marker": "v", "color": "white", "edgecolors": colour},
        ],
    }
    band, line, bars, dots, bounds = styles[backend]
    layers = [
        (hv.Polygons([np.column_stack([[*x, *x[::-1]], [*low, *high[::-1]]])]), band | {"alpha": 0.16}, len(x) > 1),
        (hv.Path([np.column_stack([x, y])]), line, len(x) > 1),
        (hv.Segments((x, low, x, high)), bars, len(x)),
        (hv.Scatter((x, y)), dots, len(x)),
        (hv.Scatter((curve.x[curve.bound], curve.y[curve.bound])), bounds, curve.bound.any()),
    ]
    return [element.opts(**{"color": colour} | style, backend=backend) for element, style, drawn in layers if drawn]


def histogram_elements(histogram: Histogram, backend: str) -> list[hv.Element]:
    hv.renderer(backend)
    fill = "fill_color" if backend == "bokeh" else "facecolor"
    edge = {} if backend == "bokeh" else {"edgecolor": "white", "linewidth": 0.5}
    return [
        hv.Histogram((bars.edges, bars.shares)).opts(
            **{fill: THEMES["light"][bars.tone]}, **edge, alpha=0.8, backend=backend
        )
        for bars in histogram.bars
    ]


@cache
def plot_items() -> dict[str, Any]:
    """Each plot, rendered once. The page swaps its numbers in, as shares of the axes."""
    ends = np.array([0.0, 1.0])
    curve = Curve(Series("", "ink", "circle", []), [], ends, ends, ends, ends, np.zeros(2, bool))
    with HOLOVIEWS_LOCK:
        return {
            "curves": _item(curve_elements(curve, "bokeh"), ("bands", "lines", "bars", "dots")),
            "weights": _item(histogram_elements(histogram_of(Counter([1]), Counter()), "bokeh"), ("quads",)),
        }


def _item(elements: list[hv.Element], names: tuple[str, ...]) -> dict[str, Any]:
    overlay = hv.Overlay(elements).opts(responsive=True, toolbar=None, show_legend=False, backend="bokeh")
    figure = bokeh_figure(overlay)
    figure.update(x_range=Range1d(), y_range=Range1d(), sizing_mode="stretch_both", tools=[], title=None)
    figure.update(background_fill_color=None, border_fill_color=None, outline_line_color=None, output_backend="canvas")
    figure.update(min_border=6, min_border_right=12)
    for axis, grid in zip(figure.axis, figure.grid, strict=True):
        axis.update(minor_tick_line_color=None, major_tick_in=0, major_tick_out=3, axis_label_text_font_style="normal")
        axis.axis_label = None
        axis.ticker = grid.ticker = FixedTicker(ticks=[])
    for renderer, name in zip(figure.renderers, names, strict=True):
        renderer.update(name=name, selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
    return embeddable(figure)
