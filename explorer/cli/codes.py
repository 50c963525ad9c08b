"""`codes`: the catalogue."""

import argparse

from explorer.cli.columns import aligned
from explorer.codes.catalogue import CATALOGUE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """This command has no options."""


def run(args: argparse.Namespace) -> int:
    rows = [("Name", "Code")]
    for entry in CATALOGUE.values():
        example = f", as in {entry.example}" if entry.example not in ("", entry.usage) else ""
        rows.append((entry.usage, entry.title + example))
    print(aligned(rows))
    return 0
