"""Class counts against the paper's double sum, and every reduction against the class counts."""

import pickle
import random
from collections import Counter
from itertools import pairwise, permutations, product
from math import factorial, prod

import numpy
import pytest
import sympy
from sympy.combinatorics import Permutation

from inthaar import InthaarError, LimitError, lists, weingarten
from inthaar.symmetric import character, coset_type, cycle_type, pairings, partitions

d = sympy.Symbol("d")
GROUPS = ("U", "O", "Sp")
AT_SIZE = {"U": "U(3)", "O": "O(3)", "Sp": "Sp(6)"}


def random_list(generator, group, n):
    half = [generator.randint(1, 3) for _ in range(n)]
    if group == "U":
        return tuple(index for pair in zip(half, generator.sample(half, n), strict=True) for index in pair)
    return tuple(generator.sample(half + [-i if group == "Sp" else i for i in half], 2 * n))


def samples(group, count=12, largest=4):
    generator = random.Random(group)
    sizes = [1 + k % largest for k in range(count)]
    return [(random_list(generator, group, n), random_list(generator, group, n)) for n in sizes]


def naive_stabiliser(I, group):
    """Each σ with δ_I(σ) ≠ 0, and that δ."""
    n = len(I) // 2
    if group == "U":
        return {s: 1 for s in permutations(range(n)) if all(I[2 * k] == I[2 * s[k] + 1] for k in range(n))}
    flip = -1 if group == "Sp" else 1
    admitted = (pairs for pairs in pairings(n) if all(I[a] == flip * I[b] for a, b in pairs))
    return {pairs: (-1) ** sum(I[a] < 0 for a, _ in pairs) for pairs in admitted}


def naive_counts(I, J, group):
    counts = Counter()
    for (sigma, first), (tau, second) in product(*(naive_stabiliser(K, group).items() for K in (I, J))):
        sigma, tau = (Permutation(each if group == "U" else sum(each, ())) for each in (sigma, tau))
        quotient = tau * ~sigma
        sign = quotient.signature() if group == "Sp" else 1
        counts[(cycle_type if group == "U" else coset_type)(quotient)] += first * second * sign
    return {cycles: count for cycles, count in counts.items() if count}


def scrambled(generator, group, I, J):
    """The same integral, with the factors in another order and the indices renamed."""
    places = list(range(len(I)))
    for start, step in ((0, 2), (1, 2)) if group == "U" else ((0, 1),):
        places[start::step] = generator.sample(places[start::step], len(places[start::step]))
    result = []
    for indices in generator.sample([I, J], 2):
        names = generator.sample(range(1, 10), 9)
        result.append([names[abs(indices[p])] * (1 if indices[p] > 0 else -1) for p in places])
    return result


@pytest.mark.parametrize("group", GROUPS)
def test_stabilisers_and_counts_follow_their_definitions(group):
    for I, J in samples(group):
        expected = naive_stabiliser(I, group)
        assert list(lists.stabiliser(I, group)) == list(expected)
        assert {sigma: lists.delta(I, sigma, group) for sigma in expected} == expected
        assert lists.class_counts(I, J, group) == naive_counts(I, J, group)


def test_stabilisers_are_lazy():
    assert len(next(lists.stabiliser([1] * 200, "O"))) == 100
    assert next(lists.stabiliser([1] * 200, "U")) == tuple(range(100))
    assert list(lists.stabiliser([1] * 200 + [2, 3], "O")) == []


@pytest.mark.parametrize("group", GROUPS)
def test_counts_give_the_integral_also_below_n(group):
    for I, J in samples(group, largest=6):
        terms = lists.class_counts(I, J, group).items()
        expected = sum(count * weingarten(cycles, AT_SIZE[group]) for cycles, count in terms)
        assert lists.integral(I, J, AT_SIZE[group]) == lists.integral(I, J, group).subs(d, 3) == expected


@pytest.mark.parametrize("group", GROUPS)
def test_reduced_lists_add_up(group):
    for I, J in samples(group, 24, 6):
        terms, total = lists.reduce_lists(I, J, group), Counter()
        for multiplicity, rows, columns in terms:
            split, kept = (rows, columns == J) if group == "U" else (columns, rows == I)
            assert kept and len(list(lists.stabiliser(split, group))) == 1
            total.update({k: multiplicity * c for k, c in lists.class_counts(rows, columns, group).items()})
        assert {k: c for k, c in total.items() if c} == lists.class_counts(I, J, group)
        assert sum(t.multiplicity for t in terms) == len(
            list(lists.stabiliser(I if group == "U" else J, group))
        )
        if len(I) <= 8:
            added = sum(t.multiplicity * lists.integral(t.I, t.J, group) for t in terms)
            assert (added - lists.integral(I, J, group)).subs(d, 17) == 0


