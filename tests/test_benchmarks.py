"""The benchmarks are run by hand, but they borrow from the tests, which change."""

from importlib import import_module
from pathlib import Path

import pytest

NAMES = sorted(path.stem for path in (Path(__file__).parent / "benchmarks").glob("*.py"))


@pytest.mark.parametrize("name", NAMES)
def test_a_benchmark_imports(name):
    assert import_module(f"tests.benchmarks.{name}").__doc__
