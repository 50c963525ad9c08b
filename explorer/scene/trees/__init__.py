"""The parts of the computation tree's picture."""
