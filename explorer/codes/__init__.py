"""Paulis, GF(2) algebra, codes, noise and the catalogue."""
