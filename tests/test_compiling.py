import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import explorer


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the user's cache folder cannot be redirected")
def test_a_read_only_install_compiles_once(tmp_path):
    package = shutil.copytree(Path(explorer.__file__).parent, tmp_path / "explorer", ignore=lambda *_: ["__pycache__"])
    for marker in package.rglob("__init__.py"):
        (marker.parent / "__pycache__").touch()  # Permissions do not stop root, but a file in the folder's place does.
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    script = (
        "import explorer.ui.common.preloading as preloading;"
        "print(preloading.Case('hamming', error='X1', p=0.1).run().outcome,"
        "      preloading._COMPILATIONS.seen, preloading.__file__)"
    )
    options = {"cwd": tmp_path, "env": environment | {"XDG_CACHE_HOME": str(tmp_path / "cache")}, "text": True}
    for compiles in (True, False):
        printed = subprocess.check_output([sys.executable, "-c", script], **options)
        assert printed.startswith(f"exact {compiles} {package}")
