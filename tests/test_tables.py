"""The commands `weingarten` and `table`: every format reads back as the library's values."""

import csv
import json

import pytest
import sympy

from inthaar import lists, weingarten, weingarten_table
from inthaar._cli import main


@pytest.fixture
def run(capsys):
    def output(*arguments):
        status = main(list(arguments))
        captured = capsys.readouterr()
        assert (status, captured.err) == (0, "")
        return captured.out

    return output


def numbers(text):
    return tuple(map(int, text.split(",")))


@pytest.mark.parametrize("partition", ["3,1", "1, 3", "(3,1)", "[3, 1]", "3 1"])
def test_one_value(run, partition):
    assert run("weingarten", partition, "--over", "U(d)") == f"{weingarten((3, 1), 'U(d)')}\n"


def test_branches_and_formats_of_one_value(run):
    assert run("weingarten", "2,1,1", "--over", "U(d)").startswith("Piecewise((1/180, Eq(d, 2))")
    assert run("weingarten", "2,1,1", "--over", "U(d)", "--generic").startswith("-1/(d*")
    assert run("weingarten", "1", "--over", "Sp(4)", "--format", "latex") == "\\frac{1}{4}\n"


def test_table_of_values(run):
    command, table = ("table", "weingarten", "4", "--over", "O(d)", "--format"), weingarten_table(4, "O(d)")
    header, *rows = csv.reader(run(*command, "csv").splitlines())
    assert header == ["partition", "value"]
    assert [line.split(maxsplit=1) for line in run(*command, "text").splitlines()] == rows
    records = json.loads(run(*command, "json"))
    assert [(tuple(r["partition"]), r["value"]) for r in records] == [(numbers(k), v) for k, v in rows]
    for size in (2, 11):
        read = {numbers(cycles): sympy.sympify(value).subs("d", size) for cycles, value in rows}
        assert read == {cycles: value.subs("d", size) for cycles, value in table.items()}
    assert run(*command, "latex").count(r"\displaystyle") == 5


def test_table_of_counts(run):
    command, table = ("table", "counts", "10", "--format"), lists.counts_table(10)
    header, *rows = lines = list(csv.reader(run(*command, "csv").splitlines()))
    classes = [numbers(cycles) for cycles in header[1:]]
    assert {numbers(I): dict(zip(classes, map(int, row), strict=True)) for I, *row in rows} == dict(table)
    assert [line.split() for line in run(*command, "text").splitlines()] == lines
    records = json.loads(run(*command, "json"))
    assert {tuple(r["I"]): {numbers(k): c for k, c in r["counts"].items()} for r in records} == dict(table)
    assert run(*command, "latex").count(r"\\") == 1 + len(table)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["weingarten", "3,-1", "--over", "U(d)"], "negative"),
        (["weingarten", "3,x", "--over", "U(d)"], "not a partition"),
        (["weingarten", "", "--over", "U(d)"], "not a partition"),
        (["weingarten", "2", "--over", "GUE(d)"], "GUE"),
        (["table", "weingarten", "500", "--over", "O(d)"], "--no-limits"),
        (["table", "counts", "9"], "odd"),
        (["table", "counts", "100"], "--no-limits"),
    ],
)
def test_bad_input(capsys, arguments, cause):
    assert main(arguments) == 2
    captured = capsys.readouterr()
    assert captured.out == "" and cause in captured.err and "Traceback" not in captured.err
