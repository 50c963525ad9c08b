"""Shot files among a visitor's uploads. They belong to the circuit that is on show, or that comes with them."""

import re
from collections.abc import Sequence

from explorer.cases.case import Case, recorded_case
from explorer.codes.code import Code
from explorer.errors import InputError
from explorer.formats.recordings import Recording, Uploaded
from explorer.formats.shot_formats import SHOT_FORMATS

_ROLES = {"predictions": "pred", "obs": "obs|flips", "dets": "det|event|shot|sample"}


def is_shot_file(name: str, data: bytes) -> bool:
    """Rows of 0s and 1s could be a check matrix, so there the name must say that they are shots."""
    extension = name.rpartition(".")[2].lower()
    if re.match(rb"(?:\xef\xbb\xbf)?shot\b[ DL0-9]*\r?\n", data) or (extension in SHOT_FORMATS and extension != "01"):
        return True
    said = re.search(r"(?i)(?<![a-z])(?:dets?|detect\w*|events?|shots?|samples?|obs\w*|pred\w*)(?![a-z])", name)
    return bool(said) and not data[:4096].removeprefix(b"\xef\xbb\xbf").translate(None, b"01\r\n")


def first_shot(files: Sequence[tuple[str, bytes]], code: Code, like: Case | None) -> Case:
    """It is decoded as `like` is, if that is a case of the same code."""
    given: dict[str, Uploaded] = {}
    for name, data in files:
        role = next((role for role, hint in _ROLES.items() if re.search(hint, name, re.IGNORECASE)), "dets")
        if role in given:
            raise InputError(
                f"{given[role].name} and {name} both look like the {role} file. "
                "Put dets, obs and predictions in their names to say which is which."
            )
        given[role] = Uploaded(name, data)
    if "dets" not in given:
        raise InputError("Observables go with detection events. Choose or drop the files together.")
    same = like is not None and like.code == code
    options = {"p": like.p, "noise": like.noise, "decoder": like.decoder} if like and same else {}
    return recorded_case(Recording(code, given["dets"], given.get("obs"), given.get("predictions")), 0, code, **options)
