"""The options that several commands share."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from explorer.cli.wording import for_command
from explorer.codes.code import Code
from explorer.codes.noise import NOISE_HELP
from explorer.errors import InputError, quote
from explorer.formats import READINGS, load_code
from explorer.formats.shot_formats import SHOT_FORMATS

if TYPE_CHECKING:
    from explorer.course.folders import Course

SHOT_OPTIONS = ("dets", "obs", "predictions", "shot_format")
READING_OPTIONS = ("assisted", "transpose", "reading", "lift", "one_basis", "base_p", "overcomplete")


def add_code_arguments(parser: argparse.ArgumentParser, *, several: bool = False) -> None:
    group = parser.add_argument_group("the code")
    words = (
        "a catalogue name (see `codes`) or a file" + "; with several, the crossing of their curves is found" * several
    )
    group.add_argument("code", nargs="*" if several else "?", metavar="CODE", help=words)
    group.add_argument("--hx", metavar="FILE", help="the X checks of a CSS code, in place of CODE")
    group.add_argument("--hz", metavar="FILE", help="its Z checks")
    group.add_argument(
        "--assisted",
        action="store_true",
        help="make the entanglement-assisted code of a classical matrix, or of checks that do not commute",
    )
    group.add_argument("--transpose", action="store_true", help="swap the matrix's rows and columns")
    group.add_argument("--reading", metavar="AS", help=f"how to read a matrix: {', '.join(READINGS)}")
    group.add_argument(
        "--lift", metavar="Z", help="the file holds circulant shifts of size Z, with -1 for a zero block"
    )
    group.add_argument("--overcomplete", metavar="W", help="add the stabilizers of weight up to W as redundant checks")
    group.add_argument(
        "--one-basis", action="store_true", help="keep only the detectors that bear on a circuit's observables"
    )
    group.add_argument(
        "--base-p", metavar="P0", help="the rate that a circuit was written for, so that --p scales its noise by P/P0"
    )


def add_shot_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("recorded shots, in stim's formats")
    group.add_argument("--dets", metavar="FILE", help="detection events from an experiment or another simulator")
    group.add_argument("--obs", metavar="FILE", help="the observables that were recorded with them")
    group.add_argument("--predictions", metavar="FILE", help="another decoder's observables, to set beside ours")
    group.add_argument(
        "--shot-format", metavar="F", help=f"{', '.join(SHOT_FORMATS)}, if a file's name or text does not say"
    )


def add_weights_argument(group: "argparse._ArgumentGroup") -> None:
    group.add_argument("--weights", metavar="FILE.npz", help="arrays that formulas may name, as [iteration, edge]")


def add_point_arguments(group: "argparse._ArgumentGroup", seed: int | None = 0) -> None:
    """For a command that takes each decoder at each rate."""
    group.add_argument("--p", action="append", metavar="P", help="an error rate; repeat it for several")
    group.add_argument("--decoder", action="append", metavar="SPEC", help="a decoder spec; repeat it for several")
    add_weights_argument(group)
    group.add_argument("--noise", metavar="N", help=NOISE_HELP)
    group.add_argument("--seed", default=seed, metavar="N", help="picks the errors and strategies' draws (default 0)")


def add_running_arguments(parser: argparse.ArgumentParser, file: str, saving: str) -> None:
    how = parser.add_argument_group("how to run")
    how.add_argument("--workers", metavar="N", help="cores to use (default: all); the result does not depend on it")
    how.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster, in place of --workers")
    how.add_argument("--out", metavar=file, help=f"{saving}; the same command resumes from it")
    how.add_argument("--json", action="store_true", help="print JSON, not a table")


def read_code(args: argparse.Namespace) -> Code:
    """The code that the options name. What a reader assumed goes to standard error."""
    pair = (args.hx, args.hz)
    if args.code is not None and any(pair):
        raise InputError("Give a CODE or the pair --hx and --hz, not both.")
    if args.code is None and not any(pair):
        raise InputError("Name a code: a catalogue name such as steane, a file, or --hx FILE --hz FILE.")
    if args.code is None and not all(pair):
        raise InputError("A CSS pair needs both --hx and --hz. To decode one matrix alone, give it as CODE.")
    source = tuple(map(Path, pair)) if args.code is None else args.code
    code = load_code(source, **{name: getattr(args, name) for name in READING_OPTIONS})
    print_notes(code.notes)
    return code


def read_codes(args: argparse.Namespace) -> list[Code]:
    """For a command that takes several. The reading options apply to each."""
    return [read_code(argparse.Namespace(**vars(args) | {"code": name})) for name in args.code or [None]]


def out_folder(given: str) -> Path:
    folder = Path(given).expanduser()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{quote(given, 200)} is a file. Give --out a folder.")
    return folder


def lessons_in(folder: Path, start: str = "") -> "Course":
    from explorer.course.folders import read_course

    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}. Give the folder that holds your .md lessons.")
    course = read_course(folder, start)
    if course.mistakes:
        raise InputError("\n".join(course.mistakes.values()))
    print_notes(course.notes)
    return course


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"Note: {for_command(note)}", file=sys.stderr)
