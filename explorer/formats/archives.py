"""The members of a zip archive, unpacked within the limits."""

import io
import zipfile
import zlib

from explorer.errors import InputError
from explorer.formats.file_sizes import Limits

ZIP_MAGIC = (b"PK\3\4", b"PK\5\6")
_MAX_MEMBERS = 1000


def unzip(data: bytes, limits: Limits) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = archive.infolist()
            limits.check_bytes(sum(entry.file_size for entry in entries))
            if len(entries) > _MAX_MEMBERS:
                raise InputError(f"The archive holds over {_MAX_MEMBERS} files. Save the check matrix alone.")
            members = {}
            for entry in entries:
                # Other methods unpack without a bound, whatever size the archive declares.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError("The archive is not compressed as NumPy and Excel do it. Unpack it.")
                with archive.open(entry) as member:
                    members[entry.filename] = member.read(entry.file_size)
            return members
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError):
        raise InputError("The .npz, .xlsx or zip archive is damaged or cut short. Save it again.") from None
