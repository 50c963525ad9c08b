"""What each set-up control does to a case."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from explorer.cases.case import Case, Changes, erasures_of, priors_of, recorded_case, struck, with_erasures
from explorer.cases.inputs import read_erased, read_priors, real_array
from explorer.codes import paulis
from explorer.codes.catalogue import CATALOGUE, catalogue_code, catalogue_name, with_extra_checks
from explorer.codes.code import Code
from explorer.codes.noise import Erasures, Gaussian, noise_of, read_noise
from explorer.codes.overcomplete import factors_of, measured_count, split_name, with_extra_bits
from explorer.decoders.spec import read_strategy
from explorer.engine.graphs import graphs_for
from explorer.engine.settings import Settings
from explorer.errors import InputError, quote
from explorer.strategies.manual import Move
from explorer.support.options import build, changed_options
from explorer.support.random import MAX_SEED
from explorer.ui.common.circuit_choices import resized, with_choice
from explorer.ui.stepper.bases import carried
from explorer.ui.stepper.recorded_shots import go_to, shot_like

_USUAL_P = 0.1
_CIRCUIT_P = 0.005
_ERASURE_P = 0.3
_EXPECTED_HITS = 12
"""A new code starts at a rate that hits about this many qubits at most, or at 0.01."""


def edit(case: Case, field: str, value: str) -> Case:
    """`bp.NAME` is an option of BP, `strategy.I` the I-th strategy, and `strategy.I.NAME` one of its options."""
    owner, _, detail = field.partition(".")
    if owner not in _EDITS:
        raise InputError(f"There is no control {quote(field)}. Reload the page.")
    return _EDITS[owner](case, value.strip(), *detail.split(".") if detail else ())


def with_code(case: Case, code: Code) -> Case:
    """The same decoder and noise if they fit the new code, and a fresh error."""
    p = None if code.priors is not None else min(case.p or _USUAL_P, max(round(_EXPECTED_HITS / code.n, 2), 0.01))
    if code.base_p is not None:
        usual = case.p if case.code.base_p is not None and case.p else _CIRCUIT_P
        p = usual if catalogue_name(code) else code.base_p
    noise = case.noise if code.classical == case.code.classical else None
    if case.noise.startswith("erasure") and code.priors is None:
        noise, p = case.noise, case.p or _ERASURE_P
    elif read_noise(case.noise).tells and (code.priors is not None or not code.classical):
        noise = None
    spec = case._record.spec
    if case.code.classical and not code.classical:  # BP2 was forced, not chosen.
        spec = replace(spec, bp="bp4")
    for decoder in (str(spec), str(replace(spec, strategies=()))):
        with suppress(InputError):
            return random_error(Case(code, p=p, noise=noise, decoder=decoder, seed=case.seed))
    return random_error(Case(code, p=p, noise=noise, seed=case.seed))


def random_error(case: Case) -> Case:
    """The next shot in which something happens."""
    case = case.replace(p=_ERASURE_P) if case.p is None and case.code.priors is None else case
    noise, erasing = noise_of(case.code, case.p, case.noise), case.noise.startswith("erasure")
    if not erasing and case.erased:  # Erasures by hand stay.
        return case.replace(error=None, shot=(case.shot + 1) % MAX_SEED, moves=())
    for shots in np.arange(1, 257, dtype=np.int64).reshape(-1, 16) + case.shot % (MAX_SEED - 300):
        errors, told = noise.draw_told(case.seed, shots)
        for row, shot in enumerate(shots):
            if errors[row].any():
                return case.replace(error=errors[row], erased=told[row].erased, shot=int(shot), moves=())
    lone = np.zeros(case.code.n, np.uint8)  # Errors are too rare at this rate to wait for.
    lone[shot % case.code.n] = 1 + np.argmax(noise.channel[0, 1:])
    return case.replace(error=lone, erased=lone > 0 if erasing else None, shot=int(shot), moves=())


def change_qubit(case: Case, qubit: int, letter: str = "") -> Case:
    """Give a qubit's error this letter, or with none, the next that the noise can make. "?" toggles its erasure."""
    code = case.code
    if letter == "?" or (case.noise == "erasure" and not letter):
        return with_erasures(case, erasures_of(case) ^ (np.arange(code.n) == qubit))
    if case.received is not None and case.noise == "awgn":
        return case.replace(received=real_array(case.received) * np.where(np.arange(code.n) == qubit, -1, 1), moves=())
    if case.received is not None:
        return case.replace(received=toggled(case.received, qubit), moves=())
    error = np.zeros(code.n, np.uint8) if case.error is None else case._record.error.copy()
    if letter:
        error[qubit] = paulis.read_error(letter, 1, classical=code.classical)[0]
    else:
        possible = read_noise(case.noise).letters
        error[qubit] = next((pauli for pauli in possible if pauli > error[qubit]), 0)
    return case.replace(error=error, moves=())


def _noise(case: Case, text: str) -> Case:
    """The same error if it can be kept. When erasures begin, they fall on it."""
    old, new, word = read_noise(case.noise), read_noise(text), case._record.word
    changes: Changes = {"noise": text, "p": case.p or (_ERASURE_P if case.code.priors is None else None)}
    if word is not None and isinstance(old, Gaussian) != isinstance(new, Gaussian):
        changes["received"] = 1 - 2.0 * word if isinstance(new, Gaussian) else word
    if isinstance(new, Erasures) and case.error is not None:
        changes["erased"] = erasures_of(case) | (case._record.error > 0) & (new.share == 1 or not case.erased)
    elif isinstance(new, Erasures) or isinstance(old, Erasures):
        changes["erased"] = erasures_of(case) if isinstance(new, Erasures) else None
    return case.replace(**changes)


