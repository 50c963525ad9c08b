"""How much one visitor may ask of the server."""

import os
from dataclasses import dataclass

from explorer.cases.case import Case
from explorer.codes.code import Code
from explorer.errors import InputError
from explorer.formats import Limits

CLASS_VARIABLE = "TANNER_EXPLORER_CLASS"
"""Set to 1, it gives a server the limits for a class."""


@dataclass(frozen=True)
class PageLimits:
    edges: int
    """Of a code."""
    iterations: int
    """Of one run, over all rounds."""
    work: int
    """Iterations × edges of one run."""
    upload_bytes: int
    exported_frames: int
    gif_frames: int

    @property
    def message_bytes(self) -> int:
        """Of one message from a browser. Encoding makes an upload larger."""
        return 2 * self.upload_bytes

    def check_upload(self, size: int) -> None:
        if size > self.upload_bytes:
            raise InputError(f"This server takes uploads of up to {self.upload_bytes // 2**20} MiB.")

    def check_code(self, code: Code) -> None:
        if max(code.edges, code.n, code.m) > self.edges:
            raise InputError(
                f"This code has {max(code.edges, code.n, code.m):,} edges or nodes, and this server’s pages take up "
                f"to {self.edges:,}. The decode and sweep commands take larger codes."
            )

    def for_files(self) -> Limits:
        return Limits(max_bytes=8 * self.upload_bytes, max_nodes=self.edges, max_edges=self.edges)

    def iterations_for(self, case: Case) -> int:
        return min(self.iterations, self.work // case.code.edges)


ALONE = PageLimits(
    edges=500_000, iterations=100_000, work=500_000_000, upload_bytes=32 * 2**20, exported_frames=2000, gif_frames=300
)
CLASS = PageLimits(
    edges=25_000, iterations=10_000, work=50_000_000, upload_bytes=2 * 2**20, exported_frames=300, gif_frames=40
)


def current_limits() -> PageLimits:
    return CLASS if os.environ.get(CLASS_VARIABLE) == "1" else ALONE
