"""Failure rates by enumeration, which owe nothing to the estimator."""

from itertools import combinations, product

import numpy as np
import stim

from explorer import Decoder, load_code


def failing_chance(code, spec, p, errors, chances):
    decoded = Decoder(code, spec, p=p).decode(code.syndrome(errors))
    return chances[~(decoded.matched & code.is_harmless(errors ^ decoded.estimates))].sum()


def depolarized(name, spec, p):
    """Over all 4ⁿ errors."""
    code = load_code(name)
    errors = np.array(list(product(range(4), repeat=code.n)), np.uint8)
    weights = np.count_nonzero(errors, axis=1)
    return failing_chance(code, spec, p, errors, (p / 3) ** weights * (1 - p) ** (code.n - weights))


def of_circuit(name, spec, p, most=3):
    """Over all sets of up to `most` faults, with the priors that stim gives."""
    distance = int(name.partition(":")[2])
    noises = ("after_clifford_depolarization", "after_reset_flip_probability", "before_measure_flip_probability")
    options = dict.fromkeys((*noises, "before_round_data_depolarization"), p)
    code = load_code(stim.Circuit.generated("repetition_code:memory", distance=distance, rounds=distance, **options))
    sets = [faults for weight in range(most + 1) for faults in combinations(range(code.n), weight)]
    errors = np.array([np.isin(np.arange(code.n), faults) for faults in sets], np.uint8)
    return failing_chance(code, spec, None, errors, np.where(errors, code.priors, 1 - code.priors).prod(axis=1))
