"""A script that turns MATLAB 7.3 or other HDF5, on standard input, into an .npz of its arrays, on standard output.

The HDF5 library can crash, loop or unpack without a bound on a damaged file, so it gets a process of its own.
This file imports nothing of the package, so that it starts quickly.
"""

import contextlib
import io
import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

TOO_LARGE, DAMAGED = 3, 4
"""Exit statuses."""
SPARSE_PARTS = ("data", "ir", "jc")
_MAX_VARIABLES = 200
_DEEPEST = 3
_SPARE_MEMORY = 2**28


class _Reader:
    def __init__(self, room: int, *, by_columns: bool) -> None:
        self.room, self.by_columns, self.seen = room, by_columns, 0

    def arrays(self, group: Any, prefix: str = "", depth: int = 1) -> Iterator[tuple[str, np.ndarray]]:
        """A sparse matrix gives NAME/rows, NAME/data, NAME/ir and NAME/jc. What is no real array gives NAME/other."""
        import h5py

        for key in group:
            self.seen += 1
            if self.seen > _MAX_VARIABLES:
                sys.exit(TOO_LARGE)
            # Other links may lead to other files.
            if key.startswith("#") or not isinstance(group.get(key, getlink=True), h5py.HardLink):
                continue
            item, name = group[key], prefix + key[:100]
            if "MATLAB_sparse" in item.attrs:
                parts = dict(self.arrays(item, "", _DEEPEST))
                if "data/other" in parts:
                    yield f"{name}/other", np.zeros(0)
                    continue
                yield f"{name}/rows", np.array(int(item.attrs["MATLAB_sparse"]))
                yield from ((f"{name}/{part}", parts.get(part, np.zeros(0)).ravel()) for part in SPARSE_PARTS)
            elif isinstance(item, h5py.Group):
                yield from self.arrays(item, f"{name}.", depth + 1) if depth < _DEEPEST else ()
            elif isinstance(item, h5py.Dataset) and item.attrs.get("MATLAB_class") not in (b"char", b"string"):
                elsewhere = item.external or item.is_virtual
                if elsewhere or item.dtype.kind not in "buif" or item.shape is None or "MATLAB_empty" in item.attrs:
                    yield f"{name}/other", np.zeros(0)
                    continue
                self.room -= math.prod(item.shape) * item.dtype.itemsize
                if self.room < 0:
                    sys.exit(TOO_LARGE)
                array = np.asarray(item[()])
                yield name, array.T if self.by_columns else array


def _cap_memory(extra: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        import psutil

        cap = psutil.Process().memory_info().vms + extra
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))


def main(max_bytes: int) -> None:
    import h5py

    data = sys.stdin.buffer.read()
    _cap_memory(3 * max_bytes + _SPARE_MEMORY)
    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            arrays: dict[str, Any] = dict(_Reader(max_bytes, by_columns=data.startswith(b"MATLAB")).arrays(file))
        stream = io.BytesIO()
        np.savez(stream, **{f"/{name}": array for name, array in arrays.items()})
    except Exception:  # h5py raises many kinds.
        sys.exit(DAMAGED)
    sys.stdout.buffer.write(stream.getbuffer())


if __name__ == "__main__":
    main(int(sys.argv[1]))
