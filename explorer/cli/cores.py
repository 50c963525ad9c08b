"""`tanner-explorer cores`: shrink a sweep's failures, group the cores, and say which decoders rescue each group."""

import argparse
import json
import textwrap
from dataclasses import asdict
from typing import Any

from tqdm import tqdm

from explorer.analysis.budgets import budget_text, iteration_budget
from explorer.analysis.culprits import Culprit, culprits_of, culprits_text
from explorer.analysis.grouping import Group, fair_sample, group_cores
from explorer.analysis.rescue import rescue_name
from explorer.analysis.shrinking import shrink
from explorer.cases.case import Case
from explorer.cases.links import TooLargeForLink, query_text, write_query
from explorer.cli.arguments import add_code_arguments, add_point_arguments, print_notes, read_code
from explorer.codes.code import Code
from explorer.codes.noise import read_rate
from explorer.decoders.decoder import Decoder
from explorer.decoders.notes import decoding_notes
from explorer.decoders.spec import Spec, with_twins_apart
from explorer.errors import InputError, quote
from explorer.support.options import read_number
from explorer.sweeps.corrections import fingerprints_of
from explorer.sweeps.points import Point, notes_of
from explorer.sweeps.result_files import read_sweep
from explorer.sweeps.several_codes import sweep

_SAMPLING = ("noise", "seed", "shots", "weight", "workers")
_UNBROKEN = "\N{NO-BREAK SPACE}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_code_arguments(parser)
    source = parser.add_argument_group("where the failures come from")
    add_point_arguments(source, seed=None)
    source.add_argument("--shots", metavar="N", help="sample up to this many errors for each point")
    source.add_argument("--weight", metavar="W", help="try every error of this weight, in place of --shots")
    source.add_argument("--workers", metavar="N", help="cores for the sweep (default: all)")
    source.add_argument(
        "--from",
        dest="csv",
        metavar="FILE.csv",
        help="take the failures from a file that `sweep --out` wrote; --p and --decoder then pick its points",
    )
    output = parser.add_argument_group("what to report")
    output.add_argument("--failures", default=100, metavar="N", help="shrink N of each point's (default 100)")
    output.add_argument(
        "--rescue",
        action="append",
        metavar="SPEC",
        help="a decoder to try on the cores (default: every strategy, and more iterations)",
    )
    output.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> int:
    most = read_number("--failures", args.failures, int, 1, 10**6)
    records = []
    for point in _read_points(args) if args.csv else _sweep_points(args, most):
        sample = fair_sample(point.failures(), most, exhaustive=point.weight is not None)
        shots = tqdm(sample, desc="Shrinking", unit=" failures", leave=False, disable=None)
        groups = group_cores([shrink(point.case(shot)) for shot in shots], decoders=args.rescue)
        records.append(_record(point, groups))
        if not args.json:
            print("\n" * (len(records) > 1) + _text(records[-1], point.code.circuit is not None), flush=True)
    if args.json:
        print(json.dumps(records, indent=1))
    return 0


def _sweep_points(args: argparse.Namespace, most: int) -> list[Point]:
    code = read_code(args)
    _check_rescuers(args, code, args.p[0] if args.p else None, args.noise)
    print_notes(decoding_notes(code, args.p or (), args.decoder or ()))
    given = {name: getattr(args, name) for name in _SAMPLING if getattr(args, name) is not None}
    enough = None if args.shots is None else most
    return sweep(code, p=args.p, decoder=args.decoder, weights=args.weights, max_errors=enough, progress=True, **given)


def _read_points(args: argparse.Namespace) -> list[Point]:
    for name in _SAMPLING:
        if getattr(args, name) is not None:
            raise InputError(f"--from takes its shots from the file, so --{name} cannot apply. Drop one of them.")
    code = read_code(args) if args.code or args.hx or args.hz else None
    rates = [read_rate(rate) for rate in args.p or ()]
    decoders = [str(Spec.read(text).with_weights(args.weights)) for text in args.decoder or ()]
    held = read_sweep(args.csv, code=code, weights=args.weights)
    points = [
        point
        for point in held
        if (code is None or point._record.task.fingerprint in fingerprints_of(code))
        and (not rates or point.p in rates)
        and (not decoders or point.decoder in decoders or point.decoder in map(with_twins_apart, decoders))
    ]
    if not points:
        listed = "; ".join(f"{point.decoder} at p = {point.p}" for point in held[:6]) or "no points"
        raise InputError(f"{quote(args.csv, 200)} has no such point. It holds {listed}.")
    for point in points:
        point._record.sources()  # Refuses shots that cannot be replayed.
        _check_rescuers(args, point.code, point.p, point.noise)
    print_notes(notes_of(points))
    return points


