"""Weingarten functions against published values, the Gram matrix and the Jack formula."""

import json
import pickle
from itertools import product
from pathlib import Path

import numpy
import pytest
import sympy
from flint import fmpq, fmpq_mat
from sympy.combinatorics import Permutation

from inthaar import (
    InthaarError,
    LimitError,
    Orthogonal,
    gram_matrix,
    weingarten,
    weingarten_matrix,
    weingarten_table,
)
from inthaar.lists import delta
from inthaar.symmetric import partitions, uniform_weingarten

d, alpha = sympy.symbols("d alpha")
HALF = sympy.Rational(1, 2)
GROUPS = {"U": (1, 1), "O": (2, 1), "Sp": (HALF, 2)}  # α, and the size for d = 1
REFERENCE = json.loads((Path(__file__).parent / "data" / "weingarten.json").read_text())


def over(group, half_size):
    return f"{group}({GROUPS[group][1] * half_size})"


def exact(matrix):
    return fmpq_mat([[fmpq(x.p, x.q) for x in row] for row in matrix.tolist()])


def by_jack(cycles, group, size):
    n, length = sum(cycles), len(cycles)
    factor = (-1) ** (n - length) * HALF ** (2 * n - length) if group == "Sp" else 1
    return factor * uniform_weingarten(cycles, GROUPS[group][0], size, conds="none")


def is_same(first, second):
    return all((first - second).subs(d, size) == 0 for size in (53, 101, 10**6 + 3))


def test_reference_values():
    for row in REFERENCE:
        assert is_same(weingarten(row["partition"], row["over"]), sympy.sympify(row["value"])), row


@pytest.mark.parametrize("group", GROUPS)
@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_pseudo_inverse_of_the_gram_matrix_at_sizes_above_and_below_n(group, n):
    for size in range(1, n + 2):
        G, W = (exact(function(n, over(group, size)).matrix) for function in (gram_matrix, weingarten_matrix))
        assert G * W * G == G and W * G * W == W and G * W == W * G
        assert (G.det() != 0) == (size >= n)


@pytest.mark.parametrize("group", GROUPS)
def test_symbolic_inverse(group):
    (G, labels), (W, same) = gram_matrix(2, over(group, d)), weingarten_matrix(2, over(group, d))
    assert labels == same and (G * W).applyfunc(sympy.cancel) == sympy.eye(len(labels))


@pytest.mark.parametrize(("group", "indices"), [("U", (1, 2)), ("O", (1, 2)), ("Sp", (1, -1))])
def test_gram_matrix_is_the_sum_over_lists(group, indices):
    G, labels = gram_matrix(3, f"{group}(2)")
    tensors = sympy.Matrix([[delta(I, label, group) for I in product(indices, repeat=6)] for label in labels])
    assert tensors * tensors.T == G


@pytest.mark.parametrize("group", GROUPS)
def test_permutations_give_the_entries_of_the_matrix(group):
    W, labels = weingarten_matrix(3, over(group, 5))
    permutations = [Permutation(label if group == "U" else sum(label, ())) for label in labels]
    for (i, sigma), (j, tau) in product(list(enumerate(permutations))[::2], enumerate(permutations)):
        assert weingarten(tau * ~sigma, over(group, 5)) == W[i, j]  # SymPy applies the left factor first


def test_symplectic_sign():
    assert weingarten((1,), "Sp(2*d)") == weingarten(Permutation([0, 1]), "Sp(2*d)") == 1 / (2 * d)
    assert weingarten(Permutation([1, 0]), "Sp(2*d)") == -1 / (2 * d)


@pytest.mark.parametrize("group", GROUPS)
def test_series_agrees_with_the_jack_formula(group):
    for cycles in [*partitions(5), (4, 2, 1), (3, 3, 1, 1)]:
        assert is_same(weingarten(cycles, over(group, d), conds="none"), by_jack(cycles, group, d))


@pytest.mark.parametrize("group", GROUPS)
def test_integer_sizes_agree_with_the_jack_formula(group):
    # At n = 13 the small sizes sum the regular shapes, and the large ones subtract the singular shapes.
    for cycles, size in [*product(partitions(4), (1, 2, 3, 10**9)), *product([(6, 4, 2, 1)], (2, 7, 9, 12))]:
        assert weingarten(cycles, over(group, size)) == by_jack(cycles, group, size)


