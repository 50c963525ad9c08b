"""Matrices as people write them: bits or Paulis, alone, under the headings Hx and Hz, or inside a web page."""

import html
import re
from collections.abc import Sequence
from itertools import islice

from explorer.errors import InputError, quote
from explorer.formats.contents import Layout, Matrix, Pair, choose_names, css_side, gather, naming, noted
from explorer.formats.file_sizes import Limits
from explorer.formats.readers.dense_text import looks_like_bits, read_dense
from explorer.formats.readers.index_columns import without_index_column
from explorer.formats.readers.matrix_market import read_matrix_market
from explorer.formats.readers.number_text import read_number_text
from explorer.formats.readers.pauli_text import looks_like_paulis, read_paulis
from explorer.formats.readers.printouts import without_syntax
from explorer.formats.text import numbered_lines, without_comments

_HEADING = re.compile(
    r"(?m)^[ \t]*+(?:[#%/]{1,2} ?name: (\w++)|\$*+([A-Za-z]\w{0,40}+)[ \t]*+=(?=[ \t]*+(?:$|[\[({a-z\\]))"
    r"|[#%/ \t\"]*+((?i:[hl]_?[xz]|[xz][ -](?:checks|stabili[sz]ers)))(?: matrix)?(?: \([\d x×,]++\))?"
    r"[ \t,;\"]*+(?::|$))"
)
_SIDE = re.compile(r"(?i)(?<![a-z0-9])(?:[hls]_?\{?)?([xz])(?![a-z])")
_PARAMETER = re.compile(r"(?im)^[nkd] ?= ?\d++;?[ \t]*+$")
_MAX_SECTIONS = 100


def read_written(text: str, limits: Limits, layout: Layout | None = None) -> Matrix | Pair:
    text = without_syntax(_stabilizer_matrix(text))
    text, notes = without_index_column(text)
    if layout is None and _holds_paulis(text):
        return noted(read_paulis(text, limits), *notes)
    text = _with_plain_headings(text)
    headings = list(islice(_HEADING.finditer(text), _MAX_SECTIONS))
    alone = len(headings) < 2 and not (headings and headings[0][1])
    if alone or any(looks_like_bits(line) for _, line in numbered_lines(without_comments(text[: headings[0].start()]))):
        matrix = read_number_text(text, limits, layout)
        if matrix.form == "numbers" and matrix.sign_column is None and _names_both_sides(text):
            notes += ("The text speaks of X and Z checks, but was read as one matrix. Head the blocks Hx and Hz.",)
        return noted(matrix, *notes)
    sections: dict[str, tuple[int, int | None]] = {}
    for heading, following in zip(headings, [*headings[1:], None], strict=True):
        name, span = heading[heading.lastindex or 0], (heading.end(), following and following.start())
        body = text[slice(*span)]
        if not re.search(r"# type: (?:scalar|string)", body[:40]) and re.search(
            r"(?i)[0-9]|true", without_comments(body)
        ):
            if name in sections:
                raise InputError(f"The text gives {quote(name)} twice. Keep one.")
            sections[name] = span
    matrices = {}
    for name in choose_names(sections):
        start, stop = sections[name]
        with naming(name):
            matrices[name] = _read_section("\n" * text.count("\n", 0, start) + text[start:stop], limits, layout)
    return noted(gather(matrices, sections), *notes)


def _side_named(line: str) -> str | None:
    """X or Z, for a heading or comment that speaks of just one of them."""
    words = re.sub(r"(?i)\w++ ?x ?[0-9n]\w*+(?= ?(?:[\])]|matrix|$))", "", line) if len(line) < 120 else ""
    sides = {side.lower() for side in _SIDE.findall(words)}
    return sides.pop() if len(sides) == 1 else None


