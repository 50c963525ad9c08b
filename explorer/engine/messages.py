"""The arithmetic of messages, in the form that suits each check rule.

Sum-product carries odds, P(1)/P(0), which need no tanh or log. Min-sum carries LLRs, −log(odds), which need no
division. Each function takes the flag `llr` that says which; it is a constant in a compiled kernel.
"""

import math

import numpy as np

from explorer.compiling import inlined
from explorer.engine.lanes import (
    Lanes,
    Mask,
    clamp,
    exceeds,
    exp,
    exponent,
    log,
    mantissa,
    maximum,
    minimum,
    negate,
    splat,
    two_to_the,
)

MAX_ODDS = 2.0**40
"""Sum-product messages stop at an LLR of 27.7, so that a product of two never overflows."""
MAX_BELIEF_EXPONENT = 80
"""A belief may be twice as sure, so that taking one message out of it still leaves a saturated message."""
MAX_LLR = 1e4
IMPOSSIBLE = 2.0**-100
"""What a probability of zero becomes."""
TIE = 1e-5
"""LLRs closer than this are equal: otherwise rounding, not the stated tie rule, would decide true ties."""

Product = tuple[Lanes, Lanes]
"""A value and a separate power of two, so that hundreds of odds can be multiplied. LLRs leave the power at 0."""


def encode(weights: np.ndarray, llr: bool) -> np.ndarray:
    """Odds or probabilities in the kernel's form."""
    weights = np.clip(weights, IMPOSSIBLE, 1 / IMPOSSIBLE)
    return (-np.log(weights) if llr else weights).astype(np.float32)


def as_llr(values: np.ndarray, llr: bool) -> np.ndarray:
    return values if llr else -np.log(values)


@inlined
def neutral(llr: bool) -> float:
    """The message that says nothing."""
    return 0.0 if llr else 1.0


@inlined
def certain(bit: int, llr: bool) -> float:
    """The message that a bit is surely `bit`."""
    if llr:
        return -MAX_LLR if bit else MAX_LLR
    return 2.0**64 if bit else 2.0**-64


@inlined
def parity(a: Lanes, b: Lanes, llr: bool) -> Lanes:
    """The check rule: the message about the sum of two independent bits."""
    if llr:  # Min-sum: sign(a) · sign(b) · min(|a|, |b|).
        return maximum(minimum(a, b), negate(maximum(a, b)))
    return (a + b) / (1.0 + a * b)


@inlined
def without(belief: Lanes, message: Lanes, llr: bool) -> Lanes:
    return belief - message if llr else belief / message


@inlined
def saturate(message: Lanes, llr: bool) -> Lanes:
    return clamp(message, -MAX_LLR, MAX_LLR) if llr else clamp(message, 1 / MAX_ODDS, MAX_ODDS)


@inlined
def to_llr(message: Lanes, llr: bool) -> Lanes:
    return message if llr else negate(log(message))


@inlined
def from_llr(value: Lanes, llr: bool) -> Lanes:
    return value if llr else exp(negate(value))


@inlined
def weigh(message: Lanes, weight: Lanes, llr: bool) -> Lanes:
    """The message with its LLR multiplied by `weight`."""
    return from_llr(to_llr(message, llr) * weight, llr)


@inlined
def either(a: Lanes, b: Lanes, llr: bool) -> Lanes:
    """The sum of two probabilities."""
    if llr:
        return minimum(a, b) - log(1.0 + exp(minimum(a, b) - maximum(a, b)))
    return a + b


@inlined
def likelier(a: Lanes, b: Lanes, llr: bool) -> Mask:
    """The lanes in which `a` beats `b` by more than a tie."""
    return exceeds(b, a + TIE) if llr else exceeds(a, b * math.exp(TIE))


@inlined
def empty_product(llr: bool) -> Product:
    return splat(neutral(llr)), splat(0.0)


@inlined
def times(product: Product, factor: Lanes, llr: bool) -> Product:
    """The qubit rule: independent evidence multiplies."""
    value, twos = product
    if llr:
        return value + factor, twos
    value = value * factor
    return mantissa(value), twos + exponent(value)


@inlined
def merge(a: Product, b: Product, llr: bool) -> Product:
    return (a[0] + b[0] if llr else a[0] * b[0]), a[1] + b[1]


@inlined
def settle(product: Product, llr: bool) -> Lanes:
    """A product as one number."""
    value, twos = product
    return value if llr else value * two_to_the(clamp(twos, -MAX_BELIEF_EXPONENT, MAX_BELIEF_EXPONENT))


@inlined
def settle_four(i: Product, x: Product, y: Product, z: Product, llr: bool) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Four products as numbers in the same proportion, with the likeliest near probability 1."""
    if llr:
        top = minimum(minimum(i[0], x[0]), minimum(y[0], z[0]))
        return i[0] - top, x[0] - top, y[0] - top, z[0] - top
    top = maximum(maximum(i[1], x[1]), maximum(y[1], z[1]))
    return (
        settle((i[0], i[1] - top), llr),
        settle((x[0], x[1] - top), llr),
        settle((y[0], y[1] - top), llr),
        settle((z[0], z[1] - top), llr),
    )
