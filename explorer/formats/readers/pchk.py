"""Radford Neal's .pchk: 32-bit words that give the size, then minus each row and its columns from 1, then 0."""

import numpy as np

from explorer.errors import InputError
from explorer.formats.contents import Matrix
from explorer.formats.file_sizes import Limits
from explorer.formats.readers.number_tables import entry_matrix

PCHK_MAGIC = b"\x80P\0\0"


def read_pchk(data: bytes, limits: Limits) -> Matrix:
    words = np.frombuffer(data, "<i4", len(data) // 4)
    if len(data) % 4 or len(words) < 4 or words[-1] != 0:
        raise InputError("The .pchk file lacks its closing 0. Is it cut short?")
    m, n, body = int(words[1]), int(words[2]), words[3:-1]
    limits.check_shape(m, n, int(np.count_nonzero(body > 0)))
    if len(body) < 2 or body[0] >= 0 or not body.all() or not body.max() > 0:
        raise InputError("The .pchk file does not list rows and their columns. Save it again.")
    starts = body < 0
    rows = -body[starts].astype(np.int64)[np.cumsum(starts)[~starts] - 1]
    return Matrix(entry_matrix(np.column_stack([rows, body[~starts], np.ones_like(rows)]), (m, n), 1, limits).entries)
