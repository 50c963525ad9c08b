"""A run as a GIF, with the page's own motion."""

import io
from collections.abc import Callable

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from explorer.render.printing import FOOTING, LOCK, Sheet, add_legend
from explorer.scene.playback import Playback
from explorer.scene.scene import Frame
from explorer.scene.text.legend import Legend

_MOVING_MS = 70


def gif_bytes(playback: Playback, theme: str, report: Callable[[str], None], most_moving: int) -> bytes:
    """Every frame of a run. Steps move until `most_moving` pictures have been spent on that, and then they cut."""
    pictures: list[Image.Image] = []
    durations: list[int] = []
    with LOCK:
        sheet = Sheet(playback, theme)
    canvas = FigureCanvasAgg(sheet.figure)
    footings: dict[Legend, np.ndarray] = {}  # A legend takes as long to draw as a graph, and seldom changes.

    def shoot(legend: Legend) -> Image.Image:
        if legend not in footings:
            add_legend(sheet.figure, legend, theme)
        canvas.draw()
        sheet.figure.legends.clear()
        pixels = np.array(canvas.buffer_rgba())[..., :3]
        pixels[-FOOTING:] = footings.setdefault(legend, pixels[-FOOTING:])
        return Image.fromarray(pixels)

    before: list[Frame] = []
    for index in range(playback.count):
        report(f"Drawing frame {index + 1} of {playback.count}…")
        with LOCK:
            frames = sheet.show(playback.position(index), explained=False)
            resting = shoot(frames[0].legend)
        motions = [
            scene.motion(old.moment, new) for scene, old, new in zip(playback.scenes, before, frames, strict=False)
        ]
        seconds = max((motion.seconds for motion in motions if motion), default=0)
        times = np.arange(_MOVING_MS, 1000 * seconds, _MOVING_MS) / 1000
        most_moving -= len(times)
        for time in times if most_moving >= 0 else ():
            shown = zip(motions, frames, strict=True)
            with LOCK:
                sheet.repaint(
                    [
                        one.marks_at(time / one.seconds) if one and time < one.seconds else end.marks
                        for one, end in shown
                    ]
                )
                pictures.append(_paletted(shoot(frames[0].legend)))
            durations.append(_MOVING_MS)
        pictures.append(_paletted(resting))
        durations.append(2500 if frames[0].moment.intervention else 800)
        before = frames
    buffer = io.BytesIO()
    pictures[0].save(buffer, "GIF", save_all=True, append_images=pictures[1:], duration=[*durations[:-1], 3500], loop=0)
    return buffer.getvalue()


def _paletted(picture: Image.Image) -> Image.Image:
    return picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
