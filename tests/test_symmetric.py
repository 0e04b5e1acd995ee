"""Characters, spherical functions and Jack polynomials against their definitions."""

import pickle
from collections import Counter
from fractions import Fraction
from itertools import permutations, product
from math import comb, factorial, prod

import numpy
import pytest
import sympy
from sympy import Rational
from sympy.combinatorics import Permutation

from inthaar import InthaarError, LimitError
from inthaar.symmetric import (
    character,
    conjugate,
    coset_type,
    cycle_type,
    dominates,
    jack,
    pairings,
    partitions,
    twisted_zonal_spherical,
    z,
    zonal_spherical,
    zonal_spherical_table,
)

alpha, d, x, y = sympy.symbols("alpha d x y")
ALPHAS = [1, 2, Rational(1, 2), Rational(7, 3), alpha]


def hook_products(shape, a):
    heights = conjugate(shape)
    hooks = [a * (part - j - 1) + heights[j] - i - 1 for i, part in enumerate(shape) for j in range(part)]
    return prod(hook + 1 for hook in hooks), prod(hook + a for hook in hooks)


def test_partitions():
    assert [len(partitions(n)) for n in range(12)] == [sympy.partition(n) for n in range(12)]
    for upper, lower in product(partitions(6), repeat=2):
        assert dominates(upper, lower) == dominates(conjugate(lower), conjugate(upper))
    assert all(conjugate(conjugate(shape)) == shape for shape in [(), *partitions(7)])


def test_a_partition_comes_in_any_order_and_container():
    for shape in ([1, 4, 3], numpy.array([3, 1, 4]), sympy.Tuple(4, 1, 3), (numpy.int8(4), 3, 1)):
        assert conjugate(shape) == (3, 2, 2, 1)
    assert z(numpy.ones(30, dtype=numpy.int8)) == factorial(30)


