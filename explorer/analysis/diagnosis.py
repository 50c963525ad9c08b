"""Why a run ended as it did, read from its trace."""

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from explorer.analysis.budgets import long_run, two_digits
from explorer.analysis.mistakes import merged, residuals
from explorer.analysis.outside_answers import outside_verdict
from explorer.analysis.stalls import STILL, WINDOW, Stall, model_priors, readable_steps
from explorer.analysis.stopping_sets import stopping_set
from explorer.analysis.ties import (
    Split,
    finish_if_broken,
    is_level,
    is_split,
    logical_words,
    split_checks,
    split_logicals,
    split_products,
)
from explorer.analysis.trap_search import trap_around
from explorer.analysis.traps import MOST_TRAPPED, is_capped, is_firmly_held, trapping_set
from explorer.codes import paulis
from explorer.codes.code import Code
from explorer.codes.names import check_name, check_word, qubit_name, qubit_word
from explorer.engine.baseline import RelabelledGraph, from_the_likeliest, left_to_explain
from explorer.engine.graphs import graphs_for
from explorer.engine.trace import Trace, run_on
from explorer.errors import InputError
from explorer.strategies.shared.elimination import faults_of, solve_in_order
from explorer.support.jit import CutShort, unasked
from explorer.support.words import listing

KINDS = (
    "success",
    "broken-tie",
    "tie",
    "oscillation",
    "fixed-point",
    "trapped",
    "logical",
    "unexplained",
    "stopping-set",
)
_SHORTEST_HELD_TIE = 6
_MOST_CHECKS_SOLVED = 2000
_LARGEST_HOLDER = 8
_WANDERING = "BP is still wandering when its iterations run out."


@dataclass(frozen=True)
class Diagnosis:
    """The evidence counts from 0, in the code's own qubits and checks. Sentences count from 1."""

    kind: str
    """One of `KINDS`."""
    title: str
    sentence: str
    _: KW_ONLY
    qubits: tuple[int, ...] = ()
    checks: tuple[int, ...] = ()
    """For a tie, those whose product is split: none for a logical operator. Otherwise, those that stay frustrated."""
    steps: range = range(0)
    period: int | None = None
    operator: np.ndarray | None = None
    """A Pauli for each qubit: the operator that is split, the mistake on a trapping set, error × estimate, or
    one that lies inside a stopping set."""
    stabilizers: tuple[tuple[int, ...], ...] = ()
    """For a tie, every split stabilizer that BP is stuck on, each as the checks whose product it is."""
    split_error: np.ndarray | None = None
    """For a tie, the error that splits them: the true one, or a likely one if only the syndrome is known."""
    settles_at: int | None = None
    """For an unmatched run of plain BP, the iteration at which it matches the syndrome if it is left to run."""
    followed_to: int | None = None
    """How many iterations it was allowed, to find that out. None if it was not left to run."""
    trap: tuple[int, int] | None = None
    """The kind (a, b), as `traps` counts it, of the `operator`. Without one, of a tight trap that holds the error."""


def diagnose(trace: Trace, *, max_iterations: int | None = None) -> Diagnosis:
    """Say why the run failed, or how it succeeded.

    An unmatched run of plain BP may be only slow, so it is left to run: 100 times as long and at least 10,000
    iterations, but for no more than about a second's work, or `max_iterations`.

    Args:
        trace: The run.
        max_iterations: The most iterations to leave it for. With 0 it does not go on.

    Returns:
        A `kind`, a `title`, a `sentence`, and the evidence.

    >>> from explorer import Case
    >>> diagnosis = diagnose(Case("five-qubit", error="IIIYI", p=0.1).run())
    >>> diagnosis.kind, diagnosis.period, diagnosis.settles_at
    ('oscillation', 2, None)
    """
    if verdict := outside_verdict(trace):
        return _about_residual(*verdict, trace)
    if trace._record.peels and trace.outcome in ("logical", "unmatched") and (halted := _stopped(trace)):
        return halted
    if trace.outcome == "logical":
        return _with_trap(_logical(trace), trace)
    if trace.matched:
        return _broken_tie(trace) or _success(trace)
    if trace._record.peels:
        found = Diagnosis("unexplained", "Not peeled", "There is no stopping set: peeling would fill every hole.")
    else:
        stall = Stall(trace)
        motion = _motion(stall)
        found = _with_trap(_tie(stall, motion) or _trapped(stall, motion) or motion, trace)
    limit, settles_at, outcome = left_to_run(trace, max_iterations)
    if limit is None:
        return found
    if settles_at is None:
        sentence = f"{found.sentence} Left to run, it still has no match after {limit:,} iterations."
        return replace(found, sentence=sentence, followed_to=limit)
    ending = {"matched": "", "logical": ", but with a logical error"}.get(outcome, " and corrects the error")
    sentence = f"{found.sentence} Left to run, it matches the syndrome at iteration {settles_at:,}{ending}."
    return replace(found, title="Slow, not stuck", sentence=sentence, settles_at=settles_at, followed_to=limit)


