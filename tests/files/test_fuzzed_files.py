"""Whatever a file holds, a reader gives a result or a refusal. `--hypothesis-profile long` searches further."""

import csv
import io
import json
import re
import zipfile
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import uqverify as uq
from uqverify.drivers.results import result_value
from uqverify.errors import InputError
from uqverify.files.coefficient_file import read_coefficients
from uqverify.files.rules import Choices, read_rule_file
from uqverify.files.tables import read_sheet
from uqverify.runs.failures import FailedRun

pytestmark = pytest.mark.filterwarnings("ignore::uqverify.errors.InputWarning")

PROBLEM = uq.Problem("x^2", {"x": "Normal(0, 1)"})
NUMBERS = [
    *[
        "0",
        "1",
        "2",
        "3",
        "-1",
        "0.5",
        "-0.5",
        ".25",
        "1D-3",
        "1/3",
        "0,5",
        "1,250",
        "nan",
        "inf",
        "1e999",
        "1e-999",
        "5%",
    ],
    "9" * 400 + "/7",
]
WORDS = [
    *[
        "x",
        "w",
        "nodes",
        "weights",
        "c",
        "n",
        "=",
        ":",
        "#",
        "//",
        "#N/A",
        "***",
        '"',
        "(",
        ")",
        "[",
        "]",
        "[1]",
        "$x",
        "±",
        "±0.5",
        "²",
        "total",
    ],
    "",
]
cells = st.sampled_from(NUMBERS) | st.sampled_from(NUMBERS + WORDS)
grids = st.integers(1, 4).flatmap(
    lambda n: st.lists(st.lists(cells, min_size=n, max_size=n) | st.lists(cells, max_size=4), max_size=6)
)
choices = st.just(Choices()) | st.builds(
    Choices,
    *[st.sampled_from([None, None, "1", "2", "1,1", "w", "0", ",", "\u00b2"])] * 2,
    *[st.none() | st.booleans()] * 3,
    st.sampled_from([None, "point", "comma"]),
)
keys = st.sampled_from(["nodes", "weights", "x", "index", "coefficient", "pce", "terms", "value", ""])
documents = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 3) | st.floats() | cells,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3),
    max_leaves=12,
)
arrays = st.builds(
    lambda shape, kind: np.arange(int(np.prod(shape))).reshape(shape).astype(kind),
    st.lists(st.integers(0, 3), max_size=3),
    st.sampled_from(["f8", "f2", ">f4", "g", "i1", "u8", "c16", "?", "U2", "O", "M8[s]", "f8,f8", "f8,2f8"]),
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "table"


@st.composite
def damaged(draw, whole):
    data = draw(whole)
    start = draw(st.integers(0, len(data)))
    return (
        data[:start] + draw(st.binary(max_size=2)) + data[start + draw(st.sampled_from([0, 1, 2, 10**6])) :]
    )


def saved(save):
    save(stream := io.BytesIO())
    return stream.getvalue()


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    # Without the time of saving, so that the same rows give the same bytes.
    with (
        zipfile.ZipFile(io.BytesIO(saved(book.save))) as source,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as copy,
    ):
        for name in source.namelist():
            part = re.sub(rb"[-\d]+T[:\d]+Z", b"2020-01-01T00:00:00Z", source.read(name))
            copy.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def rule_reading(*arguments):
    file = read_rule_file(*arguments)
    assert all(table.rows for reading in file.readings for table in reading.tables())
    return SimpleNamespace(reading=file.description(file.readings[0]))


def read_or_refused(path, data, choices):
    path.write_bytes(data)
    for read in (
        lambda: rule_reading(path, None, choices, 1, True),
        lambda: rule_reading(path, path, choices),
        lambda: read_coefficients(path, None, PROBLEM, choices.weight_column, choices.node_columns),
        lambda: read_coefficients(path, path, PROBLEM),
    ):
        try:
            outcome = read().reading[0]
        except InputError as error:
            outcome = str(error)
        assert outcome.startswith(("Nodes are in", "Coefficients are in", f"{path}: "))


@given(grids, st.sampled_from([" ", ",", ";", "\t", " | ", ", "]), choices)
def test_text(path, rows, separator, choices):
    read_or_refused(path, "\n".join(map(separator.join, rows)).encode(), choices)


@given(st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04", b"\x93NUMPY", b"[", b'{"']), st.binary(max_size=60))
def test_bytes(path, start, rest):
    read_or_refused(path, start + rest, Choices())


@given(documents, choices)
def test_json(path, document, choices):
    read_or_refused(path, json.dumps(document).encode(), choices)


NPY = arrays.map(lambda array: saved(lambda stream: np.save(stream, array)))
NPZ = st.dictionaries(keys, arrays, max_size=3).map(lambda d: saved(lambda s: np.savez_compressed(s, **d)))


@given(NPY | NPZ | damaged(NPY | NPZ), choices)
def test_numpy(path, data, choices):
    read_or_refused(path, data, choices)


@given(
    st.lists(st.lists(cells | st.floats(-9, 9) | st.booleans() | st.dates(), max_size=3), max_size=4),
    st.data(),
)
def test_workbooks(path, rows, data):
    whole = st.just(workbook(rows))
    path.write_bytes(data.draw(whole | damaged(whole)))
    with suppress(InputError):
        assert all(len(block) for block in read_sheet(path).blocks)


REAL_FILES = [
    path.read_bytes() for path in sorted((Path(__file__).parents[1] / "fixtures" / "programs").glob("*/*"))
]


@given(damaged(st.sampled_from(REAL_FILES)))
def test_damaged_files_of_real_programs(path, data):
    path.write_bytes(data)
    with suppress(InputError):
        assert all(len(block) for block in read_sheet(path).blocks)


VALUES = [
    '"x"',
    '"Normal(0, 1)"',
    '"k*x"',
    "1",
    "0.5",
    "nan",
    "1e999999999",
    "true",
    "[]",
    '["k"]',
    "[[1]]",
    "{}",
]
VALUES += ["{ x = 1 }", "{ y = 0.5 }", "1979-05-27", '""', "[nan]", "[{}]"]
KEYS = [
    *[
        "title",
        "response",
        "levels",
        "symbols",
        "version",
        "inputs",
        "define",
        "correlation",
        "x",
        "y",
        "k",
        "x.y",
        "x.x",
    ],
    '""',
]
entries = st.lists(st.builds("{} = {}\n".format, st.sampled_from(KEYS), st.sampled_from(VALUES)), max_size=1)


@given(entries, entries, entries, entries, st.data())
def test_problem_files(path, top, inputs, define, correlation, data):
    laws = ['x = "Normal(0, 1)"\n', 'y = "Normal(0, 1)"\n']
    lines = ['response = "x"\n', *top, "[inputs]\n", *laws, *inputs, "[define]\n", *define]
    whole = st.just("".join([*lines, "[correlation]\n", *correlation]).encode())
    path.write_bytes(data.draw(whole | damaged(whole)))
    with suppress(InputError):
        assert uq.load_problem(path).names


@given(
    st.lists(cells | st.sampled_from(["\n", "f", "g", "fail", "1.5-300"]) | st.text(max_size=3), max_size=6)
)
def test_dakota_results(words):
    with suppress(FailedRun):
        assert isinstance(result_value(" ".join(words), ["f", "g"], "g"), float)


decimals = st.decimals(-9, 9, places=6).filter(lambda x: x % 1)


@given(
    st.lists(st.tuples(decimals, decimals), min_size=2, max_size=5),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), (" ", "."), (",", ",")]),
    st.sampled_from(
        [
            "utf-8",
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "utf-32",
            "utf-32-le",
            "utf-32-be",
            "cp1252",
        ]
    ),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from([[], [["St\u00fctzstelle", "Gewicht"]]]),
    st.booleans(),
)
def test_every_dialect_reads_as_the_clean_table(path, rows, marks, encoding, end, quoting, header, hint):
    text = io.StringIO(newline="")
    text.write(f"sep={marks[0]}{end}" * hint)
    writer = csv.writer(text, delimiter=marks[0], lineterminator=end, quoting=quoting)
    writer.writerows([*header, *([str(x).replace(".", marks[1]) for x in row] for row in rows)])
    path.write_bytes(text.getvalue().encode(encoding))
    (block,) = read_sheet(path).blocks
    assert [*zip(*block.columns, strict=True)] == rows


