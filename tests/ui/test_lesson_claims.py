"""What the lessons say in words and fixed numbers, checked against the engine on each slide's own case."""

import re
from itertools import accumulate, product

import numpy as np
import pytest

from explorer import sweep
from explorer.analysis.budgets import iteration_budget
from explorer.analysis.diagnosis import diagnose
from explorer.analysis.exact import exact_posterior
from explorer.cases.case import error_text
from explorer.codes import paulis
from explorer.ui.lessons.course import current_course, rehearse
from explorer.ui.lessons.export import lesson_html
from explorer.ui.lessons.numbers import Numbers
from explorer.ui.limits import CLASS

LESSONS = current_course().built_in
CELL = [11, 12, 32, 37]


def stage(lesson, slide, *phrases):
    """The slide once revealed. It must still say these phrases, so that a test cannot outlive its claim."""
    found = LESSONS[lesson - 1].slides[slide - 1]
    texts = [text for one in found.stages for text in one.texts]
    for choice in found.prediction.choices if found.prediction else ():
        texts += [choice.words, choice.because]
    words = " ".join(text.source for text in texts)
    assert all(phrase in words for phrase in phrases), phrases
    return found.stages[-1]


def case(*where):
    return stage(*where).case


def lines(*where):
    return [series.points for series in stage(*where).curve.lines()]


def guesses(trace):
    return [error_text(trace.code, estimate) for estimate in trace.estimates]


def lit(one):
    return (np.flatnonzero(one.run().syndrome) + 1).tolist()


def errors_of_weight(one, weight, **changes):
    settings = {"p": one.p, "noise": one.noise, "decoder": one.decoder} | changes
    return sweep(one.code, weight=weight, workers=1, **settings)[0]


def slope(points):
    return np.polyfit(*np.log([(point.p, point.rate) for point in points]).T, 1)[0]


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.name)
def test_a_lesson_runs_predicts_ends_in_a_challenge_and_exports_in_a_class(lesson):
    rehearse(lesson)
    assert lesson.source and lesson.slides[-1].challenge and any(slide.prediction for slide in lesson.slides)
    assert len(lesson_html(lesson, CLASS).encode()) < 4_000_000


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.name)
def test_a_slide_has_a_task_or_a_takeaway_and_flips_where_it_invites_clicks(lesson):
    for slide in (slide for slide in lesson.slides if not slide.challenge):
        assert slide.stages[-1].takeaway, slide.title
        for one in slide.stages:
            invites = any(re.search(r"Click (some )?(qu)?bits", text.source) for text in one.texts)
            assert invites == ("flip" in one.controls), slide.title


def test_lesson_1_shows_each_kind_of_mark_from_the_slide_that_names_it():
    stages = [one for slide in LESSONS[0].slides for one in slide.stages]
    names = {"messages": "dashed", "beliefs": "its ring", "frustration": "**frustrated**", "timeline": "The bars"}
    for kind, name in names.items():
        named = [any(name in text.source for text in one.texts) for one in stages]
        assert [one.view.shows(kind) for one in stages] == list(accumulate(named, max)), kind
    assert not any(one.view.shows("letters") for one in stages)


def test_lesson_1():
    tree = case(1, 2, "Four errors", "b1, b2 and b5")
    exact, trace = exact_posterior(tree), tree.run()
    listed = [error_text(tree.code, one.error) for one in exact.errors]
    assert lit(tree) == [2, 4] and len(listed) == 4 and listed[0] == "001100" and "110010" in listed
    assert tree.code.edges == tree.code.n + tree.code.m - 1
    assert Numbers(case(1, 3, "0.8"), 1)("message b3-S4") == "+0.800"
    assert guesses(case(1, 4, "not yet enough").run())[1] == "000000"
    assert trace.outcome == "exact" and trace.beliefs == pytest.approx(exact.marginals, abs=1e-5)
    word = case(1, 7, "111110", "to the last digit")
    assert (word.run().steps().beliefs == trace.steps().beliefs).all()
    assert paulis.bits_text(word.run().estimate ^ [1, 1, 0, 0, 1, 0]) == "111110"


def test_lesson_2():
    assert lit(case(2, 1, "S6 is lit")) == [6] and guesses(case(2, 2, "twice").run())[1:] == ["IIIIIII", "XIIIIII"]
    for slide, outcome, guess, residual in (
        (4, "logical", "IIXIXXX", "IIXIXXI"),
        (5, "degenerate", "IIIIIXI", "IIIXXXX"),
    ):
        trace = case(2, slide, residual).run()
        assert (trace.outcome, guesses(trace)[-1], error_text(trace.code, trace.residual)) == (outcome, guess, residual)
    assert lit(case(2, 5, "S4 and S5")) == [4, 5]
    assert np.flatnonzero(case(2, 6, "S6 frustrated").run().frustrated[-1]).tolist() == [5]


