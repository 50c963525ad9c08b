import errno
import os
import subprocess
import sys

import pytest

from explorer import Case, read_sweep, sweep
from explorer.cli import main

resource = pytest.importorskip("resource")
needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
SWEEP = ["sweep", "steane", "--p", "0.1", "--shots", "20000", "--workers", "1"]


@pytest.fixture
def room():
    """Limits each file's size, which cuts a write short just as a full disk does."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)

    def within(size, action):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
        try:
            return action()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return within


def test_a_sweep_that_runs_out_of_room_shows_its_counts_and_resumes(tmp_path, capsys, room):
    out, whole = tmp_path / "a.csv", sweep("steane", p=0.1, shots=20_000)
    assert room(1500, lambda: main([*SWEEP, "--out", str(out)])) == 2
    said = capsys.readouterr().err
    assert "failure rate" in said and str(out) in said and "resumes" in said and "Errno" not in said
    assert out.read_text().endswith("\n") and 0 < read_sweep(out)[0].shots < 20_000
    assert main([*SWEEP, "--out", str(out)]) == 0 and read_sweep(out) == whole


def test_a_trace_that_does_not_fit_leaves_the_older_file(tmp_path, room):
    trace, path = Case("steane", error="X1", p=0.1).run(), tmp_path / "trace.npz"
    trace.save_npz(tmp_path / "trace")
    older = path.read_bytes()
    with pytest.raises(OSError, match=r"trace\.npz") as failure:
        room(100, lambda: trace.save_npz(path))
    assert failure.value.errno == errno.EFBIG and path.read_bytes() == older and list(tmp_path.iterdir()) == [path]


@needs_full_device
@pytest.mark.parametrize("words", ["convert steane --format mtx --out", "decode steane --error X1 --p 0.1 --save"])
def test_a_writer_names_the_file_and_the_full_disk(words, capsys):
    assert main([*words.split(), "/dev/full"]) == 2
    assert "/dev/full: The disk is full" in capsys.readouterr().err


@needs_full_device
def test_so_does_redirected_output():
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "explorer", "codes"], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 2 and "the disk is full" in done.stderr and "Errno" not in done.stderr
