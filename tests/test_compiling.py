"""The kernels' cache on disk."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import explorer
from explorer.engine import kernel

PACKAGE = Path(explorer.__file__).parent


def test_the_digest_covers_every_file_that_a_kernel_is_made_of():
    folder = Path(kernel.__file__).parent
    watched = {(folder / f"{name}.py").resolve() for name in ("kernel", *kernel._KERNEL_SOURCES)}
    for path in watched:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("explorer"):
                modules = [
                    sys.modules.get(f"{node.module}.{name.name}") or sys.modules[node.module] for name in node.names
                ]
                assert {Path(module.__file__).resolve() for module in modules} <= watched


def test_an_edited_piece_changes_the_cache_key_and_a_locked_install_caches_in_the_users_folder(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "explorer", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in (copy, copy / "engine"):
        (folder / "__pycache__").touch()  # Unlike permissions, this stops root too.
    home = {name: str(tmp_path / "home") for name in ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA")}
    script = (
        "from explorer.draws import _mix; from explorer.engine.kernel import round_kernel\n"
        "cache = round_kernel(0, False, False, False, True)._cache\n"
        "_mix(1); print(cache._index_key((), _mix.targetctx.codegen())[-1], cache.cache_path, sep='\\n')\n"
        "print(sum(_mix.stats.cache_hits.values()))"
    )

    def run():
        options = {"cwd": tmp_path, "env": os.environ | home | {"NUMBA_CACHE_DIR": ""}, "text": True}
        return subprocess.check_output([sys.executable, "-c", script], **options).splitlines()

    (key, folder, first_hits), (same_key, _, later_hits) = run(), run()
    with (copy / "engine" / "messages.py").open("a") as piece:
        piece.write("TIE = 0\n")
    assert key == same_key != run()[0]
    assert (first_hits, later_hits) == ("0", "1")
    assert sys.platform == "win32" or folder.startswith(home["HOME"])
