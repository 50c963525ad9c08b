"""Everything that the lab exports, by name: `counts.csv`, `errors.svg`, `weights.pdf` and so on."""

import re
from dataclasses import replace

from explorer.errors import InputError, unknown
from explorer.formats import code_bytes
from explorer.render import printing
from explorer.render.printed_charts import chart_figure, histogram_figure
from explorer.scene.charts.failure_rates import MEASURES
from explorer.ui.lab.panels import CODE_FILE, Showing, curves_on_show, histogram_on_show
from explorer.ui.lab.results import Results
from explorer.ui.lab.study import Study

EXPORTS = (
    "counts.csv",
    CODE_FILE,
    *(f"{chart}.{kind}" for chart in (*MEASURES, "weights") for kind in printing.PICTURE_FORMATS),
)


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
    with printing.LOCK:
        if subject != "weights":
            chart = curves_on_show(results, replace(showing, measure=subject))
            figure = chart_figure(chart, title if len(title) < 70 else "")
        elif study and study.weights:
            point = study.point
            rate = "" if point.p is None else f", p = {point.p:g}"
            figure = histogram_figure(histogram_on_show(study), f"{point.code_name}, {point.decoder}{rate}")
        else:
            raise InputError("The weights are those of one point’s failures. Choose a point that has some.")
    return f"{stem}-{export}", printing.picture_bytes(figure, kind)
