"""Compressed files, NumPy's and MATLAB's archives, and the formats that are only named."""

import bz2
import gzip
import io
import lzma
import pickle
import sqlite3
import zipfile
from contextlib import closing

import numpy as np
import pytest
from scipy import sparse
from scipy.io import netcdf_file, savemat

from uqverify import InputError
from uqverify.files.tables import read_sheet

X, W = [-1.0, 0.0, 1.0], [0.25, 0.5, 0.25]
TEXT = b"-1 0.25\n0 0.5\n1 0.25\n"


def written(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def columns(path):
    return [[*map(float, column)] for column in read_sheet(path).blocks[0].columns]


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_a_compressed_file_reads_as_its_content(saved, monkeypatch, module):
    for data in (TEXT, TEXT.decode().encode("utf-16"), written(lambda s: np.save(s, np.c_[X, W]))):
        assert columns(saved(module.compress(data))) == [X, W]
    with pytest.raises(InputError, match=r"is a damaged (gzip|bzip2|xz) file"):
        read_sheet(saved(module.compress(TEXT)[:-6]))
    monkeypatch.setenv("UQVERIFY_MAX_UNPACKED_BYTES", "999")
    with pytest.raises(InputError, match="UQVERIFY_MAX_UNPACKED_BYTES"):
        read_sheet(saved(module.compress(TEXT * 100)))


def test_a_compressed_mat_file_has_the_same_limit(saved, monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_UNPACKED_BYTES", "999")
    with pytest.raises(InputError, match="UQVERIFY_MAX_UNPACKED_BYTES"):
        read_sheet(saved(written(lambda s: savemat(s, {"x": np.zeros(200)}, do_compression=True))))


def test_unnamed_arrays_come_in_either_order_and_either_way_round(saved):
    points = np.c_[X, [3.0, 4.0, 6.0]]
    for nodes in (points, points.T):
        assert columns(saved(written(lambda s, x=nodes: np.savez(s, x, W)))) == [X, [3, 4, 6], W]
        assert columns(saved(written(lambda s, x=nodes: np.savez(s, W, x)))) == [W, X, [3, 4, 6]]


def test_a_mat_file_of_cells_or_of_several_rules(saved):
    cells = np.array([np.array(X), np.array(W), "text"], dtype=object)
    assert columns(saved(written(lambda s: savemat(s, {"rule": cells})))) == [X, W]
    rules = {"first": {"x": 0.0, "w": 1.0}, "second": {"x": X, "w": W}}
    blocks = read_sheet(saved(written(lambda s: savemat(s, rules)))).blocks
    assert [(block.label, len(block)) for block in blocks] == [("first", 1), ("second", 3)]


@pytest.mark.parametrize("version", ["4", "5"])
@pytest.mark.parametrize("value", [np.array(X) * 1j, sparse.csc_array(np.eye(3))], ids=["complex", "sparse"])
def test_a_matrix_that_is_not_real_and_full_is_named(saved, value, version):
    with pytest.raises(InputError, match=r"y is .*real, full"):
        read_sheet(saved(written(lambda s: savemat(s, {"x": X, "y": value, "w": W}, format=version))))


def zipped(member):
    def write(stream):
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr(member, "")

    return written(write)


@pytest.mark.parametrize(
    ("data", "name"),
    [
        *((pickle.dumps((np.array(X), np.array(W)), protocol), "Python pickle") for protocol in (0, 2, 5)),
        (b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n\x1a\n", r"MATLAB v7\.3.*save -v7"),
        (b"PAR1\x15\x04", "Parquet.*to_csv"),
        (b"ARROW1\0\0", "Feather.*to_csv"),
        (b"%PDF-1.7\n1 0 obj\n2 0 obj\n", "PDF.*text file"),
        (zipped("content.xml"), r"ODS.*\.xlsx"),
        (zipped("word/document.xml"), "Word"),
        (b"<table>\n<tr><td>0.5</td></tr></table>", "HTML.*CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(saved, data, name):
    for content in (data, gzip.compress(data)):
        with pytest.raises(InputError, match=name):
            read_sheet(saved(content))


def test_a_database_and_a_netcdf_file_are_named(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a")) as database:
        database.execute("create table rule (x, w)")
    with netcdf_file(tmp_path / "b", "w") as file:
        file.createDimension("point", 3)
    for path, name in (("a", "SQLite"), ("b", "netCDF")):
        with pytest.raises(InputError, match=f"{name}.*CSV"):
            read_sheet(tmp_path / path)
