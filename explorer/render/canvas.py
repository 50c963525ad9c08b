"""The Bokeh plot that a drawing's marks are swapped into: one persistent glyph for each layer."""

from functools import cache
from typing import Any

from bokeh.models import AnnularWedge, Circle, ColumnDataSource, Plot, Range1d, Rect, Segment, Text

from explorer.render.documents import embeddable
from explorer.scene.drawing import FLYING_LAYERS, LAYERS

_FILLED = {"fill_color": "fill", "fill_alpha": "fill_alpha"}
_OUTLINED = {**_FILLED, "line_color": "line", "line_width": "line_width"}
_GLYPHS: dict[str, tuple[Any, dict[str, str]]] = {
    "line": (
        Segment,
        {"line_color": "line", **{name: name for name in ("x0", "y0", "x1", "y1", "line_width", "line_alpha")}},
    ),
    "disc": (Circle, {"x": "x", "y": "y", "radius": "radius", **_OUTLINED}),
    "box": (Rect, {"x": "x", "y": "y", "width": "width", "height": "height", **_OUTLINED}),
    "wedge": (
        AnnularWedge,
        {**_FILLED, **{name: name for name in ("x", "y", "inner_radius", "outer_radius", "start_angle", "end_angle")}},
    ),
    "text": (
        Text,
        {"x": "x", "y": "y", "text": "text", "text_font_size": "size", "text_color": "ink"}
        | {"text_font_style": "weight", "text_align": "align"},
    ),
}
_CONSTANTS: dict[str, dict[str, Any]] = {
    **{layer: {"line_cap": "round"} for layer in ("glows", "trails")},
    "plates": {"border_radius": 2},
    "pills": {"border_radius": 8},
    "rings": {"line_color": None},
    **{layer: {"text_baseline": "middle", "text_font": {"value": "sans-serif"}} for layer in ("labels", "captions")},
}


@cache
def canvas_item() -> dict[str, Any]:
    """The same for every visitor, and never synchronised with the server."""
    plot = Plot(
        name="plot",
        x_range=Range1d(start=0, end=1),
        y_range=Range1d(start=0, end=1),
        sizing_mode="stretch_both",
        toolbar_location=None,
        min_border=0,
        outline_line_color=None,
        background_fill_color=None,
        border_fill_color=None,
    )
    for layer, shape in LAYERS.items():
        glyph, columns = _GLYPHS[shape]
        source = ColumnDataSource({column: [] for column in columns.values()}, name=layer)
        fields = {name: {"field": column} for name, column in columns.items()}
        level = "overlay" if layer in FLYING_LAYERS else "glyph"  # Bokeh repaints an overlay by itself.
        plot.add_glyph(source, glyph(**fields, **_CONSTANTS.get(layer, {})), level=level)
    return {"item": embeddable(plot), "layers": list(LAYERS)}
