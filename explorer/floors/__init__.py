"""Failure rates far below what sampling can reach, and the lightest errors that fail."""

from explorer.floors.estimates import FloorPoint
from explorer.floors.running import floor

__all__ = ["FloorPoint", "floor"]
