"""Belief propagation on sixteen shots at a time, in rounds, with an optional recorder."""