def test_a_long_row_reduces_to_one_term():
    [term] = lists.reduce_lists([1] * 60, [1] * 60, "O")
    assert term.multiplicity == sympy.factorial2(59)


def test_single_coset():
    for I, J in samples("U", 16):
        coset, n = lists.single_coset(I, J), len(I) // 2
        left, right = (
            [
                s
                for s in permutations(range(n))
                if all({s[k] for k in block} == set(block) for block in blocks)
            ]
            for blocks in (coset.left, coset.right)
        )
        classes = Counter(cycle_type([s[coset.gamma[k]] for k in t]) for s in left for t in right)
        assert classes == lists.class_counts(I, J, "U")
        for shape in partitions(n):
            total = sum(count * character(shape, cycles) for cycles, count in classes.items())
            assert coset.averages.get(shape, 0) * classes.total() == total
        assert sympy.cancel(sum(coset.terms.values()) - lists.integral(I, J, "U")) == 0
        assert sum(lists.single_coset(I, J, "U(3)").terms.values()) == lists.integral(I, J, "U(3)")


@pytest.mark.parametrize("group", GROUPS)
def test_one_row(group):
    for _, J in samples(group, largest=6):
        row = [1 if j > 0 else -1 for j in J]
        assert lists.one_row_counts(J, group) == lists.class_counts(row, J, group)


@pytest.mark.parametrize("group", GROUPS)
def test_independent_blocks(group):
    cases = samples(group)
    for (I, J), others in pairwise(cases):
        more_I, more_J = (tuple(i + 3 if i > 0 else i - 3 for i in indices) for indices in others)
        blocks = lists.independent_blocks(I + more_I, J + more_J, group)
        counts = [lists.class_counts(*block, group) for block in blocks]
        assert len(blocks) > 1 and lists.convolve(*counts) == lists.class_counts(
            I + more_I, J + more_J, group
        )


@pytest.mark.parametrize("group", GROUPS)
def test_normal_form_and_equivalence(group):
    generator, cases = random.Random(5), samples(group, 30, 5)
    for I, J in cases:
        normal = lists.normal_form(I, J, group)
        other = scrambled(generator, group, I, J)
        assert lists.normal_form(*other, group) == normal == lists.normal_form(*normal, group)
        assert lists.class_counts(*normal, group) == lists.class_counts(I, J, group)
        assert lists.equivalent((I, J), other, group)
        rows, columns = ([abs(index) for index in indices] for indices in normal)
        shape = lists.multiplicity_partition(rows)
        assert rows == [k for k, part in enumerate(shape, 1) for _ in range(part)]
        assert shape >= lists.multiplicity_partition(columns)
    for first, second in product(cases[:15], repeat=2):
        if lists.equivalent(first, second, group):
            assert lists.class_counts(*first, group) == lists.class_counts(*second, group)


