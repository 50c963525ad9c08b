import errno
import os
import runpy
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


def run_kernel(cache, prelude=""):
    """Whether a small kernel had to be compiled, and what was said. Every kernel is cached in the same way."""
    script = (
        f"{prelude}\nimport explorer, explorer.codes.gf2 as gf2\n"
        "assert explorer.load_code('hamming').syndrome([0, 0, 1, 0, 0, 0, 0]).tolist() == [0, 1, 1]\n"
        "print(len(gf2.add_selected.stats.cache_misses))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return bool(int(done.stdout)), done.stderr


def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path):
    assert run_kernel(tmp_path) == (True, "")
    for pattern, damage in (
        ("*.nbi", lambda data: b""),
        ("*.nbc", lambda data: data[:600] + bytes(400) + data[1000:]),  # Still a pickle, but of broken machine code.
    ):
        (path,) = tmp_path.rglob(pattern)
        path.write_bytes(damage(path.read_bytes()))
        assert run_kernel(tmp_path) == (True, "")
    assert run_kernel(tmp_path) == (False, "")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_a_full_disk_stops_nothing(tmp_path):
    _, said = run_kernel(tmp_path, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))")
    assert said.count("Compiled code cannot be saved") == 1


def test_an_index_that_outlived_a_failed_write_does_not_bring_back_older_code(tmp_path, monkeypatch):
    from numba.core.caching import IndexDataCacheFile

    from explorer.support.jit import compiled

    def answer(text):
        (tmp_path / "kernel.py").write_text(f"def kernel():\n    return {text}\n")
        return compiled(runpy.run_path(str(tmp_path / "kernel.py"), run_name=__name__)["kernel"])()

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert answer("1") == 1
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    assert [answer("22"), answer("22")] == [22, 22]
