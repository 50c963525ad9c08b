"""`tanner-explorer sweep`: count failures over many shots."""

import argparse
import json
import sys

from explorer.cli.arguments import (
    SHOT_OPTIONS,
    add_code_arguments,
    add_point_arguments,
    add_running_arguments,
    add_shot_arguments,
    print_notes,
    read_codes,
)
from explorer.cli.columns import headed
from explorer.cli.disagreements import disagreements, disagreements_text
from explorer.codes.code import Code
from explorer.codes.noise import read_rate
from explorer.codes.outcomes import FAILURES, OUTCOMES
from explorer.decoders.spec import Spec
from explorer.errors import InputError
from explorer.sweeps.crossings import Crossing, crossings
from explorer.sweeps.one_draw import one_draw_notes
from explorer.sweeps.points import Point, budget_of, rounds_of
from explorer.sweeps.running import Sweep
from explorer.sweeps.several_codes import Sweeps, could_be_css_pair

_NOT_A_PAIR = "These are swept as two classical codes. If they are a CSS pair, give them as --hx FILE --hz FILE."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_code_arguments(parser, several=True)
    what = parser.add_argument_group("what to count")
    add_point_arguments(what)
    what.add_argument("--shots", metavar="N", help="sample this many errors for each point; 1e6 is fine")
    what.add_argument("--max-errors", metavar="N", help="end a point early, at this many failures")
    what.add_argument("--weight", metavar="W", help="try every error of this weight, in place of --shots")
    add_shot_arguments(parser)
    add_running_arguments(parser, "FILE.csv", "save in sinter's format")


def run(args: argparse.Namespace) -> int:
    names = ("p", "decoder", "weights", "noise", "seed", "shots", "max_errors", "weight", *SHOT_OPTIONS)
    codes = read_codes(args)
    sweeps = Sweeps(codes, **{name: getattr(args, name) for name in names})
    print_notes([*sweeps.notes, *[_NOT_A_PAIR] * could_be_css_pair(codes)])
    try:
        where = {name: getattr(args, name) for name in ("workers", "scheduler", "out")}
        sweeps.finish(**where, progress=True, tell=lambda note: print_notes([note]))
    except (OSError, InputError):
        if any(point.shots for point in sweeps.points):
            print(f"\n{_tables(sweeps)}\nStopped early.", file=sys.stderr)
        raise
    except KeyboardInterrupt:
        advice = "The same command resumes." if args.out else "Next time, give --out FILE.csv to be able to resume."
        print(f"\n{_tables(sweeps)}\nStopped early. {advice}", file=sys.stderr)
        raise
    print_notes(one_draw_notes(sweeps.points))
    found = crossings(sweeps.points)
    if args.json:
        typed = zip(args.code or [codes[0].name], codes, strict=True)
        print(
            json.dumps(
                [
                    row | {"code": name}
                    for name, code in typed
                    for row in _records(_sweep_of(sweeps, code), args, found)
                ],
                indent=1,
            )
        )
    else:
        print("\n\n".join([_tables(sweeps), *disagreements_text(sweeps.each[0]), *map(_crossing_text, found)]))
    return 0


def _sweep_of(sweeps: Sweeps, code: Code) -> Sweep:
    """Equal codes share one, unless their circuits draw different shots."""
    return max(sweeps.each, key=lambda sweep: (sweep.code == code, sweep.code.circuit == code.circuit))


def _tables(sweeps: Sweeps) -> str:
    return "\n\n".join(table(sweep) for sweep in sweeps.each)


def _crossing_text(crossing: Crossing) -> str:
    pairs = (f"  {' and '.join(pair.codes)} alone. {pair.sentence}" for pair in crossing.pairs)
    return "\n".join([f"{crossing.decoder} on {', '.join(crossing.codes)}. {crossing.sentence}", *pairs])


def table(sweep: Sweep) -> str:
    sampled, intervened = sweep.weight is None, any(Spec.read(text).strategies for text in sweep.decoders)
    rows = [_cells(point, sweep, intervened) for point in sweep.points]
    errors = f"seed {sweep.seed}" if sampled else f"every error of weight {sweep.weight}"
    rounds = rounds_of(sweep.points[0])
    noise = f"{sweep.noise} noise" if rounds is None else f"{rounds} round{'s' * (rounds != 1)}"
    heading = (
        f"{noise}, {errors}"
        if sweep.recording is None
        else f"{noise + ', ' if rounds else ''}shots from {sweep.recording.name}"
    )
    return "\n".join([f"{sweep.code.name}, {heading}", headed(rows)])


def _cells(point: Point, sweep: Sweep, intervened: bool) -> dict[str, str]:
    ours, rate = not point._record.task.outside, point.p or sweep.code.base_p
    counted: tuple[str, ...] = OUTCOMES
    cells = {"decoder": point.decoder, "p": "-" if not ours else "own" if rate is None else f"{rate:g}"}
    if sweep.recording:  # With no error to compare, exact and degenerate cannot be told apart.
        counted = FAILURES if sweep.recording.judged else ("unmatched",)
    cells |= {name: f"{getattr(point, name):,}" for name in ("shots", *counted)}
    cells["failure rate"] = f"{point.rate:.3g}"
    if sweep.weight is None:
        cells["95% interval"] = "{:.3g} to {:.3g}".format(*point.interval)
        if point.rate_per_round is not None:
            cells["per round"] = f"{point.rate_per_round:.3g}"
    cells["iterations"] = f"{point.mean_iterations:.2f}" if ours else "-"
    budget = budget_of(point)
    cells["budget"] = "-" if not ours else "?" if budget is None else f"{budget:,}"
    if intervened:
        cells["interventions"] = f"{point.mean_interventions:.2f}" if ours else "-"
    return cells | {"seconds": f"{point.seconds:.2f}"}


def _records(sweep: Sweep, args: argparse.Namespace, found: list[Crossing]) -> list[dict[str, object]]:
    """One for each decoder and p as they were typed, so that a script finds its own words. Predictions come last."""
    points = {(point.decoder, point.p): point.to_dict() for point in sweep.points}
    for one in found:
        for key in (key for key in points if key[0] == one.decoder):
            points[key]["crossing"] = one.p and {"p": one.p, "low": one.low, "high": one.high}
    for point, other, shots in disagreements(sweep):
        points[point.decoder, point.p] |= {"compared_with": other.decoder, "disagreements": shots.tolist()}
    ours = [
        points[str(Spec.for_code(sweep.code, text, sweep.weights)), rate] | {"decoder": text}
        for text in args.decoder or sweep.decoders
        for rate in (map(read_rate, args.p) if args.p else [None])
    ]
    return ours + [points[point.decoder, point.p] for point in sweep.points if point._record.task.outside]
