"""Sentences, formulas and legends."""
