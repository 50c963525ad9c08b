"""Recognise a file by its content, never by its name."""

import re
from dataclasses import replace

from explorer.errors import InputError
from explorer.formats.contents import Contents, Matrix
from explorer.formats.file_sizes import Limits
from explorer.formats.readers.alist import is_alist, read_alist
from explorer.formats.readers.json_codes import read_json
from explorer.formats.readers.matlab import is_matlab, read_matlab
from explorer.formats.readers.matrix_market import is_matrix_market, read_matrix_market
from explorer.formats.readers.numpy_files import NPY_MAGIC, read_npy, read_npz
from explorer.formats.readers.stim_models import is_stim, read_stim
from explorer.formats.readers.text_matrices import read_written
from explorer.formats.text import ASSISTED_MARK, decode_text, plain_text

_JSON_OBJECT = re.compile(r"""((?:\s|//.*+|#.*+)*+)(?:\[\s*+)?\{\s*+(?:["'][^"'\n]*+["']\s*+:|\})""")


def read_contents(data: bytes, limits: Limits) -> Contents:
    limits.check_bytes(len(data))
    if data.startswith(b"\x1f\x8b"):
        data = limits.inflate(data)
    if data.startswith(NPY_MAGIC):
        return read_npy(data, limits)
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return read_npz(data, limits)
    if is_matlab(data):
        return read_matlab(data, limits)
    if re.match(rb"\x80[\2-\5]", data):
        raise InputError("This is a Python pickle, which is unsafe to open. Save the matrix as .npz or .npy.")
    return read_text(decode_text(data), limits)


def read_text(text: str, limits: Limits) -> Contents:
    text = plain_text(text)
    if not text.strip():
        raise InputError("The file is empty.")
    if text.startswith("version https://git-lfs"):
        raise InputError("This is a Git LFS pointer, not the file itself. Fetch the file with git lfs pull.")
    if opening := _JSON_OBJECT.match(text):
        return read_json("\n" * opening[1].count("\n") + text[opening.end(1) :], limits)
    if is_matrix_market(text):
        contents: Contents = read_matrix_market(text, limits)
    elif is_stim(text):
        contents = read_stim(text, limits)
    else:
        contents = read_alist(text, limits) if is_alist(text) else read_written(text, limits)
    return replace(contents, assisted=True) if isinstance(contents, Matrix) and ASSISTED_MARK in text else contents
