"""Matrices as MATLAB, Octave, Julia, SciPy, Sage, Magma, GAP and R print them, and as C declares them."""

import re
from itertools import islice

import numpy as np

from explorer.errors import InputError
from explorer.formats.contents import Matrix
from explorer.formats.file_sizes import Limits
from explorer.formats.readers.number_tables import entry_matrix
from explorer.formats.text import numbered_lines

_FIELD = re.compile(r"(?:\b[mM]atrix\( ?(?:GF|Zmod|Integers)|\bZ(?=\(\d++(?:\^\d++)?\)[\^,\] ]))\((\d++(?:\^\d++)?)\)")
_GAP_ELEMENTS = {"0*Z(2)": "0", "Z(2)^0": "1", "Z(2^2)^2": "3", "Z(2^2)": "2", "Z(2)": "1"}
_GAP_FACTOR = re.compile(r"(?<=\]) ?\* ?(?:Z\(2\)(?:\^0)?|One\(GF\(2\)\))")
_RING = re.compile(
    r"(?<=atrix\()\s*+(?:(?:GF|Zmod|Integers)\(\d++\)|ZZ|QQ|[A-Z]\w{0,3}+)\s*+,|, ?sparse ?= ?\w++(?=\))"
)
_DECLARATION = re.compile(
    r"(?m)^[ \t]*+(?:[A-Za-z_][\w:<>]*+(?:\[,?\]){0,2}[ \t]++(?=[A-Za-z_])){1,5}+(\w++) ?"
    r"(?:\[(\w*+)\] ?\[(\w*+)\])?[ \t]*+=(?: ?new \w++(?:\[,?\]){1,2})?(?=\s*+[{\[])"
)
_SIZED_LIST = re.compile(r"([mM]atrix\()\s*+(\d{1,9}),\s*+(\d{1,9}),\s*+(\[[\d\s,]*+\]|(?=\[))")
_FLAT_BRACES = re.compile(r"\s*+\{[\d\s,]*+\}")
_ELEMENT_TYPE = re.compile(
    r"(?<![\w.])(?:(?:Bool|U?Int\d*+|Float\d++|BitMatrix)(?=[\[(])|(?:u?int\d++|double|gf)(?=\())"
)
_COLUMNS = re.compile(r"(?m)^[ \t]*+Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?[ \t]*+$")
_ENTRY = re.compile(
    r"(?m)^[ \t]*+[(\[] *+(\d{1,9}) *+, *+(\d{1,9}) *+[)\]][ \t]*+(?:->|=)?"
    r"[ \t]*+(-?\d{1,9}(?:\.\d*+)?|[Tt]rue)[ \t]*+$"
)
_SHAPE = re.compile(r"(\d{1,9}) ?[×x] ?(\d{1,9})|rows = (\d{1,9}), cols = (\d{1,9})|shape \((\d{1,9}), (\d{1,9})\)")
_COUNT = re.compile(r"nnz = (\d{1,9})|\b(\d{1,9}) (?:stored|nonzero)")
_TRIPLETS = re.compile(
    r"\s*+(?:\w++ ?= ?)?sparse\(\[([\d\s,]++)\], ?\[([\d\s,]++)\], ?\[?([\d\s,.]++(?=\])|1)\]?"
    r"(?:, ?(\d{1,9}), ?(\d{1,9}))?\);?\s*+"
)
_SHORTENED = "The matrix was printed in short, with some entries left out. Save it to a file, as MatrixMarket or CSV."


def without_syntax(text: str) -> str:
    """Plain nested lists or rows of numbers in place of a language's own notation, on the same lines."""
    if not text.isascii():
        if re.search("[⋮⋱\u2800-\u28ff]", text):
            raise InputError(_SHORTENED)
        text = re.sub(r"(?<!\S)⋅(?!\S)", "0", text) if "⋅" in text and not re.search(r"[XYZ]\d* ⋅", text) else text
    if "/*" in text and "*/" in text:
        text = re.sub(r"/\*(?:[^*]++|\*(?!/))*+(?:\*/|\Z)", lambda comment: "\n" * comment[0].count("\n"), text)
    if ">" in text:  # A prompt, and the command after it when the answer follows.
        text = re.sub(
            r"(?m)^(?:julia|gap|octave:\d++)> .*+$(?=\n\s*+\S)|^(?:julia|gap)> ?|^>> .*+(?=\s++\w++ =$)", "", text
        )
    if "0x0" in text:
        text = re.sub(r"\b0x0{1,15}([01])\b", r"\1", text)
    if "sage:" in text:
        text = re.sub(r"(?m)^sage: (?:.*+$(?=\n\[))?", "", text)
    if "[,1]" in text:  # R labels its rows and columns, and wraps as MATLAB does.
        text = re.sub(r"(?m)^ *+\[,(\d++)\](?: ++\[,(\d++)\])*+ *+$", lambda at: f"Columns {at[1]}", text)
        text = re.sub(r"(?m)^ *+\[\d++,\]", "", text)
    if "(" in text:
        for order in _FIELD.findall(text):
            if order not in ("2", "4", "2^2"):
                raise InputError(f"The matrix is over GF({order[:20]}). Only binary and GF(4) matrices can be decoded.")
        text = _GAP_FACTOR.sub("", text)
        for element, digit in _GAP_ELEMENTS.items() if re.search(r"Z\(2\)\^0|0\*Z\(2\)", text) else ():
            text = text.replace(element, digit)
        text = _SIZED_LIST.sub(_sized_call, _RING.sub("", text))
    if "[" in text or "{" in text:
        text = _declarations(_ELEMENT_TYPE.sub("", text))
    return text


