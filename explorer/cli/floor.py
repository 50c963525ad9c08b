"""`tanner-explorer floor`: failure rates that are too low to sample."""

import argparse
import json
import sys
from decimal import ROUND_FLOOR, Context

from explorer.cli.arguments import (
    add_code_arguments,
    add_point_arguments,
    add_running_arguments,
    print_notes,
    read_code,
)
from explorer.cli.columns import headed
from explorer.codes.noise import read_rate, split_rates
from explorer.decoders.spec import Spec
from explorer.floors.estimates import FloorPoint
from explorer.floors.running import Floor

_LONGEST_EXAMPLE = 12
_DOWN = Context(prec=2, rounding=ROUND_FLOOR)
"""A bound that was rounded up would be none."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_code_arguments(parser)
    what = parser.add_argument_group("what to estimate")
    add_point_arguments(what)
    what.add_argument("--effort", default=1, metavar="N", help="multiplies the work (default 1)")
    add_running_arguments(parser, "FILE.jsonl", "save the work and the estimates")


def run(args: argparse.Namespace) -> int:
    floor = Floor(
        read_code(args),
        **{name: getattr(args, name) for name in ("p", "decoder", "weights", "noise", "seed", "effort")},
    )
    print_notes(floor.notes)
    try:
        where = {name: getattr(args, name) for name in ("workers", "scheduler", "out")}
        floor.finish(**where, progress=True, tell=lambda note: print_notes([note]))
    except KeyboardInterrupt:
        advice = "The same command resumes." if args.out else "Next time, give --out FILE.jsonl to be able to resume."
        print(f"\n{report(floor) if floor.points else ''}\nStopped early. {advice}", file=sys.stderr)
        raise
    print(json.dumps(_records(floor, args), indent=1) if args.json else report(floor))
    return 0


def report(floor: Floor) -> str:
    points = floor.points
    lines = [f"{floor.code.name}, {floor.noise} noise, seed {floor.seed}", headed([_cells(point) for point in points])]
    for point in points:
        lines += [f"Untrusted: {point.decoder}{_at(point)}. {doubt}" for doubt in point.doubts]
        lines += [f"Note: {point.decoder}{_at(point)}. {note}" for note in point.notes]
    lines += ["A larger --effort may mend that, or a higher p."] * any(point.doubts for point in points)
    lines.append("")
    for decoder in dict.fromkeys(point.decoder for point in points):
        found = [point for point in points if point.decoder == decoder and point.example]
        if found:
            lines.append(_lightest_words(min(found, key=lambda point: point.least_weight or 0)))
    if half := points[0].half_distance:
        lines.append(f"The code’s own ⌈d/2⌉ is at most {half}, by the lightest logical operator found.")
    return "\n".join(lines).rstrip()


def _cells(point: FloorPoint) -> dict[str, str]:
    return {
        "decoder": point.decoder,
        "p": "own" if point.p is None else f"{point.p:g}",
        "failure rate": f"{point.rate:.2g}",
        "99% interval": f"{point.low:.2g} to {point.high:.2g}",
        "at least": f"{float(_DOWN.create_decimal(repr(point.bound))):.2g}",
        "method": point.method,
        "trusted": "yes" if point.trusted else "NO",
        "least weight": "-" if point.least_weight is None else str(point.least_weight),
    }


def _lightest_words(point: FloorPoint) -> str:
    faults = (point.example or "").split()
    shown = " ".join(faults[:_LONGEST_EXAMPLE] + ["…"] * (len(faults) > _LONGEST_EXAMPLE))
    which = "The lightest failure" if point.least_is_exact else "The lightest failure found"
    lightest = point.lightest()
    draws = f", as shot {lightest.shot}" if lightest and lightest.shot else ""
    return f"{which} of {point.decoder}{_at(point)} has weight {point.least_weight}: {shown}{draws}."


def _at(point: FloorPoint) -> str:
    return "" if point.p is None else f" at p = {point.p:g}"


def _records(floor: Floor, args: argparse.Namespace) -> list[dict[str, object]]:
    """One for each decoder and p as they were typed, so that a script finds its own words."""
    points = {(point.decoder, point.p): point.to_dict() for point in floor.points}
    return [
        points[str(Spec.for_code(floor.code, text, floor.weights)), rate] | {"decoder": text}
        for text in args.decoder or [floor.points[0].decoder]
        for rate in (map(read_rate, split_rates(args.p)) if args.p else [None])
    ]