@pytest.mark.parametrize("group", GROUPS)
@pytest.mark.parametrize("n", [3, 4, 6])
def test_a_small_size_in_a_formula_is_right_or_a_pole(group, n):
    table = weingarten_table(n, over(group, d))
    for size in range(1, n + 1):
        for cycles, right in weingarten_table(n, over(group, size)).items():
            value = table[cycles].subs(d, size)
            assert value == right or (size < n and not value.is_finite)


def test_a_lost_pole_gets_a_branch():
    generic = weingarten((2, 1, 1), "U(d)", conds="none")
    assert generic.subs(d, 2) == sympy.Rational(1, 30) != weingarten((2, 1, 1), "U(2)")
    assert weingarten((2, 1, 1), "U(d)").args[-1] == (generic, True)
    assert weingarten((2, 1, 1), "U(2^k)").subs("k", 1) == weingarten((2, 1, 1), "U(2)")
    assert uniform_weingarten((2, 1, 1), 1, d) == weingarten((2, 1, 1), "U(d)")
    assert not weingarten((3, 1), "U(d)").has(sympy.Piecewise)


def test_formal_alpha():
    for cycles in partitions(4):
        formal = uniform_weingarten(cycles, alpha, d, conds="none")
        for value in (1, 2, sympy.Rational(7, 3), 0, -1, sympy.Rational(-3, 2)):
            assert is_same(formal.subs(alpha, value), uniform_weingarten(cycles, value, d, conds="none"))
        assert uniform_weingarten(cycles, alpha, 2).subs(alpha, 2) == weingarten(cycles, "O(2)")
        assert uniform_weingarten(cycles, 2 / alpha, d).subs({alpha: 1, d: 9}) == weingarten(cycles, "O(9)")


def test_table_is_a_mapping():
    table = weingarten_table(4, "O(d)")
    assert list(table) == partitions(4) and len(table) == 5
    assert table[[1, 3]] == table[numpy.array([3, 1])] == weingarten((3, 1), Orthogonal("O", d))
    assert (3, 1) in table and (3,) not in table and "31" not in table and table.get((5,)) is None
    with pytest.raises(InthaarError, match="partitions of 4"):
        table[3, 2]
    assert dict(weingarten_table(0, "U(d)")) == {(): 1}


def test_results_are_pickled_and_typeset():
    for result in (weingarten_table(3, "Sp(2*d)"), gram_matrix(2, "O(d)"), weingarten_matrix(1, "U(d)")):
        assert pickle.loads(pickle.dumps(result)) == result
        assert result._repr_latex_().startswith(r"$\displaystyle \begin{array}")
    assert "%" not in weingarten_table(1, Orthogonal("O", sympy.Symbol("5%")))._repr_latex_().replace(
        r"\%", ""
    )
    assert "and 12 more rows" in weingarten_table(10, "U(3)")._repr_latex_()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: weingarten((3, -1), "U(d)"), "negative"),
        (lambda: weingarten([1, 0, 2], "U(d)"), "Permutation"),
        (lambda: weingarten((1.5,), "U(d)"), "integers"),
        (lambda: weingarten("3,1", "U(d)"), "list or tuple"),
        (lambda: weingarten(3, "U(d)"), "list or tuple"),
        (lambda: weingarten(Permutation([1, 2, 0]), "O(d)"), "even"),
        (lambda: weingarten((2,), "COE(d)"), "COE"),
        (lambda: weingarten((2,), "SU(3)"), "SU"),
        (lambda: weingarten((2,), "Sp(3)"), "odd"),
        (lambda: weingarten((2,), "U(d)", conds="all"), "conds"),
        (lambda: weingarten_table(-1, "U(d)"), "whole number"),
        (lambda: gram_matrix(2.0, "U(d)"), "whole number"),
        (lambda: uniform_weingarten((2,), 0.5, d), "exact"),
        (lambda: uniform_weingarten((2,), -3, 3), "pole"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InthaarError, match=cause):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: weingarten_table(500, "O(d)"),
        lambda: weingarten_table(10**5000, "O(d)"),
        lambda: weingarten_table(45, "U(10)"),
        lambda: weingarten((10**12,), "U(2)"),
        lambda: weingarten((10**6,), "O(d)"),
        lambda: gram_matrix(6, "O(d)"),
        lambda: weingarten_matrix(10**5000, "U(d)"),
        lambda: uniform_weingarten((30,), alpha, d),
    ],
)
def test_oversized_work_is_refused(call):
    with pytest.raises(LimitError, match="limits=False"):
        call()
