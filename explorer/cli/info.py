"""`info`: what a code is."""

import argparse
import json
from typing import Any

import numpy as np

from explorer.cli.arguments import add_code_arguments, print_notes, read_code
from explorer.cli.columns import aligned
from explorer.codes import paulis
from explorer.codes.circuits import count_rounds
from explorer.codes.code import Code
from explorer.codes.models import droppable_detectors
from explorer.codes.names import check_name, check_word, qubit_word
from explorer.errors import InputError

_MOST_SHOWN = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_code_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> int:
    code = read_code(args)
    if args.json:
        print(json.dumps(_facts(code)))
        return 0
    unit, check = qubit_word(code), check_word(code)
    rows = [
        (f"{check}s", f"{code.m:,}"),
        ("edges", f"{code.edges:,}"),
        (f"{unit}s on a {check}", _span(np.diff(code.checks.indptr))),
        (f"{check}s on a {unit}", _span(np.bincount(code.checks.indices, minlength=code.n))),
    ]
    if code.priors is not None:
        rows.append(("priors", _span(code.priors)))
    if code.circuit is not None:
        rows.append(("rounds", f"{count_rounds(code.circuit):,}"))
    if spare := droppable_detectors(code):
        rows.append(("--one-basis", f"would drop {spare:,} detectors"))
    print(f"{code.name}: {code.describe()}\n\n{aligned(rows)}")
    if max(code.n, code.m) <= _MOST_SHOWN:
        print(f"\n{aligned(_operators(code))}")
    return 0


def _facts(code: Code) -> dict[str, Any]:
    facts = {"n": code.n, "k": None, "ebits": None, "checks": code.m, "edges": code.edges}
    notes = list(code.notes)
    if not code.k_is_quick:
        print_notes(["At this size k can take minutes. Without --json, info leaves it out."])
    try:
        facts["ebits"] = code.ebits
        facts["k"] = code.k
    except InputError:
        notes.append("k is left out: the code is over the limit for elimination.")
        print_notes(notes[-1:])
    return facts | {"kind": code.kind, "name": code.name, "notes": notes}


def _span(values: np.ndarray) -> str:
    return " to ".join(dict.fromkeys(f"{value:g}" for value in (values.min(), values.max())))


def _operators(code: Code) -> list[tuple[str, str]]:
    names = [check_name(code, row) for row in range(code.m)]
    if code.classical:
        return list(zip(names, map(paulis.bits_text, code.z_block.toarray()), strict=True))
    names += [f"logical {letter}{index + 1}" for letter in "XZ" for index in range(code.k)]
    return list(zip(names, map(paulis.dense_text, [*code.checks.toarray(), *code.logicals]), strict=True))
