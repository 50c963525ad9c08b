"""The stepper's own view as one HTML file that needs no Python and no network."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any

from explorer.cases.case import Case
from explorer.errors import InputError
from explorer.formats.disk import write_file
from explorer.render.iteration_plots import chart_item
from explorer.scene.playback import Playback, strides
from explorer.scene.run import Run
from explorer.scene.scene import Scene
from explorer.scene.view import Position, View
from explorer.ui.common.shell import bokeh_script, head, packed_text
from explorer.ui.common.templating import render
from explorer.ui.limits import ALONE
from explorer.ui.stepper import frames

_MOST_MARKS_IN_SPARE_STRIDE = 60_000
"""A stride that was not asked for comes along if it is this cheap, in frames × marks."""


@dataclass(frozen=True)
class Part:
    """A run, and the HTML to show on its left. A button with `data-intent="part"` and an index opens another part."""

    playback: Playback
    position: Position
    html: str = ""
    analysis: str = ""
    """The HTML of the view's panel, to show in place of the rule."""


def save_html(case: Case, path: str | PathLike[str]) -> None:
    playback = Playback([Scene(Run(case), View())])
    write_file(path, standalone_html([Part(playback, Position())], case.code.name).encode())


def standalone_html(
    parts: Sequence[Part],
    title: str,
    *,
    page: str = "stepper",
    script: str = "standalone",
    most_frames: int = ALONE.exported_frames,
) -> str:
    bundle = {"chart": chart_item(), "parts": [_part(part, most_frames) for part in parts]}
    packed = packed_text(json.dumps(bundle, separators=(",", ":")))
    values = {"title": f"{title} · Tanner Explorer", "head": head(script), "bundle": packed}
    return str(render("standalone", page=page, standalone=True, bokeh=bokeh_script(), **values))


def check_length(playback: Playback, most_frames: int) -> None:
    if playback.count > most_frames:
        raise InputError(
            f"This run has {playback.count:,} frames, and this export holds up to {most_frames:,}. "
            "Lower iterations or attempts, or step by iteration."
        )


def _part(part: Part, most_frames: int) -> dict[str, Any]:
    check_length(part.playback, most_frames)
    scenes, reasons, playbacks = part.playback.scenes, strides(part.playback.scenes), {}
    for by in (by for by, reason in reasons.items() if not reason):
        playback = Playback([Scene(scene.run, replace(scene.view, by=by), scene.layout) for scene in scenes])
        spare = playback.count <= min(most_frames, _MOST_MARKS_IN_SPARE_STRIDE // frames.marks_in_a_frame(playback))
        if by in ("iteration", part.playback.by) or spare:
            playbacks[by] = playback
        else:
            reasons[by] = "This file was exported without these steps."
    offered = {}
    for by, playback in playbacks.items():
        opening = {
            "window": playback.count,
            "index": playback.index(part.position),
            "panel": scenes[0].view.panel if part.analysis else "explain",
            "generation": 0,
        }
        offered[by] = {
            "play": frames.describe(playback) | opening,
            "window": frames.Window(playback, range(playback.count)).message | {"generation": 0},
            "html": render("stride", strides=reasons, by=by),
        }
    return {"html": part.html, "analysis": part.analysis, "by": part.playback.by, "strides": offered}
