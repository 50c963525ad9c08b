"""What an editor and `help` show of the public API."""

import ast
import inspect
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import explorer

ROOT = Path(__file__).parents[2]
MADE_FOR_THE_USER = {"Crossing", "Decoded", "FloorPoint", "InputError", "Point", "Stuck", "Trace"}


def test_the_stub_lists_the_same_names_from_the_same_modules():
    stub = ast.parse((ROOT / "explorer" / "__init__.pyi").read_text())
    imports = [node for node in stub.body if isinstance(node, ast.ImportFrom)]
    homes = {name.asname: node.module.removeprefix("explorer.") for node in imports for name in node.names}
    assert homes == explorer._HOMES
    assert sorted(ast.literal_eval(stub.body[-1].value)) == explorer.__all__


def test_the_version_is_the_projects():
    assert explorer.__version__ == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def test_importing_the_package_imports_nothing_else():
    script = "import sys; old = set(sys.modules); import explorer; print(*set(sys.modules) - old)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert [name for name in loaded if name.partition(".")[0] not in sys.stdlib_module_names] == ["explorer"]


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


@pytest.mark.parametrize("name", explorer.__all__)
def test_a_docstring_has_the_arguments_the_result_and_an_example(name):
    public = getattr(explorer, name)
    text = inspect.cleandoc(public.__doc__)
    assert ">>> " in text
    if name not in MADE_FOR_THE_USER:
        listed = re.findall(r"^    \**(\w+): ", text.partition("Args:")[2].partition("\n\n")[0], re.M)
        assert listed == arguments(public.__init__ if inspect.isclass(public) else public)
    if inspect.isfunction(public):
        assert ("Returns:" in text) == (public.__annotations__["return"] is not None)


@pytest.mark.parametrize("name", [name for name in explorer.__all__ if name[0].isupper()])
def test_each_method_names_its_arguments(name):
    cls = getattr(explorer, name)
    for key, member in vars(cls).items():
        if not key.startswith("_") and isinstance(member, property | classmethod | type(arguments)):
            method = getattr(cls, key)
            assert method.__doc__, key
            for argument in arguments(method) if callable(method) else ():
                assert re.search(rf"\b{argument}[:`]", method.__doc__), (key, argument)
