"""A rate that replaces a model's priors is never silent."""

import warnings
from pathlib import Path

import pytest

from explorer import Case, Decoder, load_code, sweep
from explorer.cli import main

MODEL = str(Path(__file__).parent / "fixtures" / "twins-v1" / "twins.dem")
WORDS = "replaces all of this model’s own priors"


@pytest.mark.parametrize("command", ["decode --shot 1", "sweep --shots 10", "cores --shots 10 --rescue bp2"])
def test_each_command_says_so_once(command, capsys):
    for rate in ([], ["--p", "0.01"]):
        assert main([*command.split(), MODEL, *rate]) == 0
        assert capsys.readouterr().err.count(WORDS) == bool(rate)


@pytest.mark.parametrize(
    "call",
    [Case, Decoder, lambda code, p: sweep(code, p=p, shots=10), lambda code, p: Case(MODEL).replace(code=code, p=p)],
)
def test_python_warns_once_at_the_callers_line(call):
    with warnings.catch_warnings(record=True, action="always") as heard:
        call(MODEL, p=None)
        call(load_code("repetition:5"), p=0.01)
        assert not heard
        call(MODEL, p=0.01)
    assert [(WORDS in str(one.message), one.filename) for one in heard] == [(True, __file__)]
