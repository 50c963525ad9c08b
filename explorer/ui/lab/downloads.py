"""Everything that the lab exports, by name: `counts.csv`, `errors.svg`, `weights.pdf` and so on."""

import re
from collections.abc import Sequence
from dataclasses import replace

import holoviews as hv
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from explorer.errors import InputError, unknown
from explorer.formats import code_bytes
from explorer.render import printing
from explorer.render.documents import HOLOVIEWS_LOCK
from explorer.scene.palette import THEMES
from explorer.ui.lab.chart_data import MEASURES, Curves, Histogram
from explorer.ui.lab.panels import CODE_FILE, Showing, curves_on_show, histogram_on_show
from explorer.ui.lab.plots import MATPLOTLIB_MARKERS, curve_elements, histogram_elements
from explorer.ui.lab.results import Results
from explorer.ui.lab.study import Study

EXPORTS = (
    "counts.csv",
    CODE_FILE,
    *(f"{chart}.{kind}" for chart in (*MEASURES, "weights") for kind in printing.PICTURE_FORMATS),
)
_COLOURS = THEMES["light"]


def download(export: str, results: Results, study: Study | None, showing: Showing) -> tuple[str, bytes]:
    """A file's name and content."""
    if export not in EXPORTS:
        raise unknown("export", export, EXPORTS)
    if export == CODE_FILE:
        return export, code_bytes(results.sweep.code, "npz")
    points, (subject, kind) = results.points, export.split(".")
    if not any(point.shots for point in points):
        raise InputError("There is nothing to export yet. Run the sweep first.")
    title = ", ".join(dict.fromkeys([*(point.code_name for point in points), *(point.noise for point in points)]))
    stem = re.sub(r"[^A-Za-z0-9]+", "-", title).strip("-")[:60]
    if kind == "csv":
        return results.file or (f"{stem}.csv", results.sweep.csv().encode())
    with printing.LOCK, HOLOVIEWS_LOCK:
        if subject != "weights":
            chart = curves_on_show(results, replace(showing, measure=subject))
            figure = _curves_figure(chart, title if len(title) < 70 else "")
        elif study and study.weights:
            point = study.point
            rate = "" if point.p is None else f", p = {point.p:g}"
            figure = _histogram_figure(histogram_on_show(study), f"{point.code_name}, {point.decoder}{rate}")
        else:
            raise InputError("The weights are those of one point’s failures. Choose a point that has some.")
    return f"{stem}-{export}", printing.picture_bytes(figure, kind)


def _curves_figure(chart: Curves, title: str) -> Figure:
    keys = [
        Line2D([], [], color=_COLOURS[series.tone], marker=MATPLOTLIB_MARKERS[series.marker], label=series.label)
        for series in (curve.series for curve in chart.curves)
    ]
    if any(curve.bound.any() for curve in chart.curves):
        keys.append(Line2D([], [], ls="", marker="v", mfc="white", color=_COLOURS["muted"], label="upper bound"))
    elements = [element for curve in chart.curves for element in curve_elements(curve, "matplotlib")]
    return _figure(chart, elements, keys, title)


def _histogram_figure(histogram: Histogram, title: str) -> Figure:
    keys = [Patch(color=_COLOURS[bars.tone], alpha=0.8, label=bars.label) for bars in histogram.bars]
    return _figure(histogram, histogram_elements(histogram, "matplotlib"), keys, title)


def _figure(chart: Curves | Histogram, elements: list[hv.Element], keys: Sequence[Artist], title: str) -> Figure:
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.add_subplot()
    if elements:
        overlay = hv.Overlay(elements).opts(aspect="auto", show_legend=False, backend="matplotlib")
        hv.renderer("matplotlib").get_plot(overlay, fig=figure, axis=axes)
    for name, axis, drawn in (("x", chart.x, axes.xaxis), ("y", chart.y, axes.yaxis)):
        axes.set(**{f"{name}lim": axis.limits, f"{name}label": axis.label})
        axes.set(**{f"{name}scale": "log" if axis.log else "linear"})
        drawn.set_ticks(list(axis.ticks), list(axis.ticks.values()))
        drawn.set_minor_locator(NullLocator())
    axes.grid(axis="y", color=_COLOURS["faint"])
    axes.yaxis.set_zorder(-1)  # HoloViews stacks its elements from 0.
    axes.set_title("")
    axes.set_title(title, loc="left", parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    legend = figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure
