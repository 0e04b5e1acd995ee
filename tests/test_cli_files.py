"""Batch files and constant files give the same results however they were saved."""

import io

import numpy
import pytest
import sympy

from inthaar import ArgumentError
from inthaar._cli.files import content_lines
from inthaar._cli.matrix_files import read_matrix

HALF = sympy.S.Half


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, end):
    data = end.join(["", "# à voir", "tr(U†)²", "  ", "2 × 3  # six", "last"]).encode(encoding)
    assert list(content_lines(io.BytesIO(data), "f")) == [(3, "tr(U†)²"), (5, "2 × 3"), (6, "last")]


def read(tmp_path, content):
    path = tmp_path / "A.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_matrix(str(path))


@pytest.mark.parametrize(
    "content",
    [
        "1,1/2\n-3,2+i\n",
        "1 1/2\n-3  2+I",
        "1\t1/2\r\n−3\t2 + 1im\r\n",
        "sep=;\n1;1/2;\n;;\n-3;2+1j;\n",
        '"1", "1/2"\n"-3", "2+i"',
        "# A\nleft,right\n1,½\n\n-3,2+i",
        "{{1, 1/2}, {-3, 2 + I}}",
        "1,1/2\n-3,2+i".encode("utf-16"),
    ],
)
def test_exact_entries(tmp_path, content):
    assert read(tmp_path, content) == [[1, HALF], [-3, 2 + sympy.I]]


@pytest.mark.parametrize("content", ["0.5,1\n1/4,-2e0", "0,5;1\n0,25;-2", "[[ 0.5   1.  ]\n [ 0.25 -2.  ]]"])
def test_decimals_are_floats(tmp_path, content):
    rows = read(tmp_path, content)
    assert rows == [[0.5, 1], [0.25, -2]] and all(type(entry) is float for row in rows for entry in row)


@pytest.mark.parametrize("save", [numpy.save, numpy.savetxt])
def test_what_numpy_writes(tmp_path, save):
    array, stream = numpy.array([[0.1 + 2j, -3], [1e-20j, 4]]), io.BytesIO()
    save(stream, array)
    assert numpy.array_equal(read(tmp_path, stream.getvalue()), array)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no numbers"),
        ("1,2\n3", "line 2 has 1 entries"),
        ("1,2\n3,x", "line 2: 'x'"),
        ("1,,2", "not a number"),
        ("(3),1", "3, or -3"),
        ("#DIV/0!,1\n1,2", "spreadsheet"),
        ("1,234;1\n2;3", "1234, or 1.234"),
        (",0,1\n0,1,2\n1,3,4", "labels"),
        (b"\x93NUMPY\1", "not an array"),
    ],
)
def test_bad_file(tmp_path, content, words):
    with pytest.raises(ArgumentError, match=words):
        read(tmp_path, content)


def test_pickles_are_refused(tmp_path):
    stream = io.BytesIO()
    numpy.save(stream, numpy.array([[HALF]], dtype=object))
    with pytest.raises(ArgumentError, match="pickles"):
        read(tmp_path, stream.getvalue())
