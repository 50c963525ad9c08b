"""A table's index column, known by its heading. In a table of one or two rows its numbers look like bits."""

import re
from itertools import islice

from explorer.formats.text import MAX_TITLES, counts_up, numbered_lines

_INDEX_NAME = re.compile(
    r"(?i)|#|id|idx|index|n[or]\.?|number|(?:row|check)(?:[ _]?(?:id|index|no\.?|number))?|unnamed: 0"
)


def without_index_column(text: str) -> tuple[str, tuple[str, ...]]:
    """The text without such a column and its header row, on the same lines, and a note if there was one."""
    for number, header in islice(numbered_lines(text), MAX_TITLES):
        separator = next((mark for mark in "\t;,|" if mark in header.strip(" ")), None)
        names = _cells(header, separator)
        candidates = _index_places(names)
        lines = text.split("\n") if candidates else []
        for place in candidates:
            if (rows := _without(lines[number:], separator, place, len(names))) is not None:
                where = {0: "the first column", len(names) - 1: "the last column"}.get(place, f"column {place + 1}")
                return "\n".join([*lines[: number - 1], "", *rows]), (f"Skipped {where}, which labels the rows.",)
        if not re.search(r"[^\W\d_]", header) and any(names):
            break
    return text, ()


def _cells(line: str, separator: str | None) -> list[str]:
    return [cell.strip(' "') for cell in line.split(separator)]


def _index_places(names: list[str]) -> list[int]:
    filled = [name for name in names if name]
    worded = all(re.match(r"[^\W\d]|#", name) and not re.fullmatch("(?i)[IXYZ_]+|true|false", name) for name in filled)
    if len(names) < 2 or len(set(filled)) < len(filled) or any(re.fullmatch("(?i)col(umn)?", name) for name in names):
        return []
    places = []
    for place in dict.fromkeys(
        [0, len(names) - 1, *(at for at, name in enumerate(names[:1000]) if name[:1].isalpha())]
    ):
        at_edge = place in (0, len(names) - 1)
        if not (at_edge or _INDEX_NAME.fullmatch(names[place])):
            continue
        others = [name for at, name in enumerate(names) if at != place and name]
        stem = others[0].rstrip("01") if others else ""
        numbered = counts_up([name.removeprefix(stem) for name in others])
        odd_one = numbered and not names[place].removeprefix(stem).isdecimal()
        if odd_one or (worded and others and _INDEX_NAME.fullmatch(names[place])):
            places.append(place)
        if len(places) > 2:
            break
    return places


def _without(lines: list[str], separator: str | None, place: int, width: int) -> list[str] | None:
    """The lines without this column, if it holds consecutive numbers in any order."""
    rows, labels = [], []
    for line in lines:
        cells = _cells(line, separator)
        if line.strip(' \t,;"|:-'):
            if len(cells) != width or not re.fullmatch("[0-9]{1,9}", cells[place]):
                return None
            labels.append(int(cells.pop(place)))
        rows.append((separator or " ").join(cells))
    first = min(labels, default=2)
    return rows if first < 2 and sorted(labels) == list(range(first, first + len(labels))) else None
