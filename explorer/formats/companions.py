"""What a file of named variables holds beside its checks: a lifting size, and priors."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.errors import InputError, quote
from explorer.formats.contents import Matrix, Pair, noted, plain_name

LIFT_WORDS = "zc?|lift|(?:lift(?:ing)?|circulant|expansion)(?:size|factor)|blocksize"
_PRIOR_WORDS = "(?:error|channel)?(?:priors?|probs|probabilities)|errorchannel"


def stated_lift(variables: Mapping[str, Any]) -> int | None:
    for name, value in variables.items():
        if re.fullmatch(LIFT_WORDS, plain_name(name)):
            number = value.item() if isinstance(value, np.ndarray | np.generic) and value.size == 1 else value
            if isinstance(number, str) and re.fullmatch("[0-9]{1,9}", number):
                number = int(number)
            if type(number) in (int, float) and 1 < number < 2**31 and number == int(number):
                return int(number)
    return None


def are_shifts(values: np.ndarray, size: int) -> bool:
    """Whether entries beside a lifting size are shifts. A matrix that is already lifted often keeps its size too."""
    return bool(values.size and (values.min() == -1 or 1 < values.max() < size))


def names_priors(name: str) -> bool:
    return bool(re.fullmatch(_PRIOR_WORDS, plain_name(name)))


def with_companions(contents: Matrix | Pair, variables: Mapping[str, Any]) -> Matrix | Pair:
    size = stated_lift(variables)
    priors = next((name for name in variables if names_priors(name) and variables[name] is not None), None)
    if isinstance(contents, Pair):
        contents = replace(contents, hx=_with_lift(contents.hx, size), hz=_with_lift(contents.hz, size))
        return noted(contents, f"Left out {quote(priors)}: only a classical code keeps priors.") if priors else contents
    contents = _with_lift(contents, size)
    if priors is None:
        return contents
    try:
        rates = np.array(variables[priors], float).squeeze()
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"{quote(priors)} is not a list of numbers. Give one probability for each bit.") from None
    return replace(contents, priors=rates)


def _with_lift(matrix: Matrix, size: int | None) -> Matrix:
    if size is None or not matrix.full:
        return matrix
    if are_shifts(matrix.entries.data, size):
        return replace(matrix, lift=size)
    return replace(matrix, unused_lift=size) if any(length % size for length in matrix.entries.shape) else matrix
