"""NumPy, SciPy and MATLAB files, written by those libraries themselves."""

import gzip
import io
import pickle
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from explorer import Code, InputError, load_code
from explorer.formats import Limits, read_uploads

HX = np.array([[1, 1, 1, 1, 1, 1, 0, 0], [0, 0, 1, 1, 1, 1, 1, 1]])
HZ = np.kron(np.eye(4, dtype=int), [[1, 1]])
CLASSICAL, CSS = Code.from_parity_checks(HZ), Code.from_css(HX, HZ)


def written(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def read(data, **options):
    return read_uploads([("file", data)], **options)


@pytest.mark.parametrize("dtype", ["?", "u1", ">i4", "f2", "f8", "c16"])
@pytest.mark.parametrize("order", "CF")
def test_npy(dtype, order):
    assert read(written(np.save, np.array(HZ, dtype, order=order))) == CLASSICAL


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
@pytest.mark.parametrize("kind", ["array", "matrix"])
def test_scipy_npz(layout, kind):
    assert read(written(scipy.sparse.save_npz, getattr(scipy.sparse, f"{layout}_{kind}")(HZ))) == CLASSICAL


def test_npz_of_named_arrays():
    assert read(written(np.savez, hz=HZ, hx=HX, lx=HX[:1], d=2, extra=np.array([{}]))) == CSS
    assert read(written(np.savez_compressed, anything=HZ)) == CLASSICAL
    assert "as Hx and then Hz" in read(written(np.savez, HX, HZ)).notes[0]
    assert read(written(np.savez, stabilizers=["XX", "ZZ"])) == load_code("xx-zz")
    halves = {"hx": scipy.sparse.csr_array(HX), "hz": scipy.sparse.csr_array(HZ)}
    keys = ("data", "indices", "indptr", "shape")
    parts = {f"{name}_{key}": getattr(half, key) for name, half in halves.items() for key in keys}
    assert read(written(np.savez, **parts)) == CSS


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
@pytest.mark.parametrize("form", [np.float64, np.uint8, np.bool_, scipy.sparse.csc_array])
def test_matlab(form, options):
    matrix = form(HZ if options.get("format") is None else HZ.astype(float))
    variables = {"whatever": matrix, "n": 8, "title": "mine", "rates": [0.1, 0.2]}
    assert read(written(scipy.io.savemat, variables, **options)) == CLASSICAL


def test_matlab_pairs_and_structs():
    assert read(written(scipy.io.savemat, {"Hz": scipy.sparse.csc_array(HZ > 0), "Hx": HX})) == CSS
    assert read(written(scipy.io.savemat, {"code": {"n": 8, "hx": HX, "hz": HZ}})) == CSS
    code = read(written(scipy.io.savemat, {"G": HX, "H": HZ}))
    assert code == CLASSICAL
    assert "left out 'G'" in code.notes[0]
    files = [(name, written(scipy.io.savemat, {key: half})) for name, key, half in (("a", "Hz", HZ), ("b", "Hx", HX))]
    assert read_uploads(files) == CSS


def sparse_npz(**changes):
    parts = {"format": b"csr", "shape": (2, 3), "data": [1, 1], "indices": [0, 2], "indptr": [0, 1, 2]}
    return written(np.savez, **parts | changes)


def zipped(name, data):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return stream.getvalue()


BILLION_ROWS = {"descr": "<i8", "fortran_order": False, "shape": (10**9, 9)}
REFUSED = {
    "pickled Python objects": written(np.save, np.array([{}])),
    "'H' holds pickled": written(np.savez, H=scipy.sparse.csr_matrix(HZ)),
    "Python pickle": pickle.dumps(HZ),
    "2-D array": written(np.save, np.ones((2, 2, 2))),
    "too short": written(np.lib.format.write_array_header_1_0, BILLION_ROWS),
    "over the limit": sparse_npz(shape=(10**9, 3)),
    "sparse matrix is damaged": sparse_npz(indices=[0, 10**6]),
    "pointers fall": sparse_npz(indptr=[0, 10**6, 0]),
    "archive is damaged": sparse_npz()[:-30],
    "spreadsheet as CSV": zipped("content.xml", b""),
    "several matrices": written(scipy.io.savemat, {"A": HX, "B": HZ}),
    "holds no matrix": written(scipy.io.savemat, {"title": "mine"}),
    "cut short": written(scipy.io.savemat, {"H": HZ})[:-20],
    "MATLAB file is damaged": b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_the_cause(cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause])


def test_what_unpacks_past_the_limit_is_refused():
    large = np.eye(600)
    for data in (
        gzip.compress(written(np.save, large)),
        written(np.savez_compressed, H=large),
        written(scipy.io.savemat, {"H": large}, do_compression=True),
    ):
        assert len(data) < 20_000
        assert read(data).n == 600
        with pytest.raises(InputError, match="over the limit of 1 MiB"):
            read(data, limits=Limits(max_bytes=2**20))


@pytest.mark.parametrize("limits", [Limits(max_nodes=7), Limits(max_edges=7)])
@pytest.mark.parametrize(
    "data",
    [
        written(np.save, HZ),
        written(np.savetxt, HZ),
        written(scipy.io.mmwrite, scipy.sparse.coo_array(HZ)),
        written(scipy.io.savemat, {"H": scipy.sparse.csc_array(HZ)}),
        b"XXXXXXXX",
        b"repeat 8 {\nerror(0.1) D0\n}",
    ],
    ids=["npy", "text", "mtx", "mat", "paulis", "dem"],
)
def test_tighter_limits(data, limits):
    assert read(data).n == 8
    with pytest.raises(InputError, match="over the limit"):
        read(data, limits=limits)


@pytest.mark.parametrize(
    "data",
    [
        written(scipy.io.savemat, {"H": np.array([HZ, HZ]), "L": HX}),
        written(scipy.io.savemat, {"H": HZ * 1j, "L": HX}),
        written(scipy.io.savemat, {"H": np.array([HX, HZ], object), "L": HX}),
        written(np.savez, hx=HX[0], hz=HZ),
        written(np.save, HX) + written(np.save, HZ),
    ],
    ids=["3-D", "complex", "cell", "1-D", "two saves"],
)
def test_no_other_matrix_is_read_in_place_of_the_checks(data):
    with pytest.raises(InputError, match=r"not a 2-D matrix|several arrays"):
        read_uploads([("file", data)])
