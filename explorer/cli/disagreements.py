"""The recorded shots on which a sweep's decoders predict different observables."""

import numpy as np

from explorer.sweeps.points import Point
from explorer.sweeps.running import Sweep

_LISTED = 12


def disagreements(sweep: Sweep) -> list[tuple[Point, Point, np.ndarray]]:
    """Each point against the predictions or, with none, against the first point."""
    recording = sweep.recording
    if recording is None or not (recording.judged or recording.predictor):
        return []
    other = sweep.points[-1 if recording.predictor else 0]
    return [(point, other, point.disagreements(other)) for point in sweep.points if point is not other]


def disagreements_text(sweep: Sweep) -> list[str]:
    paragraphs, found = [], disagreements(sweep)
    for point, other, shots in found:
        names = [
            one.decoder + (f" at p = {one.p:g}" if len(sweep.rates) > 1 and one.decoder in sweep.decoders else "")
            for one in (point, other)
        ]
        count = f"{len(shots):,} shot{'s' * (len(shots) != 1)}" if len(shots) else "no shot"
        lines = [f"{names[0]} and {names[1]} disagree on {count}."]
        kinds = {"shots": shots}
        if sweep.recording and sweep.recording.judged:
            ours, theirs = (np.isin(shots, one.failures("logical")) for one in (point, other))
            kinds = {f"only {names[0]} is wrong": shots[~theirs], f"only {names[1]} is wrong": shots[~ours]}
            kinds["both are wrong"] = shots[ours & theirs]
        lines += [f"  {words} ({len(some):,}): {_listed(some)}" for words, some in kinds.items() if len(some)]
        paragraphs.append("\n".join(lines))
    if any(len(shots) for _, _, shots in found):
        paragraphs.append("--json lists them all. To see one, run decode on the same files with --shot N --html FILE.")
    return paragraphs


def _listed(shots: np.ndarray) -> str:
    return " ".join(map(str, shots[:_LISTED])) + " ..." * (len(shots) > _LISTED)
