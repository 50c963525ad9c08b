"""The lab: from a point on an error-rate curve to the few qubits that caused it."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.ui.lab.page import LabPage

__all__ = ["LabPage"]


def __getattr__(name: str) -> Any:
    """Worker processes import this package too, and have no use for Panel."""
    if name != "LabPage":
        raise AttributeError(name)
    from explorer.ui.lab.page import LabPage

    return LabPage
