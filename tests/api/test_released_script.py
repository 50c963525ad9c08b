"""A program written against release 0.1.0 still gets the results that it got there."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

RELEASE = Path(__file__).parents[1] / "fixtures" / "release-0.1"


def differences(then, now, where=""):
    """Fields may be added, and a float may move in its last digits. Nothing else may change."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then:
            yield from differences(then[key], now[key], f"{where}/{key}") if key in now else [f"{where}/{key} is gone"]
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{where}/{index}")
    elif type(then) is not type(now) or now != (pytest.approx(then, 1e-3, 1e-4) if isinstance(then, float) else then):
        yield f"{where} was {then!r}, and is {now!r}"


def test_the_comparison_allows_only_additions():
    assert not list(differences({"a": [1, 0.5]}, {"a": [1, 0.50001], "b": 2}))
    for now in ({}, {"a": [1]}, {"a": [2, 0.5]}, {"a": [1, 0.51]}, {"a": [True, 0.5]}):
        assert list(differences({"a": [1, 0.5]}, now))


def test_the_script_gets_the_same_results(tmp_path):
    done = subprocess.run([sys.executable, RELEASE / "script.py"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr[-3000:]
    then, now = (json.loads((folder / "results.json").read_text()) for folder in (RELEASE, tmp_path))
    assert not (found := list(differences(then, now))), "\n".join(found)