def _error(case: Case, text: str) -> Case:
    """Under pure erasure, the qubits that it strikes are erased with it."""
    case = _input("error", case, text)
    return case.replace(erased=struck(case)) if case.noise == "erasure" else case


def toggled(bits: str, index: int) -> str:
    return f"{bits[:index]}{1 - int(bits[index])}{bits[index + 1 :]}"


def flipped_check(code: Code, bits: str, check: int) -> str:
    """Extra checks follow the measured ones, so one of them is flipped by flipping its first factor."""
    measured = toggled(bits[: measured_count(code)], (factors_of(code, check) or [check])[0])
    return paulis.bits_text(with_extra_bits(code, np.array(list(measured), np.uint8)))


def add_move(case: Case, step: int, move: str) -> Case:
    """The run branches at `step`, so later moves go."""
    if objection := objection_to_move(case, f"{step}:{move}"):
        raise InputError(objection)
    kept = [text for text in case.moves if Move.read(text, case.code).step <= step]
    return case.replace(moves=(*kept, f"{step}:{move}"))


def objection_to_move(case: Case, move: str) -> str | None:
    priors = np.full((case.code.n, 4), 0.25) if case.erased and not case.code.classical else priors_of(case)
    return Move.read(move, case.code).objection(graphs_for(case.code, case._record.spec.bp, priors), priors)


def with_possible_moves(case: Case) -> Case:
    moves = tuple(move for move in case.moves if not objection_to_move(case, move))
    return case if moves == case.moves else case.replace(moves=moves)


def remarks(field: str, before: Case, after: Case) -> Iterator[str]:
    """What an edit could not keep."""
    for objection in dict.fromkeys(filter(None, (objection_to_move(after, move) for move in after.moves))):
        yield f"A move is dropped. {objection}"
    if field == "one-basis" and before.code.m < after.code.m and not before._record.recording:
        if before.error is None:
            yield "That shot does not say what the other detectors saw, so this is a new one. Back returns to it."
        else:
            yield "The same shot, with faults that fire the detectors you had just as before."


def _family(case: Case, family: str) -> Case:
    return with_code(case, catalogue_code(CATALOGUE[family].example if family in CATALOGUE else family))


def _argument(case: Case, argument: str) -> Case:
    return with_code(case, with_extra_checks(resized(case.code, argument), split_name(case.code.name)[1] or ""))


def _overcomplete(case: Case, weight: str) -> Case:
    """The same shot, on another graph."""
    code = with_extra_checks(case.code, weight)
    if recording := case._record.recording:
        return shot_like(case, recording.for_basis(code), case.shot, code)
    if case.syndrome is None:
        return case.replace(code=code, moves=())
    return case.replace(code=code, syndrome=case.syndrome[: measured_count(code)], moves=())


def _one_basis(case: Case, value: str) -> Case:
    """The same shot, wherever it can be told in the new detectors."""
    code = with_choice(case.code, "one-basis", value)
    if recording := case._record.recording:
        return shot_like(case, recording.for_basis(code), case.shot, code)
    if code == case.code:
        return case
    if same := carried(case, code):
        return same
    return random_error(Case(code, p=case.p, decoder=case.decoder, seed=case.seed, shot=case.shot))


def _base_p(case: Case, value: str) -> Case:
    code = with_choice(case.code, "base-p", value)
    p = (case.p or code.base_p) if value else None
    if recording := case._record.recording:
        return recorded_case(recording, case.shot, code, p=p, decoder=case.decoder, seed=case.seed)
    return case.replace(code=code, p=p)


def _input(name: str, case: Case, text: str) -> Case:
    return case.replace(**{name: text}, moves=())


def _bp(case: Case, value: str, option: str | None = None) -> Case:
    spec = case._record.spec
    if option is None:
        return case.replace(decoder=str(replace(spec, bp=value)))
    given = {name: text for name, text in (changed_options(spec.settings) | {option: value}).items() if text}
    return case.replace(decoder=str(replace(spec, settings=build(Settings, spec.bp, given))))


def _strategy(case: Case, value: str, place: str, option: str | None = None) -> Case:
    chain, index = list(case._record.spec.strategies), int(place)
    if option is None:
        chain[index : index + 1 if value else None] = [read_strategy(value)] if value else []
    else:
        given = {name: text for name, text in (changed_options(chain[index]) | {option: value}).items() if text}
        chain[index] = build(type(chain[index]), chain[index].name, given)
    return case.replace(decoder=str(replace(case._record.spec, strategies=tuple(chain))))


_EDITS: dict[str, Callable[..., Case]] = {
    "code": _family,
    "argument": _argument,
    "one-basis": _one_basis,
    "overcomplete": _overcomplete,
    "base-p": _base_p,
    "recorded": go_to,
    "error": _error,
    "erased": lambda case, text: with_erasures(case, read_erased(case.code, text)),
    "received": partial(_input, "received"),
    "syndrome": lambda case, text: _input("syndrome", case, text or "0" * case.code.m),
    "random": lambda case, _: random_error(case),
    "clear": lambda case, _: case.replace(error="I", erased=case.erased and "none", moves=()),
    "noise": _noise,
    "share": lambda case, text: _noise(case, f"erasure:{text}"),
    "slide": lambda case, text: case.replace(p=text),
    "p": lambda case, text: case.replace(p=text or None),
    "seed": lambda case, text: case.replace(seed=text or 0),
    "shot": lambda case, text: case.replace(shot=text or 0),
    "priors": lambda case, text: case.replace(priors=read_priors(case.code, text.replace(";", " ").split())),
    "decoder": lambda case, text: case.replace(decoder=text),
    "bp": _bp,
    "strategy": _strategy,
    "undo": lambda case, _: case.replace(moves=case.moves[:-1]),
}
