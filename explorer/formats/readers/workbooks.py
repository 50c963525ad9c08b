"""Excel's .xlsx. Each sheet becomes the text of its CSV, which the other readers take from there."""

import io
import warnings
import zipfile
from typing import Any

from explorer.errors import InputError
from explorer.formats.file_sizes import Limits

_SHARE = 16
"""Of the limit on bytes, a workbook gets this fraction: its XML is that much slower to read than text."""
_BYTES_A_CELL = 16
_PASSES = 4


def is_workbook(members: dict[str, bytes]) -> bool:
    return "xl/workbook.xml" in members


def sheet_texts(members: dict[str, bytes], limits: Limits) -> dict[str, str]:
    """The sheets that hold anything, by name. Formulas give the values that were last saved with them."""
    import openpyxl

    most = limits.max_bytes // _SHARE
    stream = _MeteredStream()
    with zipfile.ZipFile(stream, "w") as archive:  # Unpacked already, so no false size can mislead openpyxl.
        for name, data in members.items():
            if name.endswith((".xml", ".rels")):
                archive.writestr(name, data)
    if stream.tell() > most:
        raise InputError(f"The workbook, unpacked, is over the limit of {most / 2**20:,.4g} MiB. Save it as CSV.")
    stream.allowance = _PASSES * stream.tell() + 2**20
    texts, room = {}, most // _BYTES_A_CELL
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            for sheet in book.worksheets:
                rows, room = _rows(sheet, room)
                if any(rows):
                    texts[sheet.title] = _csv(rows, limits)
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its parsers raise.
        raise InputError("The workbook is damaged. Save it again, or save the sheet as CSV.") from None
    if not texts:
        raise InputError("The workbook's sheets are empty, or hold formulas that were saved without their values.")
    return texts


class _MeteredStream(io.BytesIO):
    """Stops a workbook whose many sheets all point at one large part."""

    allowance = 0

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        self.allowance -= len(data)
        if self.allowance < 0:
            raise InputError("The workbook uses the same data for many sheets. Save one sheet as CSV.")
        return data


def _rows(sheet: Any, room: int) -> tuple[list[list[str]], int]:
    """The cells as text, and how many more may be read. One far cell makes all before it count."""
    sheet.reset_dimensions()  # Some programs write a wrong size.
    rows = []
    for values in sheet.iter_rows(values_only=True):
        room -= len(values) + 1
        if room < 0:
            raise InputError("The sheet spans too many cells. Delete the far ones, or save it as CSV.")
        cells = ["" if value is None else str(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
    return rows, room


def _csv(rows: list[list[str]], limits: Limits) -> str:
    width = max(map(len, rows))
    # Cells can share one long string, so the text may be far larger than the file.
    limits.check_bytes(sum(width + sum(map(len, row)) for row in rows if row))
    margin = min(next(at for at, cell in enumerate(row) if cell) for row in rows if row)
    padded = (row and row[margin:] + [""] * (width - len(row)) for row in rows)
    return "\n".join(",".join(row).replace("\n", " ") for row in padded)
