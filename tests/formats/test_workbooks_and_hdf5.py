"""Excel's .xlsx and MATLAB 7.3, which libraries read for us within our limits."""

import io
import re
import subprocess
import sys
import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.sparse

from explorer import InputError
from explorer.formats import Limits
from tests.formats.test_binary_files import CLASSICAL, CSS, HX, HZ, read, written
from tests.formats.test_ordinary_files import BASE, INPUTS, LIFTED, XXXX_ZZZZ

SMALL = Limits(max_bytes=2**22)


def workbook(corner=(1, 1), **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, values in enumerate(rows, corner[0]):
            for column, value in enumerate(values, corner[1]):
                sheet.cell(row, column, value)
    return written(book.save)


def with_part(data, part, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as after:
        assert old in before.read(part)
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new) if name == part else before.read(name))
    return stream.getvalue()


def matlab_73(fill):
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512) as file:
        fill(file)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + stream.getvalue()[128:]


def sparse_and_dense(file):
    """As MATLAB lays out a struct with a sparse and a dense field, beside a string."""
    matrix, group = scipy.sparse.csc_array(HZ), file.create_group("code/Hz")
    group.attrs["MATLAB_sparse"] = np.uint64(len(HZ))
    group["data"], group["ir"], group["jc"] = matrix.data * 1.0, matrix.indices.astype("u8"), matrix.indptr.astype("u8")
    file.create_dataset("code/Hx", data=HX.T.astype("u1"), compression="gzip")
    file.create_dataset("title", data=np.array([[104], [105]], "u2")).attrs["MATLAB_class"] = np.bytes_("char")


def test_workbooks():
    assert read(workbook(corner=(3, 2), mine=[["Checks"], *HZ.tolist()], about=[["By me"]])) == CLASSICAL
    assert read(workbook(mine=(HZ > 0).tolist())) == CLASSICAL
    assert read(workbook(Hz=HZ.tolist(), Hx=HX.tolist())) == CSS
    assert read(workbook(mine=[["XXXX"], ["ZZZZ"]])) == XXXX_ZZZZ
    assert read(workbook(mine=BASE), lift=5) == LIFTED
    assert read(written(pd.DataFrame(HZ).to_excel, engine="openpyxl")) == CLASSICAL


def test_a_workbook_that_understates_its_size_is_read_whole():
    assert read(with_part(workbook(mine=HZ.tolist()), "xl/worksheets/sheet2.xml", b"A1:H4", b"A1:B2")) == CLASSICAL


def test_workbooks_that_are_refused():
    data, sheet = (INPUTS / "rep3.xlsx").read_bytes(), "xl/worksheets/sheet1.xml"
    entity = b'<!DOCTYPE a [<!ENTITY b "1">]><worksheet'
    another = re.search(rb"<sheet .*?/>", zipfile.ZipFile(io.BytesIO(data)).read("xl/workbook.xml"))[0]
    large = with_part(data, sheet, b"<sheetData>", b"<sheetData>" + b" " * 2**17)
    for cause, refused in {
        "same data for many sheets": with_part(large, "xl/workbook.xml", b"</sheets>", another * 50 + b"</sheets>"),
        "Line 2 has an empty cell": workbook(mine=[[1, 1, 0], [1, None, 1]]),
        "several matrices": workbook(one=HX.tolist(), two=HZ.tolist()),
        "without their values": workbook(mine=[["=1", "=0"]]),
        "over the limit": with_part(data, sheet, b"<sheetData>", b"<sheetData>" + b" " * 2**20),
        "too many cells": with_part(data, sheet, b'<row r="2"', b'<row r="999999999"'),
        "damaged": with_part(data, sheet, b"<worksheet", entity),
    }.items():
        assert len(refused) < 10_000
        with pytest.raises(InputError, match=cause):
            read(refused, limits=SMALL)


def test_matlab_73_with_sparse_matrices_and_structs():
    code = read(matlab_73(sparse_and_dense))
    assert code == CSS
    assert code.notes == ()


def test_a_small_hdf5_file_that_unpacks_past_the_limit_is_refused():
    data = matlab_73(lambda file: file.create_dataset("H", (10**6, 10**6), "f8", compression="gzip"))
    assert len(data) < 10_000
    with pytest.raises(InputError, match="over the limit of 512 MiB"):
        read(data)


def test_hdf5_never_reads_another_file(tmp_path):
    (tmp_path / "bits").write_bytes(bytes([1, 1, 0, 0, 1, 1]))
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["H"] = HZ

    def fill(file):
        file.create_dataset("H", (2, 3), "u1", external=[(str(tmp_path / "bits"), 0, 6)])
        file["checks"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "H")

    with pytest.raises(InputError, match="'H' is not a 2-D matrix"):
        read(matlab_73(fill))


def test_the_libraries_are_imported_only_for_their_files():
    script = (
        "import sys, explorer; explorer.load_code(b'110\\n011'); sys.exit(len({'h5py', 'openpyxl'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
