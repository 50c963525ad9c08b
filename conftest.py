"""Docstrings' examples may write files and register strategies, as a user's script would."""

from unittest.mock import patch

import pytest


@pytest.fixture(autouse=True)
def examples_leave_nothing_behind(request):
    if not isinstance(request.node, pytest.DoctestItem):
        yield
        return
    from explorer.strategies.registry import STRATEGIES

    request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
    with patch.dict(STRATEGIES):
        yield
