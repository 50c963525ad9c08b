from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer import Case, diagnose, load_code, try_strategies
from explorer.analysis.diagnosis import KINDS, left_to_run, unsettled_qubits
from explorer.strategies.registry import STRATEGIES
from explorer.support.jit import LEDGER
from tests.engine.forms import engine

FLIPS = {"p": 0.05, "noise": "bit-flip", "decoder": "bp2"}


def test_an_exact_cycle_has_its_period():
    trace = Case("five-qubit", error="IIIYI", p=0.1).run()
    diagnosis = diagnose(trace)
    assert (diagnosis.kind, diagnosis.period, diagnosis.qubits) == ("oscillation", 2, (0, 1, 2, 3, 4))
    assert diagnosis.steps[-1] == trace.iterations


def test_a_cycle_that_never_quite_repeats_has_a_rough_period():
    trace = Case("ea-4-1-1", error="IIZX", p=0.1).run()
    belief = trace.steps(9).beliefs[:, 1, 0]
    peaks = np.flatnonzero((belief[1:-1] > belief[:-2]) & (belief[1:-1] > belief[2:]))
    assert (diagnose(trace).kind, diagnose(trace).period) == ("oscillation", round(np.diff(peaks).mean()))


def test_a_fixed_point_names_the_checks_that_it_misses():
    trace = Case("gross", shot=721, **FLIPS | {"p": 0.04}).run()
    diagnosis = diagnose(trace, max_iterations=0)
    assert (diagnosis.kind, diagnosis.checks) == ("fixed-point", tuple(np.flatnonzero(trace.frustrated[-1])))


@pytest.mark.parametrize("error", ["X13 X14", "X13 X38", "X13 X38 X1", "Z13 Z18"])
@pytest.mark.parametrize("decoder", ["bp2", "bp4", "bp2y", "bp2:rule=min-sum"])
def test_a_tie_names_the_stabilizer_that_the_error_splits(error, decoder):
    trace = Case("toric:5", error=error, p=0.05, decoder=decoder).run()
    diagnosis = diagnose(trace)
    assert diagnosis.kind == "tie"
    assert not trace.code.syndrome(diagnosis.operator).any()
    assert trace.code.is_harmless(diagnosis.operator)
    assert np.count_nonzero(trace.error ^ diagnosis.operator) == np.count_nonzero(trace.error)
    assert set(diagnosis.qubits) <= set(unsettled_qubits(trace))


RING = "error(0.05) D0 D3 L0\nerror(0.05) D0 D1\nerror(0.05) D1 D2\nerror(0.05) D2 D3\n"


@pytest.mark.parametrize(
    ("code", "error", "options"),
    [
        *(("toric:4", "X1 X5", FLIPS | {"decoder": spec}) for spec in ("bp2", "bp2:rule=min-sum", "bp2+reuse")),
        *(("toric:4", "X1 X5", {"p": 0.05, "decoder": spec}) for spec in ("bp4", "bp2y")),
        ("toric:4", "X1 X9", FLIPS),
        ("toric:6", "X1 X7 X13 X22", FLIPS),
        ("repetition:4", "1100", {"p": 0.1}),
        (["XXXX", "ZZZZ"], "X1", FLIPS),
        (RING, "1100", {}),
    ],
)
@pytest.mark.parametrize("blind", [False, True])
def test_a_tie_between_the_halves_of_a_logical_operator(code, error, options, blind):
    case = Case(code, error=error, **options)
    found = diagnose((case.replace(syndrome=case._record.syndrome) if blind else case).run(), max_iterations=0)
    assert (found.kind, found.title, found.stabilizers) == ("tie", "Logical tie", ())
    assert not case.code.syndrome(found.operator).any() and not case.code.is_harmless(found.operator)
    assert np.count_nonzero(found.split_error ^ found.operator) == np.count_nonzero(found.split_error)


def test_a_logical_error_says_if_it_was_a_tie():
    halves = [diagnose(Case("toric:4", error=e, **FLIPS | {"decoder": "bp2+osd"}).run()) for e in ("X1 X5", "X9 X13")]
    assert ["it was a tie" in found.sentence for found in halves if found.kind == "logical"] == [True]
    assert "tie" not in diagnose(Case("steane", error="X7", **FLIPS).run()).sentence


def test_a_tie_on_a_product_of_checks():
    diagnosis = diagnose(Case("toric:7", error="X31 X38 X40 X60 X68 X76 X81 X95 X97", **FLIPS).run())
    assert (diagnosis.kind, diagnosis.checks, len(diagnosis.qubits)) == ("tie", (38, 39), 6)


def test_a_tie_is_found_from_the_syndrome_alone():
    known = Case("toric:5", error="X13 X38", **FLIPS)
    diagnosis = diagnose(known.replace(syndrome=known._record.syndrome).run())
    assert (diagnosis.kind, diagnosis.checks) == ("tie", diagnose(known.run()).checks)


