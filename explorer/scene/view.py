"""How a case is being looked at: the position in its run, and the viewing options. Both live in the link."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields

from explorer.codes.code import Code
from explorer.engine.graphs import qubit_name
from explorer.errors import InputError, quote, unknown
from explorer.support.options import build, changed_options, option, read_number


@dataclass(frozen=True)
class Position:
    """After iteration `step` come its interventions, picture by picture, and then the parts of the next iteration."""

    step: int = option(0, low=0, high=10**9)
    event: int = option(0, low=0, high=10**9)
    """How many intervention pictures have followed the step."""
    half: int = option(0, low=0, high=1)
    """1 once the qubits have spoken in the next iteration."""
    node: int = option(0, low=0, high=10**9)
    """How many qubits (serial) or checks (layered) have had their turn in the next iteration."""

    def pairs(self) -> list[tuple[str, str]]:
        return list({"step": "0", **changed_options(self)}.items())


@dataclass(frozen=True)
class View:
    by: str = option("iteration", choices=("iteration", "half", "node"))
    select: str = ""
    show: str = option("difference", choices=("difference", "llr", "probability"))
    panel: str = option("explain", choices=("explain", "why", "exact", "matrix"))
    chart: str = option("belief", choices=("belief", "messages"))
    graph: str = "auto"
    """The name of a `GraphView`."""
    checks: str = option("auto", choices=("auto", "both", "x", "z"))
    radius: int = option(1, low=1, high=3)
    around: str = ""
    """The centre of the focus view. By default, the trouble."""
    compare: str = ""
    """A second decoder's spec."""
    mark: str = ""
    """Nodes and edges to highlight, with commas between."""
    hide: bool = False
    """Keep the true error secret."""
    rescale: bool = False

    def pairs(self) -> list[tuple[str, str]]:
        return list(changed_options(self).items())


POSITION_KEYS = tuple(field.name for field in fields(Position))
VIEW_KEYS = tuple(field.name for field in fields(View))


def read_position(given: Mapping[str, str]) -> Position:
    return build(Position, "link", {key: given[key] for key in POSITION_KEYS if key in given})


def read_view(given: Mapping[str, str]) -> View:
    """A position inside an iteration implies the stride that reaches it."""
    from explorer.scene.graph_view import graph_views  # Each of them reads a `View`.

    if given.get("graph", "auto") not in (names := ("auto", *graph_views())):
        raise unknown("graph", given["graph"], names)
    options = {key: given[key] for key in VIEW_KEYS if key in given}
    for stride in ("half", "node"):
        if given.get(stride, "0") != "0":
            options["by"] = stride
    return build(View, "link", options)


@dataclass(frozen=True)
class Selection:
    """A qubit, a check, or the edge between them. `upward` means the qubit's message to the check."""

    qubit: int | None = None
    check: int | None = None
    upward: bool = False

    @classmethod
    def read(cls, text: str, code: Code) -> "Selection":
        """`q4`, `S2`, `S2-q4` or `q4-S2`, counting from 1."""
        names = re.fullmatch(r"([qbs])(\d{1,9})(?:[-→ ]+([qbs])(\d{1,9}))?", text.strip().lower())
        if not names or (names[3] and (names[1] == "s") == (names[3] == "s")):
            raise InputError(f"Cannot find {quote(text)}. Name a qubit, check or edge, like q4, S2 or S2-q4.")
        found = {names[at] == "s": names[at + 1] for at in (1, 3) if names[at]}
        qubit = read_number("A qubit's number", found[False], int, 1, code.n) - 1 if False in found else None
        check = read_number("A check's number", found[True], int, 1, code.m) - 1 if True in found else None
        if qubit is not None and check is not None and not code.checks[check, qubit]:
            raise InputError(f"S{check + 1} does not touch {qubit_name(code, qubit)}, so no edge joins them.")
        return cls(qubit, check, upward=len(found) == 2 and names[1] != "s")

    @property
    def is_edge(self) -> bool:
        return self.qubit is not None and self.check is not None

    def text(self, code: Code) -> str:
        names = [
            *([] if self.check is None else [f"S{self.check + 1}"]),
            *([] if self.qubit is None else [qubit_name(code, self.qubit)]),
        ]
        return "-".join(reversed(names) if self.upward else names)


def read_selections(text: str, code: Code) -> list[Selection]:
    return [Selection.read(name, code) for name in text.split(",") if name.strip()]


def nodes_of(selections: Iterable[Selection]) -> tuple[list[int], list[int]]:
    """The qubits and the checks that these name."""
    pairs = [(selection.qubit, selection.check) for selection in selections]
    return [qubit for qubit, _ in pairs if qubit is not None], [check for _, check in pairs if check is not None]
