"""A view is one file."""

import re
from pathlib import Path

from playwright.sync_api import expect

import explorer
from explorer.scene.views.graph_view import graph_views

TOY = """
import numpy as np

from explorer.scene.layout.layouts import Layout
from explorer.scene.views.tanner_view import TannerView


class Wheel(TannerView):
    name, title = "wheel", "A wheel"

    def lay_out(self):
        def ring(count, radius):
            angles = np.arange(count) * 2 * np.pi / count
            return np.arange(count), [330, 210] + radius * np.column_stack([np.cos(angles), np.sin(angles)])

        return Layout(self.code, "free", *ring(self.code.n, 170), *ring(self.code.m, 70), 20, 24)

    def draw_backdrop(self, drawing, error):
        super().draw_backdrop(drawing, error)
        drawing.texts("labels", [330, 210], "the hub", 14, "ink")
"""


def shows_the_wheel(visitor):
    return "the hub" in [text for *_, text in visitor.painted()]


def test_a_new_view_is_in_the_menu_in_links_and_in_exports(visitors, serve, tmp_path):
    (tmp_path / "wheel.py").write_text(TOY)
    with serve(plugin=tmp_path / "wheel.py") as server:
        visitor = visitors(server.url).open("?code=five-qubit&error=IIIYI&p=0.1&decoder=bp4:iterations=2")
        assert not shows_the_wheel(visitor)
        expect(visitor.page.get_by_label("View").locator("option")).to_have_text(
            ["Whole graph", "The cause", "Computation tree", "Density evolution", "Scorecard", "A wheel"]
        )
        visitor.choose("View", "wheel")
        assert shows_the_wheel(visitor) and visitor.link["graph"] == "wheel"
        visitor.page.reload()
        assert shows_the_wheel(visitor.settle())
        visitor.click("Export")
        assert visitor.site or b"the hub" in visitor.download("This frame as SVG")
        (tmp_path / "run.html").write_bytes(visitor.download("The run as HTML"))
        visitor.page.goto("about:blank")
    assert shows_the_wheel(visitors((tmp_path / "run.html").as_uri(), offline=True).open())


def test_no_file_asks_which_view_is_on_show():
    names = "|".join(graph_views())
    asks = re.compile(rf"""(graph|style|name)\S* (==|!=|===|!==|in) \(?["']({names})["']""")
    sources = (path for path in Path(explorer.__file__).parent.rglob("*") if path.suffix in (".py", ".html", ".js"))
    assert [path.name for path in sources if asks.search(path.read_text(encoding="utf-8"))] == []