def left_to_run(trace: Trace, most: int | None = None) -> tuple[int | None, int | None, str]:
    """The iterations allowed, the one that matches, and the outcome. Only unmatched plain BP is run on."""
    limit = long_run(trace.code, trace.iterations, most)
    if trace.matched or trace.interventions or limit <= trace.iterations:
        return None, None, trace.outcome
    try:
        with unasked():
            iterations, outcome = run_on(trace, limit)
    except CutShort as cut:
        limit = two_digits(cut.args[0])
        return limit if limit > trace.iterations else None, None, trace.outcome
    except InputError:  # A typed formula breaks later on, or its weights run out.
        return None, None, trace.outcome
    return limit, None if outcome == "unmatched" else iterations, outcome


def unsettled_qubits(trace: Trace) -> np.ndarray:
    """The indices of the qubits where the trouble is.

    Those on which BP stays unsure or keeps changing its mind; in a rescued run, as BP first got stuck. After a logical
    error, those on which the estimate is wrong. None after a plain success.
    """
    if trace.outcome == "logical" and trace.error is not None:
        return np.flatnonzero(trace.estimate != trace.error)
    if trace.matched and not trace.interventions:
        return np.zeros(0, np.int64)
    return Stall(trace).unsettled


def _stopped(trace: Trace) -> Diagnosis | None:
    if not (found := stopping_set(trace)):
        return None
    held = "" if found.operator is None else f" They hold {found.inside(trace.code)}."
    sentence = f"{found.opening(trace.code)}{held} {found.stakes()}"
    if trace.matched:
        sentence += " This answer fits, but it is one of the wrong ones."
    steps, qubits, checks = range(trace.iterations, trace.iterations + 1), _ints(found.qubits), _ints(found.checks)
    return Diagnosis(
        "stopping-set", "Stopping set", sentence, qubits=qubits, checks=checks, steps=steps, operator=found.operator
    )