def _sized_call(call: re.Match[str]) -> str:
    return call[1] + (call[4] and _folded(call[4], int(call[2]), int(call[3])))


def _declarations(text: str) -> str:
    pieces, position = [], 0
    for found in islice(_DECLARATION.finditer(text), 100):
        pieces += [text[position : found.start()], f"{found[1]} ="]
        position = found.end()
        sizes = [int(size) if size and re.fullmatch("[0-9]{1,9}", size) else None for size in found.group(2, 3)]
        if found[3] and (flat := _FLAT_BRACES.match(text, position)):
            if sizes[1] is None:
                raise InputError("The array's rows have no braces, and no number gives their length. Add either.")
            pieces.append(_folded(flat[0], sizes[0], sizes[1]))
            position = flat.end()
    return "".join(pieces) + text[position:]


def _folded(flat: str, m: int | None, n: int) -> str:
    """One list of all the entries as a list of rows."""
    cells = re.findall(r"\d++", flat)
    if not n or len(cells) % n or m not in (None, len(cells) // n):
        raise InputError(f"The list has {len(cells):,} entries, which do not fill {m or 'whole'} rows of {n}.")
    rows = (f"[{' '.join(cells[start : start + n])}]" for start in range(0, len(cells), n))
    return f"[{' '.join(rows)}]" + "\n" * flat.count("\n")


def joined_columns(text: str) -> str:
    """A wide matrix that was printed in blocks, under headings like 'Columns 1 through 13', as whole rows."""
    headings = list(_COLUMNS.finditer(text)) if "Column" in text else []
    if not headings:
        return text
    rows: list[list[str]] = []
    for heading, following in zip(headings, [*headings[1:], None], strict=True):
        lines = numbered_lines(text[heading.end() : following and following.start()])
        block = [line.split() for _, line in lines if line.strip(" \t>")]
        rows = rows or [[] for _ in block]
        if not block or len(block) != len(rows) or int(heading[1]) != len(rows[0]) + 1:
            raise InputError(f"The block '{heading[0].strip()}' does not continue the rows before it. Copy all of it.")
        for row, cells in zip(rows, block, strict=True):
            row += cells
    return text[: headings[0].start()] + "\n" + "\n".join(map(" ".join, rows))


def read_sparse_printout(text: str, limits: Limits) -> Matrix | None:
    """Lines like `(1,2)  1`, or a call of `sparse(rows, columns, values)`. None for any other text."""
    if call := _TRIPLETS.fullmatch(text):
        limits.check_shape(0, 0, sum(map(call[1].count, ", ")) // 2)
        rows, columns, values = (re.findall(r"\d{1,9}(?:\.\d*+)?", part) for part in call.group(1, 2, 3))
        values = values * len(rows) if len(values) == 1 else values
        if not 0 < len(rows) == len(columns) == len(values):
            raise InputError("The rows, columns and values given to sparse() differ in length.")
        shape = (int(call[4]), int(call[5])) if call[4] else (None, None)
        return entry_matrix(np.array([rows, columns, values], float).T, shape, 1, limits)
    first = _ENTRY.search(text, 0, 5000)
    if first is None:
        return None
    head, body = text[: first.start()], text[first.start() :]
    limits.check_shape(0, 0, body.count(","))
    for number, line in numbered_lines(_ENTRY.sub("", body)):
        if not line.strip(" \t:."):
            raise InputError(_SHORTENED)
        if line.strip(" \t>"):
            raise InputError(f"Line {number + head.count(chr(10))} is not an entry like the lines above it, (1,2) 1.")
    entries = np.array([(i, j, "1" if value[-1] == "e" else value) for i, j, value in _ENTRY.findall(body)], float)
    if (count := _COUNT.search(head)) and int(count[1] or count[2]) != len(entries):
        raise InputError(f"The heading promises {count[1] or count[2]} entries, but {len(entries):,} follow.")
    sizes = [int(size) for size in stated.groups() if size] if (stated := _SHAPE.search(head)) else [None, None]
    return entry_matrix(entries, (sizes[0], sizes[1]), 0 if "Coords" in head else None, limits)
