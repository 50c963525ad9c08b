"""Works out ahead what a site's circuits need of stim, which a browser lacks, and the codes that are slow to make."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import product

from explorer.analysis.circuits.fault_places import fault_places, places_of
from explorer.analysis.circuits.fault_spread import conjugated
from explorer.analysis.circuits.schedule import gate_facts, schedule_of
from explorer.cases.case import Case
from explorer.codes.catalogue import CATALOGUE, catalogue_code, catalogue_name
from explorer.codes.code import Code
from explorer.codes.models import bearing_detectors, both_bases, circuit_at, faults_of, one_basis
from explorer.errors import InputError
from explorer.support.carried import pack

RATES = (0.001, 0.002, 0.003, 0.004, 0.005, 0.01)
"""Each circuit comes at these, and at the rates that its cases have."""
GROWN = ("ea-2", "ea-3")
"""Their edges are slow to grow with no compiler."""


def pack_catalogue_code(name: str) -> None:
    family, _, argument = name.partition(":")
    CATALOGUE[family].build(argument)  # Not by its name, whose answer is cached.


def circuits_of(cases: Iterable[Case], *, menu: bool) -> dict[str | Code, set[float]]:
    """The circuits in these cases, and with `menu` those that the stepper offers, with their rates."""
    offered = [entry.example for entry in CATALOGUE.values() if menu and entry.family.endswith("-circuit")]
    found: dict[str | Code, set[float]] = {name: set(RATES) for name in offered}
    for case in cases:
        if case.code.circuit is not None:
            rates = (case.p, case._record.spec.settings.p)
            found.setdefault(catalogue_name(case.code) or case.code, set(RATES)).update(rate for rate in rates if rate)
    return found


def pack_circuit(name: str | Code, rates: Collection[float]) -> None:
    """Makes each `@carried` call that the pages may make about it."""
    code = catalogue_code(name) if isinstance(name, str) else name
    assert code.circuit is not None
    if isinstance(name, str):
        pack_catalogue_code(name)
    bearing_detectors(code.circuit)
    for rate in rates:
        faults_of(str(circuit_at(code, rate)))
    for gate, size in {(gate.name, len(gate.qubits)) for gate in schedule_of(code.circuit).gates}:
        for letters in product("IXYZ", repeat=size) if gate_facts(gate).is_unitary else ():
            conjugated(gate, "".join(letters))
    _pack_places(whole := both_bases(code))
    with suppress(InputError):
        _pack_places(one_basis(whole))


def _pack_places(code: Code) -> None:
    for fault, places in fault_places(code, range(code.n)).items():
        pack(places_of, (code, fault), places)
