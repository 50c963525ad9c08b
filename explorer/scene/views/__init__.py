"""The ways to draw a run."""