@pytest.mark.slow
def test_a_tie_that_only_rounding_broke():
    code, kinds = load_code("b1"), Counter()
    for left_out in range(3, 6):
        error = np.zeros(code.n, np.uint8)
        error[code.checks[[0]].indices[[0, 1, left_out]]] = 1
        diagnosis = diagnose(Case(code, error=error, **FLIPS).run())
        assert diagnosis.checks == (0,)
        kinds[diagnosis.kind] += 1
    assert kinds["broken-tie"] and set(kinds) <= {"broken-tie", "tie"}


def test_a_logical_error_shows_the_operator():
    diagnosis = diagnose(Case("steane", error="X7", **FLIPS).run())
    assert (diagnosis.kind, diagnosis.qubits, diagnosis.operator.tolist()) == (
        "logical",
        (2, 4, 5),
        [0, 0, 1, 0, 1, 1, 0],
    )


def test_says_so_when_nothing_fits():
    assert diagnose(Case("five-qubit", error="IIIYI", p=0.1, decoder="bp4:iterations=2").run()).kind == "unexplained"
    assert diagnose(Case("steane", error="IIIXYII", p=0.05).run()).kind == "unexplained"


def test_on_a_large_code_the_trouble_is_told_from_its_flares():
    traces = [trace for shot in range(150) if not (trace := Case("b1", shot=shot, **FLIPS).run()).matched]
    assert np.median([len(unsettled_qubits(trace)) for trace in traces]) < 30
    assert np.mean([diagnose(trace).kind == "tie" for trace in traces]) > 0.5


def test_a_rescued_run_still_shows_where_it_was_stuck():
    trace = Case("toric:5", error="X13 X38", **FLIPS | {"decoder": "bp2+osd"}).run()
    assert diagnose(trace).kind == "success"
    assert (unsettled_qubits(trace) + 1).tolist() == [12, 13, 33, 38]
    assert not len(unsettled_qubits(Case("toric:5", error="X1", **FLIPS).run()))


@given(
    st.sampled_from(["ea-4-1-1", "shor", "toric:2", "toric:4", "hamming"]),
    st.sampled_from([1, 2, 5, 30]),
    st.sampled_from(["", "+decimate", "+osd", "+freeze:attempts=2"]),
    st.sampled_from([(), ("0:decimate:q1:I",), ("40:decimate:q2:X",)]),
    st.booleans(),
    st.integers(0, 1000),
)
def test_any_run_gets_evidence_within_bounds(code, iterations, strategy, moves, blind, shot):
    case = Case(code, p=0.25, decoder=f"bp2:iterations={iterations}{strategy}", shot=shot, moves=moves)
    trace = (case.replace(syndrome=case._record.syndrome) if blind else case).run()
    diagnosis = diagnose(trace)
    assert diagnosis.kind in KINDS
    assert (diagnosis.kind in ("success", "broken-tie", "logical")) == trace.matched
    assert 0 <= diagnosis.steps[0] <= diagnosis.steps[-1] <= trace.iterations
    assert {*diagnosis.qubits, *unsettled_qubits(trace)} <= set(range(case.code.n))
    assert set(diagnosis.checks) <= set(range(case.code.m))


def test_every_strategy_is_tried_or_objects():
    case = Case("five-qubit", error="IIIYI", p=0.1, decoder="bp4:iterations=6+imr")
    trials = {trial.strategy: trial for trial in try_strategies(case, max_iterations=60)}
    assert list(trials) == [*STRATEGIES, "more iterations"]
    assert (trials["more iterations"].decoder, trials["more iterations"].budget) == ("bp4:iterations=60", 60)
    assert "cycle code" in trials["paths"].objection and not trials["paths"].rescued
    assert "60 iterations" in trials["perturb"].objection
    assert trials["freeze"].random and not trials["decimate"].random
    assert trials["decimate"].rescued and trials["decimate"].decoder == "bp4:iterations=6+decimate"
    assert (trials["freeze"].outcome, trials["freeze"].rescued) == ("logical", False)
    assert case.replace(decoder=trials["decimate"].decoder).run().iterations == trials["decimate"].iterations


@pytest.mark.parametrize(("passed", "followed"), [(123, 120), (5, None)])
def test_a_run_that_is_cut_short_says_how_far_it_was_followed(monkeypatch, passed, followed):
    def run_out_of_time():
        if LEDGER.iterations == passed:
            LEDGER.cut_off = 0

    with engine("plain"):
        trace = Case("gross", p=0.2, shot=1, decoder="bp4:iterations=5").run()
        monkeypatch.setattr(LEDGER, "iterations", 0)
        monkeypatch.setattr(LEDGER, "on_checkpoint", run_out_of_time)
        assert left_to_run(trace) == (followed, None, "unmatched")
        monkeypatch.undo()
        assert not Case("gross", p=0.2, shot=1, decoder=f"bp4:iterations={passed}").run().matched
