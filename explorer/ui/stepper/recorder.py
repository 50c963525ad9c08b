"""Drives a real page with no browser, and takes down what it shows as the parts of a recording."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from explorer.cases.case import Case, erasures_of, with_erasures
from explorer.codes import paulis
from explorer.codes.names import qubit_name
from explorer.codes.noise import read_noise
from explorer.ui.common.protocol import Update
from explorer.ui.stepper import frames
from explorer.ui.stepper.page import StepperPage
from explorer.ui.stepper.recording import Part, Recording, recorded_frames, some_frames
from explorer.ui.stepper.store import Store

_PARTS_IN_A_FILE = 8


def first_frames(store: Store, marks: int) -> set[int]:
    """The frames to make within a budget. Each costs its marks, and 200 more for its words."""
    playback = store.playback
    most, index = marks // (frames.marks_in_a_frame(playback) + 200), playback.index(store.position)
    return some_frames(playback, most, *range(index, min(index + max(most // 2, 1), playback.count)))


def merged(updates: Iterable[Update]) -> dict[str, Any]:
    whole: dict[str, Any] = {"regions": {}}
    for one in updates:
        whole |= {**one, "regions": whole["regions"] | dict(one.get("regions", {}))}
    return whole


class RecordedPage(StepperPage):
    """Its updates hold no frames, since `part` adds those that are wanted."""

    def part(self, made: Collection[int], apart: Recording | None = None) -> Part:
        self._sent.clear()
        update = merged(self.updates())
        update = {key: value for key, value in update.items() if key not in ("history", "notice", "keep", "pictures")}
        if "rule-scan" in update["regions"]:  # Nobody will be there to finish the bars.
            update["regions"]["rule-scan"] = self._rule.scan(math.inf)
        update["regions"] = {name: self.shown(name, html) for name, html in update["regions"].items()}
        return {"update": update, "app": self.app_link(), "moves": {}} | self.frames(made, apart)

    def frames(self, made: Collection[int], apart: Recording | None) -> Part:
        return recorded_frames(self.store.playback, made, apart)

    def shown(self, name: str, html: str) -> str:
        """Nobody can step in, or select a node."""
        return "" if name in ("moves", "changer") else html

    def app_link(self) -> str:
        return f"?{self.store.link()}"

    def _picture(self, index: int) -> Update:
        return {}

    def _lines(self) -> Update:
        return {}


def error_key(family: str, case: Case) -> str:
    """The alias under which the browser looks for an error that has been clicked in."""
    return f"{family}#{error_letters(case)}"


def clicked(case: Case) -> np.ndarray:
    """The error that clicks change. Under pure erasure a click erases, so an X stands for each erased qubit."""
    if case.noise == "erasure":
        return erasures_of(case).astype(np.uint8)
    return np.zeros(case.code.n, np.uint8) if case.error is None else case._record.error


def with_clicked(case: Case, error: np.ndarray) -> Case:
    return with_erasures(case, error > 0) if case.noise == "erasure" else case.replace(error=error, moves=())


def error_letters(case: Case) -> str:
    return paulis.sparse_text(error) if (error := clicked(case)).any() else ""


def flipping(family: str, case: Case) -> dict[str, Any]:
    """What the browser needs to tell which error a click asks for."""
    letters = "".join(paulis.LETTERS[pauli] for pauli in read_noise(case.noise).letters)
    found = {"family": family, "error": error_letters(case), "letters": letters, "qubits": case.code.n}
    return found | {"letters": "X", "holes": qubit_name(case.code, 0)[0]} if case.noise == "erasure" else found


def add_in_groups(recording: Recording, parts: Sequence[tuple[Part, Sequence[str]]]) -> None:
    for start in range(0, len(parts), _PARTS_IN_A_FILE):
        group = parts[start : start + _PARTS_IN_A_FILE]
        recording.add([part for part, _ in group], [aliases for _, aliases in group])