@given(st.integers(0, 4), st.sampled_from([" ", ";", "\t", ","]), st.data())
def test_a_spoilt_row_is_read_refused_or_listed(path, place, separator, data):
    spoilt = st.sampled_from(["0.75", "NA", "#N/A", "#DIV/0!", "********", "0.5x", "1.O5", "None", "?", "--"])
    rows = [[f"0.{k}25", f"0.{k}75"] for k in range(5)]
    rows[place] = [data.draw(spoilt), data.draw(spoilt)]
    path.write_text("\n".join(map(separator.join, rows)))
    with suppress(InputError):
        sheet = read_sheet(path)
        lines = [line for block in sheet.blocks for line in block.lines] + sheet.skipped
        # Words above the first row are its header.
        assert sorted(lines) == [1, 2, 3, 4, 5] or (place == 0 and sheet.blocks[0].names == tuple(rows[0]))


def test_a_row_tagged_c_is_no_comment(path):
    path.write_text("a\t0,125\t0,25\nb\t0,375\t0,5\nc\t0,625\t0,25\n")
    assert read_sheet(path).blocks[0].columns[1] == [Decimal("0.125"), Decimal("0.375"), Decimal("0.625")]


def zipped(name, size):
    def save(stream):
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(name, bytes(size))

    return saved(save)


@pytest.mark.parametrize(
    ("name", "most", "data"),
    [
        ("FILE_BYTES", 15, b"-1 0.5\n1   0.5\n\n"),
        ("UNPACKED_BYTES", 9999, zipped("xl/workbook.xml", 10_000)),
        ("UNPACKED_BYTES", 9999, zipped("nodes.npy", 10_000)),
        ("CELLS", 5, b"1 2 3\n4 5 6"),
        ("CELLS", 5, workbook([[1, 2, 3], [4, 5, 6]])),
        ("CELLS", 5, saved(lambda stream: np.save(stream, np.ones((3, 2))))),
        ("CONSTANT_DIGITS", 9999, b"1e10000 0.5\n1 0.5"),
        ("CONSTANT_DIGITS", 9999, b"[[1e10000, 0.5], [1, 0.5]]"),
        ("POINTS", 2, b"1 2\n3 4\n5 6\n"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_past_a_limit_names_it(path, monkeypatch, name, most, data):
    path.write_bytes(data)
    monkeypatch.setenv(f"UQVERIFY_MAX_{name}", str(most))
    with pytest.raises(InputError, match=f"UQVERIFY_MAX_{name}"):
        read_sheet(path)