def test_sizes_of_classes():
    assert Counter(map(cycle_type, permutations(range(5)))) == {mu: 120 // z(mu) for mu in partitions(5)}
    sizes = {mu: 2**4 * 24 // (2 ** len(mu) * z(mu)) for mu in partitions(4)}
    assert Counter(map(coset_type, pairings(4))) == sizes and len(set(pairings(4))) == 105
    assert list(pairings(0)) == [()] and len(next(pairings(1500))) == 1500


def test_characters():
    for first, second in product(partitions(6), repeat=2):
        inner = sum(Fraction(character(first, mu) * character(second, mu), z(mu)) for mu in partitions(6))
        assert inner == (first == second)
    assert all(character((5, 1), mu) == mu.count(1) - 1 for mu in partitions(6))
    assert character((1, 1, 1), Permutation([1, 0, 2])) == -1 and character((), ()) == 1
    assert character((200, 200), [1] * 400) == comb(400, 200) // 201
    assert character((399, 1), [2] * 190 + [1] * 20) == 19


def test_spherical_functions_are_averages_of_characters():
    centre = Permutation([1, 0, 3, 2, 5, 4])
    hyperoctahedral = [h for h in map(Permutation, permutations(range(6))) if h * centre == centre * h]
    for images in (
        [0, 1, 2, 3, 4, 5],
        [1, 0, 2, 3, 4, 5],
        [0, 2, 1, 3, 4, 5],
        [2, 4, 3, 0, 1, 5],
        [1, 2, 3, 4, 5, 0],
    ):
        sigma = Permutation(images)
        for shape in partitions(3):
            plain = sum(character([2 * part for part in shape], sigma * h) for h in hyperoctahedral)
            twisted = sum(h.signature() * character(shape * 2, sigma * h) for h in hyperoctahedral)
            assert zonal_spherical(shape, sigma) == Rational(plain, 48)
            assert twisted_zonal_spherical(shape, sigma) == Rational(twisted, 48)


def test_spherical_tables():
    for shape, row in zonal_spherical_table(6, 1).items():
        assert row == {mu: Rational(character(shape, mu), character(shape, [1] * 6)) for mu in row}
    formal = zonal_spherical_table(4, alpha)
    for value, shape, mu in product((2, Rational(2, 3), -1), partitions(4), partitions(4)):
        assert formal[shape][mu].subs(alpha, value) == zonal_spherical(shape, mu, value)
    assert (3,) not in formal and (3, -1) not in formal and r"\alpha" in formal._repr_latex_()


@pytest.mark.parametrize("a", ALPHAS)
def test_jack_polynomials_are_orthogonal(a):
    rows = {shape: jack(shape, a).in_power_sums() for shape in partitions(4 if a == alpha else 6)}
    for first, second in product(rows, repeat=2):
        inner = sum(c * rows[second].get(mu, 0) * z(mu) * a ** len(mu) for mu, c in rows[first].items())
        assert sympy.expand(inner - int(first == second) * prod(hook_products(first, a))) == 0


@pytest.mark.parametrize("a", [*ALPHAS, 0, -1, Rational(-2, 3), 2 / alpha])
def test_the_bases_agree_and_are_triangular(a):
    points = [2, -3, 5, Rational(1, 2), 7]
    for shape in partitions(5):
        J = jack(shape, a)
        monomials = J.in_monomials()
        assert all(dominates(shape, mu) for mu in monomials) and monomials[1, 1, 1, 1, 1] == 120
        by_powers = sum(
            c * prod(sum(p**k for p in points) for k in mu) for mu, c in J.in_power_sums().items()
        )
        assert sympy.expand(J.in_variables(points) - by_powers) == 0
        assert sympy.expand(J.in_variables([1, 1, 1]) - J.at_ones(3)) == 0
        assert sympy.expand(J.at_ones(d).subs(d, 3) - J.at_ones(3)) == 0


def test_schur_functions():
    variables = sympy.symbols("x:3")
    vandermonde = sympy.Matrix(3, 3, lambda i, j: variables[i] ** (2 - j)).det()
    for shape in partitions(4):
        padded = (*shape, 0, 0)
        alternant = sympy.Matrix([[v ** (padded[j] + 2 - j) for j in range(3)] for v in variables]).det()
        schur = jack(shape, 1, "P")
        assert (
            sympy.expand(schur.in_variables(variables) * vandermonde - alternant * int(len(shape) < 4)) == 0
        )
        assert schur.in_power_sums() == {
            mu: Rational(character(shape, mu), z(mu)) for mu in partitions(4) if character(shape, mu)
        }


@pytest.mark.parametrize("a", [*ALPHAS, -5])
def test_normalisations(a):
    assert all(jack(shape, a, "P").in_monomials()[shape] == 1 for shape in partitions(4))
    total = sum(jack(shape, a, "C").in_variables([x, y]) for shape in partitions(4))
    assert sympy.expand(total.subs(alpha, 11) - (x + y) ** 4) == 0


def test_special_cases():
    assert jack((2, 1), 2, "C").in_monomials() == {(2, 1): Rational(12, 5), (1, 1, 1): Rational(18, 5)}
    assert jack((3, 1), 0, "P").in_monomials() == {
        (3, 1): 1,
        (2, 2): 2,
        (2, 1, 1): 5,
        (1, 1, 1, 1): 12,
    }  # e_211
    assert jack((2, 1), Fraction(1, 2)) == jack([1, 2], Rational(1, 2))
    assert jack((), alpha).in_monomials() == jack((), 2).in_power_sums() == {(): 1}
    assert jack((), 2).in_variables([]) == 1 and jack((1,), 2).in_variables([]) == 0
    assert jack((60, 40), 2, "P").in_variables([1, 1]) == jack((60, 40), 2, "P").at_ones(2)
    # P has a pole at α = −2 in three variables, and none in two.
    assert jack((2, 1), -2, "P").in_variables([1, 1]) == jack((2, 1), -2, "P").at_ones(2) == 2


def test_results_are_pickled_and_typeset():
    for result in (jack((2, 1), alpha), zonal_spherical_table(3), zonal_spherical_table(3, alpha)):
        assert pickle.loads(pickle.dumps(result)) == result and result._repr_latex_().startswith("$")
    assert r"\left(\alpha + 2\right)" in jack((2, 1), alpha)._repr_latex_()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: z((2, -1)), "negative"),
        (lambda: z({2: 1}), "list or tuple"),
        (lambda: z((True,)), "integers"),
        (lambda: partitions(-1), "whole number"),
        (lambda: dominates((3,), (1, 1)), "same number"),
        (lambda: character((3,), (1, 1)), "same number"),
        (lambda: cycle_type([0, 0, 1]), "not a permutation"),
        (lambda: cycle_type([2, 3, 1]), "from 0 to 2"),
        (lambda: coset_type([0, 2, 1]), "even"),
        (lambda: coset_type([(0, 1, 2), (3,)]), "not a pair"),
        (lambda: coset_type([(0, 1), (1, 2)]), "not a permutation"),
        (lambda: jack((2,), 0.5), "exact"),
        (lambda: jack((2,), "alpha"), "exact"),
        (lambda: jack((2,), 2, "Q"), "normalisation"),
        (lambda: jack((2,), -1, "P").in_monomials(), "pole"),
        (lambda: zonal_spherical((1, 1), (2,), 0), "pole"),
        (lambda: jack((2,), 2).in_variables(x), "list or tuple"),
        (lambda: jack((2,), 2).in_variables(["x"]), "variable"),
        (lambda: jack((2,), 2).at_ones(-1), "positive"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InthaarError, match=cause):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: partitions(200),
        lambda: partitions(10**5000),
        lambda: pairings(10**5000),
        lambda: conjugate((10**12,)),
        lambda: character(range(1, 41), [2] * 410),
        lambda: zonal_spherical((100,), (100,)),
        lambda: zonal_spherical_table(40),
        lambda: zonal_spherical_table(10**5000),
        lambda: jack((100,), 2).in_monomials(),
        lambda: jack((10**6,), 2).in_monomials(),
        lambda: jack((50, 50), alpha).in_power_sums(),
        lambda: jack((20,), 2).in_variables(sympy.symbols("x:20")),
        lambda: jack((10**6,), 2, "C").at_ones(d),
    ],
)
def test_oversized_work_is_refused(call):
    with pytest.raises(LimitError):
        call()
