"""Plain-text tables."""

from collections.abc import Sequence


def aligned(rows: Sequence[Sequence[object]]) -> str:
    """
    >>> print(aligned([("n", 7), ("checks", 6)]))
    n       7
    checks  6
    """
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def headed(rows: Sequence[dict[str, str]]) -> str:
    """A table under its keys, with names to the left and numbers to the right."""
    widths = {name: max(len(name), *(len(row[name]) for row in rows)) for name in rows[0]}
    return "\n".join(
        "  ".join(
            (str.ljust if name in ("code", "decoder") else str.rjust)(row[name], width)
            for name, width in widths.items()
        )
        for row in [{name: name for name in widths}, *rows]
    )
