"""Renders plots from any thread.

Left to themselves, Bokeh and HoloViews use the process's "current document", which may be any visitor's, or a dead one.
"""

import threading
from typing import Any

from bokeh.document import Document
from bokeh.embed import json_item
from bokeh.models import Plot

HOLOVIEWS_LOCK = threading.RLock()
"""Hold it from an element's first `opts` to its rendering, since HoloViews numbers all options in one table."""


def bokeh_figure(element: Any) -> Any:
    import holoviews as hv

    renderer = hv.renderer("bokeh").instance(mode="server")  # Only this mode heeds `doc`.
    return renderer.get_plot(element, doc=Document()).state


def embeddable(plot: Plot) -> dict[str, Any]:
    """What the browser passes to `Bokeh.embed.embed_item`."""
    Document().add_root(plot)
    return dict(json_item(plot))
