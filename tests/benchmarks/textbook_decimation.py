"""Guided decimation in plain float64, sharing no code with the engine. Yao et al. leave open where messages stop."""

import numba
import numpy as np

ROUND, PINNED = 10, 25.0


def decimations(matrix, syndromes, p, clamp, surest):
    """How many bits each shot pins. Messages stop at an LLR of `clamp`, and beliefs past `surest` rank alike."""
    bits = matrix.indices.reshape(matrix.shape[0], -1).T.astype(np.uint32, order="C")  # All checks weigh the same.
    limits = np.tanh(clamp / 2), np.exp(surest)
    return np.array([_decimations(bits, matrix.shape[1], lit, p, *limits) for lit in syndromes])


@numba.njit(error_model="numpy")
def _decimations(bits, n, lit, p, largest, surest):
    """Priors, messages and beliefs are odds. `bits` and `told` are [place on a check, check]."""
    prior, told, free = np.full(n, p / (1 - p)), np.ones(bits.shape), np.ones(n, np.bool_)
    belief, heard = prior.copy(), np.empty(bits.shape)
    for pinned in range(n):
        for _ in range(ROUND):
            _iterate(bits, lit, largest, prior, belief, told, heard)
            if _matches(bits, lit, belief):
                return pinned
        winner = np.argmax(np.minimum(np.maximum(belief, 1 / belief), surest) * free)
        pin = np.exp(PINNED if belief[winner] >= 1 else -PINNED)
        belief[winner] *= pin / prior[winner]
        prior[winner], free[winner] = pin, False
    return n


@numba.njit(error_model="numpy")
def _iterate(bits, lit, largest, prior, belief, told, heard):
    places, checks = bits.shape
    for place in range(places):
        for check in range(checks):
            odds = belief[bits[place, check]]
            heard[place, check] = (told[place, check] - odds) / (told[place, check] + odds)  # tanh(LLR / 2)
    belief[:] = prior
    for place in range(places):
        product = 1.0 - 2.0 * lit
        for other in range(places):
            for check in range(checks if other != place else 0):
                product[check] *= heard[other, check]
        for check in range(checks):
            held = min(max(product[check], -largest), largest)
            told[place, check] = (1 - held) / (1 + held)
        for check in range(checks):
            belief[bits[place, check]] *= told[place, check]


@numba.njit
def _matches(bits, lit, belief):
    for check in range(len(lit)):
        parity = lit[check]
        for bit in bits[:, check]:
            parity ^= belief[bit] >= 1
        if parity:
            return False
    return True
