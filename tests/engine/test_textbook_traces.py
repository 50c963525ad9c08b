"""Beliefs per iteration from an independent textbook decoder."""

import json
from pathlib import Path

import numpy as np
import pytest

from explorer import Case, Code
from explorer.codes.paulis import bits_text, dense_text

CASES = json.loads((Path(__file__).parents[1] / "fixtures" / "traces.json").read_text())


@pytest.mark.parametrize("known", CASES, ids=lambda known: known["name"])
def test_every_iteration_matches(known):
    trace = Case(
        Code.from_paulis(known["checks"], assisted=True),
        error=known["error"],
        p=known["p"],
        noise=known["noise"],
        decoder=known["decoder"],
        priors={int(qubit) - 1: prior for qubit, prior in known["priors"].items()},
    ).run()
    steps = trace.steps(1)
    assert bits_text(trace.syndrome) == known["syndrome"]
    assert [dense_text(row) for row in steps.estimates] == [step["estimate"] for step in known["steps"]]
    np.testing.assert_allclose(steps.beliefs, [step["beliefs"] for step in known["steps"]], atol=1e-4, rtol=0)
