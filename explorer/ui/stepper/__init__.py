"""The stepper: one case, iteration by iteration."""
