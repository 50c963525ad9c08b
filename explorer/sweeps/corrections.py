"""What earlier releases counted wrongly, and which stored counts that touches.

A task names the corrections that bear on it, and they are part of its identity. So an earlier release's row is another
point wherever one bears, and is never added to. Every other row resumes.
"""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from explorer.codes import paulis
from explorer.codes.catalogue import catalogue_code, in_catalogue
from explorer.codes.circuits import may_exclude
from explorer.codes.code import Code, changed
from explorer.codes.models import circuit_at
from explorer.codes.noise import channel, noise_of, read_noise
from explorer.codes.twins import twins_of
from explorer.decoders.spec import Spec
from explorer.errors import Advice, InputError, Remedy
from explorer.sweeps.outside_identity import first_probes_are_weak
from explorer.sweeps.tallies import Task

_NAME_OF_A_MODEL = re.compile(r"(?i)\.(?:stim|npz|json|mat)|detector error model")
_NAME_OF_PREDICTIONS = re.compile(r"^predictions|\.\w+$")
_UNCHECKED = Advice(
    "An earlier release made these counts. It miscounted circuits whose faults exclude each other, priors above 1/2, "
    "and matrices that came with priors or observables. Only the code can tell if this is such a case.",
    Remedy("code", when="To find out"),
)


@dataclass(frozen=True)
class Correction:
    bears_on: Callable[[Code, Task], bool]
    fault: str
    """Why counts made without it cannot be trusted."""
    mark: Callable[[Code], str] | None = None
    """What a task that has it says. None if the task is told apart in another way."""


def exclusive_mark(code: Code) -> str:
    """A circuit and its model have one fingerprint, though their shots differ."""
    return f"exclusive:{hashlib.sha256(str(code.circuit).encode()).hexdigest()[:12]}"


def former_code(code: Code) -> Code:
    """As an earlier release read a matrix's file: with no observables."""
    return code if code.circuit is not None or code.sparse_observables is None else changed(code, observables=None)


def former_decoder(decoder: str) -> str:
    """As version 0.1 ran it, when HiGHS broke the ties of `paths`."""
    return re.sub(r"\+paths(?=\+|$)", "+paths:select=highs", decoder)


def fingerprints_of(code: Code) -> tuple[str, ...]:
    """Those that its stored rows may have."""
    return code.fingerprint, former_code(code).fingerprint


def _draws_exclusive_faults(code: Code, task: Task) -> bool:
    drawn = task.weight is None and not task.recorded and code.circuit is not None
    # Most circuits are settled by their text, which spares stim a model for each rate.
    return (
        drawn
        and may_exclude(str(circuit_at(code, task.p)))
        and noise_of(code, task.p, task.noise).dependence is not None
    )


def _assumes_likely_errors(code: Code, task: Task) -> bool:
    if task.outside:
        return False
    bp, p = _assumed(task)
    if p and code.base_p and code.priors is not None and code.priors.max() * max(p / code.base_p, 1) < 0.25:
        return False  # Spares stim a model for each rate.
    rates = channel(code, p, task.noise)
    if rates[:, 0].min() >= 0.5:
        return False
    rates = twins.merged_channel(rates) if (twins := twins_of(code)) and "twins=apart" not in task.decoder else rates
    if bp == "bp2":
        return bool((rates[:, [paulis.X, paulis.Z]] + rates[:, [paulis.Y]] > 0.5).any())
    return bool(rates.argmax(axis=1).any())


def _was_weakly_probed(code: Code, task: Task) -> bool:
    of_a_file = task.recorded and _NAME_OF_PREDICTIONS.search(task.decoder)  # Those are known by their bits.
    return task.outside and not of_a_file and first_probes_are_weak(code, task.p, task.noise)


def _assumed(task: Task) -> tuple[str, float | None]:
    """The kind of BP, and the rate that it is told."""
    with suppress(InputError):  # A file can be read without its strategies.
        spec = Spec.read(task.decoder)
        return spec.bp, spec.settings.p or task.p
    return re.split(r"[:+]", task.decoder)[0], task.p


CORRECTIONS = (
    Correction(
        _draws_exclusive_faults,
        "it drew the circuit’s faults independently, though some exclude each other",
        exclusive_mark,
    ),
    Correction(
        _assumes_likely_errors,
        "it mishandled priors above 1/2, and its failures may now be decoded",
        lambda _: "likely",
    ),
    Correction(
        lambda code, task: task.fingerprint != code.fingerprint,
        "it left out the observables that came with the matrix",
    ),
    Correction(
        lambda code, task: task.has_twins and not twins_of(code),
        "it took two bits with equal columns for one fault",
    ),
    Correction(
        _was_weakly_probed,
        "at so low a rate it could take another outside decoder for this one, and add their counts together",
    ),
)


def corrected(task: Task, code: Code, probes: tuple[str, ...]) -> Task:
    """A task that is about to be counted, with its marks. An outside decoder brings that of its `probes`."""
    marks = tuple(one.mark(code) for one in CORRECTIONS if one.mark and one.bears_on(code, task)) + probes
    return replace(
        task, corrections=marks, checked=bool(marks or read_noise(task.noise).tells) or _needs_its_code(task)
    )


def _needs_its_code(task: Task) -> bool:
    """Whether only its code can tell if a correction bears. Today's rows of that kind are marked as checked."""
    if in_catalogue(task.code_name):
        return False
    p = _assumed(task)[1]
    return p is None or p > 0.5 or task.outside or task.has_twins or bool(_NAME_OF_A_MODEL.search(task.code_name))


def outdated(task: Task, code: Code | None) -> tuple[str, ...]:
    """A note for each reason to distrust a stored point."""
    if task.checked:
        return ()
    if code is None:
        if _needs_its_code(task):
            return (_UNCHECKED,)
        if not in_catalogue(task.code_name) or not (task.outside or (_assumed(task)[1] or 0) > 0.5):
            return ()
    with suppress(InputError):  # A row may name a rate or a catalogue code that there cannot be.
        code = code or catalogue_code(task.code_name)
        if task.fingerprint in fingerprints_of(code):
            opening = f"An earlier release’s counts of {task.decoder} on {task.code_name} cannot be trusted"
            return tuple(f"{opening}: {one.fault}." for one in CORRECTIONS if one.bears_on(code, task))
    return ()


def of_another_reading(task: Task, code: Code) -> tuple[str, ...]:
    """For a stored point whose file now gives another code. Earlier releases could drop a row, or take the dual."""
    same_file = task.code_name == code.name[:200] and "." in code.name and not in_catalogue(code.name)
    if not same_file or task.fingerprint in (code.fingerprint, former_code(code).fingerprint):
        return ()
    return (
        f"Some counts are of another code than {code.name} gives now. It changed, or an earlier release misread it.",
    )