def _motion(stall: Stall) -> Diagnosis:
    qubits, checks, beliefs = stall.unsettled, stall.checks, stall.beliefs
    guesses, where = stall.guesses[-WINDOW:], _names(stall.trace, qubits)
    unexplained = Diagnosis("unexplained", "No clear pattern", "", steps=stall.steps)
    found = replace(unexplained, qubits=_ints(qubits), checks=_ints(checks))
    if len(guesses) < 4:
        return replace(unexplained, sentence="The last round is too short to show a pattern in what BP does.")
    period = next((p for p in range(1, len(guesses) // 2 + 1) if np.array_equal(guesses[p:], guesses[:-p])), None)
    if period == 1 and np.ptp(beliefs[len(beliefs) // 3 :], axis=0).max() < STILL:
        missed = listing([check_name(stall.trace.code, check) for check in checks], 4)
        sentence = f"BP’s beliefs have all but stopped moving, yet the guess leaves {missed} frustrated."
        return replace(found, kind="fixed-point", title="Fixed point", sentence=sentence)
    if period and period > 1:
        sentence = f"BP goes round in circles: its guess on {where} repeats every {period} iterations."
    elif period := _rough_period(beliefs[:, qubits]):
        sentence = f"BP’s beliefs on {where} swing back and forth about every {period} iterations."
    elif period := _flare_period(stall):
        sentence = f"BP wavers on {where}, and the trouble flares across the code about every {period} iterations."
    else:
        sentence = f"No tie, cycle or trapping set was found: {_WANDERING}"
        return replace(unexplained, sentence=sentence)
    return replace(found, kind="oscillation", title="Oscillation", sentence=sentence, period=period)


def _trapped(stall: Stall, motion: Diagnosis) -> Diagnosis | None:
    """What holds a fixed point, or what BP keeps getting wrong while it wanders."""
    fixed, code = motion.kind == "fixed-point", stall.trace.code
    mistake = None if motion.kind == "oscillation" else trapping_set(stall, fixed=fixed)
    if mistake is None:
        return None
    qubits, checks = np.flatnonzero(mistake), np.flatnonzero(code.syndrome(mistake))
    found = replace(motion, qubits=_ints(qubits), checks=_ints(checks), operator=mistake)
    trap = f"{_names(stall.trace, qubits)}, a ({len(qubits)}, {len(checks)}) trapping set"
    if fixed:
        capped = " Its priors are so sure that its messages there reach their cap, which may be the cause."
        return replace(found, sentence=f"{motion.sentence} It is wrong on {trap}.{capped * is_capped(stall, qubits)}")
    sentence = (
        f"BP does not settle, but in most of its last {len(stall.steps)} iterations it is wrong on each of {trap}."
    )
    if is_firmly_held(code, mistake):
        return replace(found, kind="trapped", title="Trapping set", sentence=sentence)
    sentence += f" Most of their edges lead to {check_word(code)}s that object, so the set alone may not be the cause."
    return replace(found, kind="trapped", title="Loose trapping set", sentence=sentence)


def _with_trap(found: Diagnosis, trace: Trace) -> Diagnosis:
    """A trap is named only if it is a small part of the code, since on a tiny one every error lies in some trap."""
    own, room = found.operator is not None, min(MOST_TRAPPED, trace.code.n // 4)
    if (flips := found.operator if own else trace.error) is None:
        return found
    trap = trap_around(trace.code, flips, min(room, int(np.count_nonzero(flips)) if own else _LARGEST_HOLDER))
    if trap is None or (not own and trap[1] >= len(trap[0])):
        return found
    kind = len(trap[0]), trap[1]
    if own:
        said = f" Those {qubit_word(trace.code)}s form a {kind} trap." * (f"{kind}" not in found.sentence)
        return replace(found, sentence=found.sentence + said, trap=kind)
    if found.sentence.endswith(_WANDERING):
        found = replace(found, title="Inside a trap", sentence=_WANDERING)
    names = listing([qubit_name(trace.code, qubit) for qubit in trap[0]], _LARGEST_HOLDER)
    return replace(found, sentence=f"{found.sentence} The error lies inside a {kind} trap: {names}.", trap=kind)


def _flare_period(stall: Stall) -> int | None:
    """The spacing of the bursts of frustration, if there are three or more and they come evenly."""
    flaring = stall.counts > max(stall.counts.max() / 2, 3 * stall.counts[stall.calm].max())
    gaps = np.diff(np.flatnonzero(flaring[1:] & ~flaring[:-1]))
    return round(gaps.mean()) if len(gaps) > 1 and gaps.max() <= 1.5 * gaps.min() else None


def _rough_period(beliefs: np.ndarray) -> int | None:
    """The first lag at which the beliefs come back close to themselves, after having swung away."""
    swings = (beliefs - beliefs.mean(axis=0)).reshape(len(beliefs), -1)
    power, lags = (swings**2).mean(), range(len(swings) // 2 + 2)
    if not power:
        return None
    likeness = [1 - ((swings[lag:] - swings[: len(swings) - lag]) ** 2).mean() / (2 * power) for lag in lags]
    peaks = (lag for lag in lags[2:-1] if likeness[lag] >= max(likeness[lag - 1], likeness[lag + 1], 0.75))
    return next((lag for lag in peaks if min(likeness[:lag]) < 0), None)


def _tie(stall: Stall, motion: Diagnosis) -> Diagnosis | None:
    """A tie explains the failure if BP is torn all over the operator, and half the frustration or more lies there.

    Where its flares hide that, it does so if BP finishes promptly once the tie is broken.
    """
    trace = stall.trace
    error = _likely_error(stall) if trace.error is None else merged(trace, trace.error)
    torn, proof = [], ""
    for splits in _splits(stall, error):
        torn.append(tied := [split for split in splits if _is_torn(stall, error, split.operator)])
        if _holds_the_frustration(stall, tied):
            break
    else:
        tied = next(filter(None, torn), [])
        finish = tied and finish_if_broken(trace, error, [split.operator for split in tied])
        if not finish:
            return None
        whose = "each" if len(tied) > 1 else "it"
        proof = f" Told the truth about one {qubit_word(trace.code)} of {whose}, BP finishes by iteration {finish}."
    more = f" The same holds for {len(tied) - 1} more." if len(tied) > 1 else ""
    stakes = "" if tied[0].checks else " Only one of them is right, and the syndrome cannot say which."
    sentence = f"{_split_words(trace, error, tied[0])}, and BP has not chosen.{stakes}{more}{proof}"
    title = "Symmetric tie" if tied[0].checks else "Logical tie"
    return replace(_about_tie("tie", title, sentence, tied, error, stall.steps), period=motion.period)


def _splits(stall: Stall, error: np.ndarray) -> Iterator[list[Split]]:
    """Single checks, then their products, then logical operators. Each is sought only if the last explain nothing."""
    code, beliefs = stall.trace.code, stall.beliefs.mean(axis=0)
    yield split_checks(code, error, stall.priors)
    yield split_products(code, error, stall.priors, stall.unsettled)
    logicals = split_logicals(code, error, stall.priors, beliefs)
    yield [split for split in logicals if is_level(beliefs, error, stall.priors, split)]


def _is_torn(stall: Stall, error: np.ndarray, operator: np.ndarray) -> bool:
    support = np.flatnonzero(operator)
    left = stall.guesses[:, support][stall.calm] ^ error[support]
    decided = ~left.any(axis=1) | (left == operator[support]).all(axis=1)
    return bool(decided.mean() < 0.5 and np.isin(support, stall.unsettled).mean() > 0.8)


def _holds_the_frustration(stall: Stall, tied: list[Split]) -> bool:
    code = stall.trace.code
    covered = sum((split.operator > 0 for split in tied), np.zeros(code.n, np.float32))
    return bool(tied) and stall.frustration[code.sparse @ covered > 0].sum() >= stall.frustration.sum() / 2


def _likely_error(stall: Stall) -> np.ndarray:
    """A stand-in for an unknown error: OSD's solution from the mean beliefs. No error, if that is out of reach."""
    code, settings = stall.trace.code, stall.trace._record.settings
    (graph,) = graphs_for(code, "bp2" if code.classical else "bp4", stall.priors, merge_twins=settings.merge_twins)
    if graph.checks > _MOST_CHECKS_SOLVED:
        return np.zeros(code.n, np.uint8)
    beliefs, priors = (table[graph.qubits, : graph.values] for table in (stall.beliefs.mean(axis=0), stall.priors))
    if isinstance(graph := from_the_likeliest(graph, stall.priors), RelabelledGraph):
        beliefs, priors = graph.relabelled(beliefs), graph.relabelled(priors)
    order = faults_of(graph)[np.argsort(-beliefs[:, 1:].ravel(), kind="stable")]
    syndromes = left_to_explain(graph, stall.trace.syndrome)[None, graph.rows]
    costs = -np.log(np.maximum(priors, 1e-30))
    return graph.as_paulis(solve_in_order(graph, syndromes, order[None], costs=costs[None])[0][0])


def _broken_tie(trace: Trace) -> Diagnosis | None:
    """A success that first held the two sides of a split operator equal, with no strategy to part them."""
    if trace.error is None or trace.interventions or trace.iterations <= _SHORTEST_HELD_TIE or trace._record.peels:
        return None
    code, error, priors = trace.code, merged(trace, trace.error), model_priors(trace)
    beliefs = trace.steps(1, readable_steps(trace) + 1).beliefs
    early = beliefs[:_SHORTEST_HELD_TIE].mean(axis=0)
    for split in split_checks(code, error, priors) + split_logicals(code, error, priors, early):
        support = np.flatnonzero(split.operator)
        ours, theirs = (
            np.sort(np.log(np.maximum(beliefs[:, support, side[support]], 1e-300)), axis=1)
            for side in (error, error ^ split.operator)
        )
        level = np.abs(ours - theirs).max(axis=1) < 1e-3
        held = len(level) if level.all() else int(level.argmin())
        if held >= _SHORTEST_HELD_TIE:
            name = check_name(code, split.checks[0]) if split.checks else logical_words(code)
            sentence = (
                f"The error splits {name} evenly. BP held both halves level for {held}"
                f"{' or more' * bool(level.all())} iterations, until a slight difference grew and broke the tie."
            )
            return _about_tie("broken-tie", "Lucky tie-break", sentence, [split], error, range(1, held + 1))
    return None


def _split_words(trace: Trace, error: np.ndarray, split: Split) -> str:
    code, operator = trace.code, split.operator
    sides = [_spelled(code, side * (operator > 0)) for side in (error, error ^ operator)]
    both = f"{sides[0]} and {sides[1]}" if len(sides[0]) + len(sides[1]) < 32 else "its two halves"
    return f"{'A likely' if trace.error is None else 'The'} error splits {split.name(code)}: {both} are equally likely"


def _about_tie(kind: str, title: str, sentence: str, tied: list[Split], error: np.ndarray, steps: range) -> Diagnosis:
    (operator, checks), stabilizers = tied[0], tuple(split.checks for split in tied if split.checks)
    found = Diagnosis(kind, title, sentence, qubits=_ints(np.flatnonzero(operator)), checks=checks, steps=steps)
    return replace(found, operator=operator, stabilizers=stabilizers, split_error=error)


def _logical(trace: Trace) -> Diagnosis:
    assert trace.error is not None
    code, residual = trace.code, residuals(trace, trace.estimate)
    sentence = (
        f"The estimate fits every {check_word(code)}, but it differs from the error by {logical_words(code)}, "
        f"of weight {np.count_nonzero(residual)}."
    )
    if is_split(merged(trace, trace.error), residual, model_priors(trace)):
        sentence += " The two are equally likely: it was a tie, and the decoder picked the wrong side."
    return _about_residual("logical", "Logical error", sentence, trace)


def _success(trace: Trace) -> Diagnosis:
    title, sentence = {
        "matched": (
            "Syndrome matched",
            f"The estimate fits every {check_word(trace.code)}. Without the error, nothing more can be said.",
        ),
        "exact": ("Exact success", "The estimate is the error itself."),
        "degenerate": (
            "Degenerate success",
            "The estimate differs from the error, but flips no observable."
            if trace.code.classical
            else "The estimate differs from the error only by a stabilizer, which does no harm.",
        ),
    }[trace.outcome]
    return _about_residual("success", title, sentence, trace)


def _about_residual(kind: str, title: str, sentence: str, trace: Trace) -> Diagnosis:
    found = Diagnosis(kind, title, sentence, steps=range(trace.iterations, trace.iterations + 1))
    residual = None if trace.error is None else residuals(trace, trace.estimate)
    if residual is None or not residual.any() or kind == "unexplained":
        return found
    return replace(found, qubits=_ints(np.flatnonzero(residual)), operator=residual)


def _names(trace: Trace, qubits: np.ndarray) -> str:
    if len(qubits) > 5:
        return f"{len(qubits):,} {qubit_word(trace.code)}s"
    return listing([qubit_name(trace.code, qubit) for qubit in qubits])


def _spelled(code: Code, error: np.ndarray) -> str:
    names = (qubit_name(code, qubit) for qubit in np.flatnonzero(error).tolist())
    return " ".join(names) or "no error" if code.classical else paulis.sparse_text(error)


def _ints(numbers: Iterable[int]) -> tuple[int, ...]:
    return tuple(map(int, numbers))