def _with_plain_headings(text: str) -> str:
    """With Hx and Hz for the two headings of a pair, however they are worded."""
    found = []
    for line in islice(re.finditer(r"(?m)^[ \t\"]*+(?:[#%/*=-]++ *+)?[A-Za-z\[].*", text), 1000):
        side = _side_named(line[0])
        below = re.match(r"[\s,;\"=-]*+(.*)", text[line.end() : line.end() + 2000])
        holds_row = re.search(r"[01][ ,;\t]*+[01][ ,;\t]*+[01]|= ?[\[({\\]|\(\[|^# name:", line[0])
        if side and below and not holds_row and looks_like_bits(without_comments(below[1])):
            found.append((("L" if re.search(r"(?i)logical|\bl_?[xz]", line[0]) else "H") + side, *line.span()))
    if sorted(name for name, _, _ in found if name[0] == "H") != ["Hx", "Hz"]:
        return text
    for name, start, stop in reversed(found):
        text = f"{text[:start]}{name}:{text[stop:]}"
    return text


def _names_both_sides(text: str) -> bool:
    if not (any(x in text for x in "xX") and any(z in text for z in "zZ")):
        return False
    lines = islice(re.finditer(r"(?m)^.*?[xXzZ].*", text), 1000)
    return {_side_named(line[0][:55] + " " + line[0][55:][-55:]) for line in lines} >= {"x", "z"}


def read_strings(strings: Sequence[str], limits: Limits, *, n: int | None = None, base: int | None = None) -> Matrix:
    """A list with one check in each string."""
    limits.check_shape(len(strings), 1)
    lettered = _holds_paulis("\n".join(strings[:200]))
    fits = looks_like_paulis if lettered else looks_like_bits
    for number, string in enumerate(strings, 1):
        if re.search(r"[\n#%/]", string.strip()) or not fits(string):
            raise InputError(f"Row {number}, {quote(string)}, is not a string of bits or of I, X, Y and Z.")
    text = "\n".join(string.strip() for string in strings)
    return read_paulis(text, limits, n=n, base=base) if lettered else read_dense(text, limits)


def _holds_paulis(text: str) -> bool:
    text = without_comments(text)
    lines = [line for _, line in islice(numbered_lines(text), 200)]
    # Without its underscores, the check X__ would pass for the heading X.
    lines = [line for line in lines if not css_side(re.sub(r"(?<![^\W_XZxz])_(?![^\W_XZxz])", "I", line[:30]))]
    letters = [looks_like_paulis(line) for line in lines]
    bits = sum(looks_like_bits(line) and not lettered for line, lettered in zip(lines, letters, strict=True))
    return sum(letters) > bits or bool(re.fullmatch(r"(?:\s*+[IXYZ])++\s*+", text))


def _read_section(text: str, limits: Limits, layout: Layout | None) -> Matrix:
    sparse = re.search(r"# type: sparse.*\n# nnz: (\d+)\n# rows: (\d+)\n# columns: (\d+)\n", text)
    if sparse is None:
        return read_number_text(_PARAMETER.sub("", text), limits, layout)
    # Octave lists a sparse matrix as MatrixMarket does.
    head = sparse.expand(r"%%MatrixMarket matrix coordinate real general\n\2 \3 \1\n")
    return read_matrix_market(head + text[sparse.end() :], limits)


def _stabilizer_matrix(text: str) -> str:
    """Of a page from codetables.de, saved or copied, the rows [X|Z] alone. Other text is left as it is."""
    page = re.match(r"(?i)\s*+<(?:!doctype|!--|\?xml|html|head|body|pre|table|svg)", text)
    if not page and "stabilizer matrix:" not in text:
        return text
    bare = html.unescape(re.sub(r"&#\w{9,}", "", re.sub(r"<[^<>]*+>", "", text))).replace("\xa0", " ")
    rows = [row.span() for row in re.finditer(r"\[[^\[\]|]*+\|[^\[\]]*+\]?|\|[01 ]++\]", bare)]
    if rows:
        return "\n" * bare.count("\n", 0, rows[0][0]) + bare[rows[0][0] : rows[-1][1]]
    if page:
        raise InputError("This is a web page with no rows [X|Z] in it. Download the raw file, or paste the matrix.")
    return text