def test_lesson_3():
    single = case(3, 2, "0.0016", "12.5 times")
    assert single.run().steps().beliefs[0, 4, 2] == pytest.approx(0.0016, rel=1e-4) and single.run().outcome == "exact"
    assert single.p / 3 / 0.0016 == pytest.approx(12.5) and (single.code.n, len(lit(single))) == (13, 4)
    split = case(3, 3, "One Z on q5").run()
    assert (split.outcome, guesses(split)[-1]) == ("logical", "IIIXZXIIIIIII")
    assert (case(3, 4, "twice").run().iterations, case(3, 4).run().outcome, case(3, 5).run().outcome) == (
        3,
        "exact",
        "exact",
    )


def test_lesson_4():
    swing = case(4, 2, "every other single error")
    assert guesses(swing.run())[1:] == ["YYYYY", "IIIII"] * 10 and errors_of_weight(swing, 1).errors == 1
    assert case(4, 3).run().outcome == swing.replace(decoder="bp4:schedule=layered").run().outcome == "exact"
    assert guesses(case(4, 4, "at 0.8 the swing is back", "at 0.5 nobody").run())[1:] == ["IIIYI"]
    assert guesses(swing.replace(decoder="bp4:scale=0.8").run())[1:5] == ["YYYYY", "IIIII"] * 2
    assert set(guesses(swing.replace(decoder="bp4:scale=0.5").run())) == {"IIIII"}
    assert guesses(case(4, 5, "−1.55").run())[1:5] == ["YYYYY", "IIIII"] * 2
    assert Numbers(swing, 1)("llr S1-q4") == "−1.55"


def test_lesson_5():
    pair = case(5, 1, "same beliefs").run()
    assert not pair.matched and (pair.steps().beliefs[:, 0] == pair.steps().beliefs[:, 1]).all()
    for slide in (3, 6):
        trace = case(5, slide).run()
        assert not trace.matched and set(trace.estimates[:, CELL].sum(axis=1)) == {0, 4}
        assert np.ptp(trace.steps().beliefs[:, CELL, 1], axis=1).max() < 1e-4
    small, large = case(5, 3), case(5, 4, "486 against 150")
    assert [errors_of_weight(one, 2).unmatched for one in (small, large)] == [150, 486]
    assert errors_of_weight(small, 2, noise="phase-flip").unmatched == 150
    cell = paulis.read_error(stage(5, 5).view.mark.replace("q", "X"), large.code.n)
    assert large.code.is_harmless(cell) and not large.run().matched


def test_lesson_6():
    stuck = case(6, 1, "only S1", "S2, S3 and S4")
    assert lit(stuck) == [1] and stuck.run().frustrated[8].tolist() == [False, True, True, True]
    nudged = case(6, 2, "twenty more").run()
    assert (nudged.matched, nudged.iterations) == (False, 28)
    helped = case(6, 3, "0.033 to 0.45").run()
    assert helped._events[0].after[0] == pytest.approx([0.45, 0.45, 0.05, 0.05]) and helped.outcome == "exact"
    edges = [
        (check, qubit) for check, qubit in product((2, 3, 4), range(1, 5)) if stuck.code.checks[check - 1, qubit - 1]
    ]
    works = [stuck.replace(moves=[f"8:feedback:S{check}:q{qubit}"]).run().matched for check, qubit in edges]
    assert (len(works), sum(works)) == (11, 2) and stage(6, 4, "11 ways", "only 2")
    exact = exact_posterior(case(6, 5, "Six errors", "three cosets", "all 16 errors"))
    assert (exact.non_degenerate.ties, exact.degenerate.ties) == (6, 3)
    assert (stuck.code.syndrome(list(product(range(4), repeat=4))) == stuck.run().syndrome).all(axis=1).sum() == 16


def test_lesson_7():
    line = case(7, 1, "no qubit gets past one half").run()
    assert not line.matched and line.beliefs[:, 1].max() < 0.5
    bent = case(7, 4, "0.0836", "never matches").run()
    omega = bent.beliefs[:, 1]
    assert np.abs(omega / 0.0836 - np.round(omega / 0.0836)).max() < 0.2
    assert not (bent.code.syndrome((omega >= omega[:, None]).astype(np.uint8)) == bent.syndrome).all(axis=1).any()
    first = bent.code.checks[[np.flatnonzero(bent.syndrome)[0]]].indices
    assert round(omega[first].max() / 0.0836) == 5 and not bent.error[first[omega[first].argmax()]]
    assert (case(7, 5, "four flips").run().estimate.sum(), bent.outcome) == (4, "degenerate")


