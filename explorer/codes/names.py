"""The names of nodes: qubit q4, bit b4 and check S2 count from 1. A model's S18 is also read as stim's D17.

Everywhere else, qubits and checks are indices from 0.
"""

import re

from explorer.codes.code import Code
from explorer.errors import InputError, quote

_NAME = re.compile(r"([qbsd])_?([0-9]{1,9})", re.IGNORECASE)


def qubit_name(code: Code | None, qubit: int) -> str:
    """Without a code, the name that stored moves use, which every code reads."""
    return f"{'b' if code and code.classical else 'q'}{qubit + 1}"


def check_name(code: Code | None, check: int) -> str:
    return f"S{check + 1}"


def is_check_name(name: str) -> bool:
    return name.strip()[:1] in ("S", "s", "D", "d")


def read_qubit(code: Code, name: str) -> int:
    """The qubit or bit that `q4`, `b4` or `4` names."""
    found = _NAME.fullmatch(name.strip()) or _NAME.fullmatch(f"q{name.strip()}")
    unit = "bit" if code.classical else "qubit"
    if not found or is_check_name(name):
        raise InputError(f"Name a {unit} like {qubit_name(code, 0)}, not {quote(name)}.")
    if not 1 <= int(found[2]) <= code.n:
        raise _missing(name, f"{unit}s", qubit_name(code, 0), qubit_name(code, code.n - 1))
    return int(found[2]) - 1


def read_check(code: Code, name: str) -> int:
    """The check that `S2` names, or in a detector error model, `D1`."""
    found = _NAME.fullmatch(name.strip())
    if not found or not is_check_name(name):
        raise InputError(f"Name a check like {check_name(code, 0)}, not {quote(name)}.")
    if found[1] in "Ss":
        if not 1 <= int(found[2]) <= code.m:
            raise _missing(name, "checks", "S1", f"S{code.m}")
        return int(found[2]) - 1
    if code.observables is None:
        raise InputError(f"Only a detector error model has a detector {quote(name)}. This code's checks count from S1.")
    if int(found[2]) >= code.m:
        raise _missing(name, "detectors", "D0", f"D{code.m - 1}")
    return int(found[2])


def read_checks(code: Code, text: str) -> list[int]:
    """The checks in a list such as `S1 S4` or `D0,D5`."""
    checks: dict[int, None] = {}
    for name in re.findall(r"[^\s,;][^\s,;SsDd]*", text):
        if (check := read_check(code, name)) in checks:
            raise InputError(f"{quote(name)} is named twice. Name each check once.")
        checks[check] = None
    return list(checks)


def _missing(name: str, units: str, first: str, last: str) -> InputError:
    return InputError(f"There is no {name.strip()}: the {units} run from {first} to {last}.")