def test_normal_form_of_a_symmetric_graph():
    rows = [k // 2 + 1 for k in range(80)]
    ring, two_rings = (
        [(k + 1) // 2 % size + k // (2 * size) * size + 1 for k in range(80)] for size in (40, 20)
    )
    assert lists.equivalent((rows, ring), (ring[::-1], rows[::-1]), "O")
    assert not lists.equivalent((rows, ring), (rows, two_rings), "O")


def test_equivalence_minds_the_symplectic_sign():
    assert not lists.equivalent(((1, -1), (1, -1)), ((1, -1), (-1, 1)), "Sp")


def test_vanishing_lists():
    for I, J, group in [((1, 1, 1), (1, 1, 1), "O"), ((1, 2), (1, 2), "U"), ((1, 1), (1, 1), "Sp")]:
        assert lists.class_counts(I, J, group) == {} and lists.reduce_lists(I, J, group) == []
        assert lists.integral(I, J, group) == 0 and lists.one_row_counts(J, group) == {}
        assert lists.independent_blocks(I, J, group) == [(I, J)] == [lists.normal_form(I, J, group)]
    assert lists.single_coset((1, 2), (1, 1)).terms == {}


def test_empty_lists():
    assert lists.class_counts((), (), "O") == lists.one_row_counts((), "U") == lists.convolve() == {(): 1}
    assert lists.integral((), (), "Sp") == 1 and lists.normal_form((), (), "O") == ((), ())
    assert lists.reduce_lists((), (), "O") == [(1, (), ())] and lists.single_coset((), ()).terms == {(): 1}


def test_graphs():
    graph = lists.graph_presentation(numpy.array([1, 1, 2, 2]), [1, 2, 2, 1], "U(d)")
    assert graph.edges == {(1, 1): 1, (-1, -2): 1, (2, 2): 1, (-2, -1): 1} and graph.rows == (1, -1, 2, -2)
    graph = lists.graph_presentation((1, 1, 2, 2), (1, 2, 1, 2), "O")
    assert graph.parts[1] == [(1, 1), (1, 2)] and graph.cliques[1] == [(1, 1), (2, 1)]


def test_table_has_each_class_of_graphs_once():
    def graph_class(I):
        pairs = list(zip(I[::2], I[1::2], strict=True))
        renamings = permutations(range(max(I)))
        return min(tuple(sorted(tuple(sorted((s[a - 1], s[b - 1]))) for a, b in pairs)) for s in renamings)

    every = {
        graph_class(I)
        for shape in partitions(4)
        for I in set(permutations([k for k, part in enumerate(shape, 1) for _ in range(2 * part)]))
        if I[0] == 1
    }
    assert sorted(map(graph_class, lists.counts_table(8))) == sorted(every)


def test_table_rows():
    table = lists.counts_table(12)
    for I, row in table.items():
        counts = lists.class_counts(I, sorted([*range(1, 7)] * 2), "O")
        assert row == {cycles: counts.get(cycles, 0) for cycles in partitions(6)}
        assert sum(row.values()) == prod(sympy.factorial2(m - 1) for m in lists.multiplicity_partition(I))
    assert pickle.loads(pickle.dumps(table)) == table and "and 60 more rows" in table._repr_latex_()


def test_unitary_lattice_counts_permutations():
    assert sum(lists.young_lattice(7, "U").nodes[shape] for shape in partitions(7)) == factorial(7)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: lists.class_counts((1, 1), (1, 1, 1, 1), "O"), "unequal lengths"),
        (lambda: lists.class_counts((0, 0), (1, 1), "O"), "index 0"),
        (lambda: lists.class_counts((1, -1), (1, -1), "U"), "only Sp"),
        (lambda: lists.class_counts((1,), (1,), "U"), "odd length"),
        (lambda: lists.class_counts("11", "11", "O"), "list or tuple"),
        (lambda: lists.class_counts((1, 1), (1, 1), "GUE(d)"), "GUE"),
        (lambda: lists.integral((3, -3), (1, -1), "Sp(4)"), "outside"),
        (lambda: lists.single_coset((1, 1), (1, 1), "O"), "over U"),
        (lambda: lists.delta((1, 1), [(0, 1), (2, 3)], "O"), "must agree"),
        (lambda: lists.equivalent((1, 1, 1), (1, 1, 1), "O"), "two pairs"),
        (lambda: lists.pair_graph((1, 1, 1)), "even"),
        (lambda: lists.convolve([(1,)]), "class counts"),
        (lambda: lists.counts_table(7), "odd"),
        (lambda: lists.young_lattice(0), "whole number"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InthaarError, match=cause):
        call()


BLOCK = [list(side) * 2 for side in zip(*product(range(1, 13), repeat=2), strict=True)]


@pytest.mark.parametrize(
    "call",
    [
        lambda: lists.class_counts(*BLOCK, "O"),
        lambda: lists.class_counts([1] * 400, [1] * 400, "O"),
        lambda: lists.reduce_lists(*BLOCK, "O"),
        lambda: lists.single_coset([1] * 100, [1] * 100),
        lambda: lists.one_row_counts([1] * 400, "O"),
        lambda: lists.young_lattice(10**5000),
        lambda: lists.counts_table(40),
        lambda: lists.counts_table(10**5000),
    ],
)
def test_oversized_work_is_refused(call):
    with pytest.raises(LimitError):
        call()
