"""The scripts' types for the page protocol are the same as Python's."""

import re
from pathlib import Path
from typing import is_typeddict

import pytest

from explorer.ui.common import protocol

SCRIPT = (Path(protocol.__file__).parent / "static" / "protocol.js").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", [name for name, value in vars(protocol).items() if is_typeddict(value)])
def test_the_keys_agree(name):
    typedef = SCRIPT.split(f"@typedef {{object}} {name}\n")[1].split("*/")[0]
    python = getattr(protocol, name)
    expected = {*python.__required_keys__, *(f"[{key}]" for key in python.__optional_keys__)}
    assert set(re.findall(r"@property \{.*\} (\S+)", typedef)) == expected
