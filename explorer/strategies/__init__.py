"""What to do when BP is stuck: one mechanism a file. Importing a file registers its strategy."""

from explorer.strategies import decimate, feedback, perturb

__all__ = ["decimate", "feedback", "perturb"]
