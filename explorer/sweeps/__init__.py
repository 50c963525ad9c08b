"""Sweeps: many shots of one code, counted for each decoder and error rate."""

from explorer.sweeps.points import Point
from explorer.sweeps.result_files import read_sweep
from explorer.sweeps.several_codes import sweep

__all__ = ["Point", "read_sweep", "sweep"]