def test_lesson_8():
    assert (case(8, 1, "One iteration").run().iterations, case(8, 1).run().outcome) == (9, "exact")
    guided = case(8, 2, "touches the cell").run()
    pinned = [int(event.graph.qubits[event.changed][0]) for event in guided._events]
    assert guided.matched and [qubit in CELL for qubit in pinned] == [False] * 46 + [True]
    plain = case(8, 3, "still unmatched after 10,000").run()
    frustrated, found = plain.frustrated.sum(axis=1), diagnose(plain)
    assert frustrated[10] < frustrated[0] / 3 and frustrated[25:].max() > 2 * frustrated[10:25].min()
    assert (plain.matched, found.settles_at, found.followed_to) == (False, None, 10_000)
    rescued = case(8, 4, "47 pins for 50", "few dozen at most").run()
    assert rescued.outcome in ("exact", "degenerate") and rescued.interventions <= 36
    assert {case(8, slide).run().outcome for slide in (5, 6)} <= {"exact", "degenerate"}
    verdict = exact_posterior(case(8, 7, "five errors tie", "four of them")).non_degenerate
    assert (verdict.ties, verdict.success) == (5, 0.8)


def test_lesson_9():
    shot = case(9, 1, "one in seven")
    (point,) = sweep(shot.code, p=shot.p, noise=shot.noise, decoder=shot.decoder, shots=4000, workers=1)
    assert 1 / 8 < point.rate < 1 / 6
    small, large = lines(9, 3, "quarter", "lies *above*")
    assert [slope(line[:3]) for line in (small, large)] == pytest.approx([2, 2], abs=0.3)
    assert all(low.rate < high.rate for low, high in zip(small, large, strict=True))
    assert np.diff(small[1].interval)[0] / 2 / small[1].rate == pytest.approx(0.2, abs=0.02)
    assert errors_of_weight(case(9, 7, "every pair"), 2).errors == 0


def test_lesson_9_has_a_true_floor():
    floor, solved, longer = lines(9, 4, "hardly moves", "waterfall", "error floor")
    assert slope(floor[:3]) == pytest.approx(3, abs=0.5) and stage(9, 5, "close to 3")
    assert not solved[2].errors and solved[-1].errors > 10
    assert [point.rate for point in longer] == pytest.approx([point.rate for point in floor], rel=0.1)
    waited = [diagnose(floor[0].case(shot).run()) for shot in floor[0].failures()]
    assert {(found.settles_at, found.followed_to) for found in waited} == {(None, 10_000)}
    trace = case(9, 5, "half of a stabilizer of weight 6").run()
    found = diagnose(trace)
    assert (found.kind, len(found.qubits), trace.error[list(found.qubits)].sum()) == ("tie", 6, 3)


def test_lesson_9_has_a_false_floor():
    plain, decimated, longer = lines(9, 6, "100 iterations against 8,820", "Very little")
    assert [iteration_budget(one[0].decoder, one[0].code) for one in (plain, decimated, longer)] == [100, 8820, 8820]
    assert slope(plain) == pytest.approx(3, abs=0.6)
    for capped, rival, waited in zip(plain, decimated, longer, strict=True):
        assert abs(waited.rate - rival.rate) < (capped.rate - rival.rate) / 10


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.name)
def test_no_slide_shows_bp_stuck_where_it_is_only_slow(lesson):
    """But for the slide which says that it allows BP only one iteration."""
    shown = {one.case for slide in lesson.slides for one in slide.stages} - {case(2, 6, "only one iteration")}
    for one in {one.replace(decoder=one.decoder.partition("+")[0], moves=()) for one in shown}:
        trace = one.run()
        found = diagnose(trace)
        assert trace.matched or (found.settles_at is None and found.followed_to >= 100 * trace.iterations), one


def test_failed_rescues_and_counts_of_ties_hold_a_hundred_times_longer():
    assert not case(5, 6, "No, never").replace(decoder="bp2:iterations=8+reuse:attempts=300").run().matched
    assert not case(6, 2, "points nowhere").replace(decoder="bp4:iterations=2000").run().matched
    assert errors_of_weight(case(5, 3), 2, decoder="bp2:iterations=2000").unmatched == 150
    assert errors_of_weight(case(5, 4, "half of the trouble"), 2, decoder="bp2:iterations=2000").unmatched == 486
