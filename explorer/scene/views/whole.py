"""The whole Tanner graph of a small code."""

from explorer.scene.graph_view import Chip, Switch
from explorer.scene.layout.layouts import Layout, can_draw_whole, whole_layout
from explorer.scene.run import Run
from explorer.scene.tanner_view import TannerView
from explorer.scene.view import View


class Whole(TannerView):
    name, title, rank = "whole", "Whole graph", 1

    @classmethod
    def applies(cls, run: Run, view: View) -> bool:
        return can_draw_whole(run.case.code)

    def lay_out(self) -> Layout:
        return whole_layout(self.code, self.checks_shown)

    def controls(self) -> list[Switch | Chip]:
        return self.check_switch()