def _check_rescuers(args: argparse.Namespace, code: Code, p: float | None, noise: str | None) -> None:
    """Refuse a bad spec before the long work, not after it."""
    for spec in args.rescue or ():
        Decoder(code, spec, p=p, noise=noise)


def _record(point: Point, groups: tuple[Group, ...]) -> dict[str, Any]:
    decoders = [point.decoder, *(decoder for group in groups for decoder in group.rescued)]
    return {
        "code": point.code_name,
        **{name: getattr(point, name) for name in ("decoder", "p", "noise", "shots")},
        "failures": point.errors,
        "budgets": {decoder: iteration_budget(decoder, point.code) for decoder in decoders},
        "culprits": list(
            map(asdict, culprits_of(point.code, [core._record.error for group in groups for core in group.cores]))
        ),
        "groups": [
            {
                **{name: getattr(group, name) for name in ("description", "share", "same_shape", "kind", "rescued")},
                "trap": group.trap,
                "cores": [_core(core) for core in group.cores],
                "culprits": list(map(asdict, group.culprits)),
                "link": _link(group),
            }
            for group in groups
        ],
    }


def _core(core: Case) -> dict[str, Any]:
    return {"shot": core.shot, "error": core.error} | ({"erased": core.erased} if core.erased else {})


def _link(group: Group) -> str | None:
    try:
        return "/?" + query_text(write_query(group.example))
    except TooLargeForLink:
        return None


def _rescuer(spec: str, own: str, budget: int | None) -> str:
    return f"{rescue_name(spec, own)} ({'?' if budget is None else f'{budget:,}'})".replace(" ", _UNBROKEN)


def _gates(record: dict[str, Any]) -> str:
    return culprits_text([Culprit(**culprit) for culprit in record["culprits"]])


def _text(record: dict[str, Any], on_circuit: bool) -> str:
    own, shrunk = record["decoder"], sum(len(group["cores"]) for group in record["groups"])
    noise = "" if on_circuit else f"{record['noise']} "
    rate = "its own priors" if record["p"] is None else f"{noise}p = {record['p']:g}"
    lines = [
        f"{record['code']}, {own}, {rate}: {record['failures']:,} of {record['shots']:,} shots fail"
        + (f"; {shrunk:,} shrunk" if shrunk else "")
    ]
    if shrunk:
        lines.append(f"{own} has {budget_text(record['budgets'][own])} a shot. Each rescue's budget is in brackets.")
    if record["culprits"]:
        lines += textwrap.wrap(f"The cores' faults strike at: {_gates(record)}.", 110)
    for group in record["groups"]:
        size, example = len(group["cores"]), group["cores"][0]
        lines += ["", f"{group['share']:4.0%}  {group['description']}"]
        details = [("example", f"{example['error']} (from shot {example['shot']})")]
        details += [("erased", example["erased"])] if "erased" in example else []
        details += [("faults strike", _gates(group))] if group["culprits"] else []
        for count in dict.fromkeys(group["rescued"].values()):
            specs = [spec for spec, rescued in group["rescued"].items() if rescued == count]
            names = (_rescuer(spec, own, record["budgets"][spec]) for spec in specs)
            details.append((f"{count}/{size} rescued", "  ".join(names)))
        for name, value in details:
            wrapped = textwrap.wrap(value, 110, initial_indent=f"      {name:<17}", subsequent_indent=" " * 23)
            lines += [line.replace(_UNBROKEN, " ") for line in wrapped]
        if group["link"] and len(group["link"]) < 400:
            lines.append(f"      {'link':<17}{group['link']}")
    return "\n".join(lines)
