"""How much one visitor may ask of the lab."""

from dataclasses import dataclass

from explorer.ui import limits
from explorer.ui.limits import PageLimits


@dataclass(frozen=True)
class LabLimits:
    page: PageLimits
    decoders: int
    rates: int
    shots: int
    """Of one point."""
    workers: int
    """Processes that one sweep may use at once."""
    call_seconds: float
    """Of one piece of work: a chunk of shots, or the shrinking of one failure."""
    listed: int
    """Failures of one point in the gallery."""
    shrunk_at_once: int
    recent_tabs: int
    """Tabs whose work is kept for a reload."""


ALONE = LabLimits(
    limits.ALONE,
    decoders=8,
    rates=16,
    shots=10**7,
    workers=8,
    call_seconds=600,
    listed=1000,
    shrunk_at_once=100,
    recent_tabs=8,
)
CLASS = LabLimits(
    limits.CLASS,
    decoders=4,
    rates=8,
    shots=50_000,
    workers=1,
    call_seconds=45,
    listed=120,
    shrunk_at_once=30,
    recent_tabs=100,
)


def lab_limits() -> LabLimits:
    return CLASS if limits.current_limits() is limits.CLASS else ALONE
