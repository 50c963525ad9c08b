"""Read a file within the limits, and write one whole or not at all."""

import os
import shutil
from pathlib import Path

from explorer.errors import InputError, quote
from explorer.formats.file_sizes import Limits


def file_bytes(path: Path, limits: Limits) -> bytes:
    try:
        with path.expanduser().open("rb") as file:
            limits.check_bytes(os.fstat(file.fileno()).st_size)
            chunks, size = [], 0
            while chunk := file.read(2**22):  # A pipe has no size to test first.
                chunks.append(chunk)
                limits.check_bytes(size := size + len(chunk))
            return b"".join(chunks)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot read {quote(path, 200)}: {getattr(error, 'strerror', None) or error}.") from None


def write_file(path: str | os.PathLike[str], data: bytes) -> None:
    """A full disk or a Ctrl-C leaves an older file of that name as it was."""
    given = Path(path).expanduser()
    if given.exists() and not given.is_file():
        given.write_bytes(data)
        return
    target = given.resolve()
    draft = target.with_name(f".{target.name[:100]}.{os.getpid()}.part")
    try:
        if target.exists():
            target.open("ab").close()  # Replacing would get round a file's being read-only.
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if draft.exists():
            draft.unlink()
