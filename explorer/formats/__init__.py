"""Codes from names, files, text and other libraries' objects."""

from typing import Any, TypeAlias

from explorer.codes.catalogue import catalogue_code
from explorer.codes.code import Code

CodeLike: TypeAlias = Any
READINGS = {"classical": "Classical checks", "symplectic": "Rows [X | Z]"}


def load_code(source: CodeLike, *, assisted: bool = False, transpose: bool = False, reading: str | None = None) -> Code:
    return source if isinstance(source, Code) else catalogue_code(source)
