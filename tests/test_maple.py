"""The names of the Maple manual, put together as the paper's formulas say."""

from itertools import product

import pytest
import sympy
from sympy.combinatorics import Permutation

from inthaar import InthaarError, LimitError, maple, weingarten
from inthaar.symmetric import coset_type, cycle_type

d = sympy.Symbol("d")


def quotient(sigma, tau):
    """σ⁻¹τ, from one-line notation or pairs that count from 1."""
    sigma, tau = (Permutation([point - 1 for point in sympy.flatten(each)]) for each in (sigma, tau))
    return tau * ~sigma


def test_the_manual_has_18_names():
    assert len(set(maple.__all__)) == 18 and all(callable(getattr(maple, name)) for name in maple.__all__)


def test_unitary_double_sum():
    I, J = [1, 2, 1, 1, 2, 1], [1, 1, 2, 2, 2, 2]
    pairs = product(maple.GetPermU(I, 3), maple.GetPermU(J, 3))
    total = sum(maple.WeingartenU(cycle_type(quotient(*pair)), 3) for pair in pairs)
    assert sympy.cancel(total - maple.IUL(I, J)) == 0
    assert maple.IUL(I, J) == maple.IUL(I[::2], J[::2], I[1::2], J[1::2]) != 0
    assert maple.IUL(I, J) == maple.IntU("g[1,1]*g[1,2]*g[2,2]*conjugate(g[2,1]*g[1,2]^2)")
    assert maple.IUL([1, 1], [1, 1], [1], [1]) == 0


def test_orthogonal_double_sum():
    I, J = [1, 1, 2, 2, 1, 1], [1, 2, 1, 2, 2, 2]
    pairs = product(maple.GetPermO(I), maple.GetPermO(J))
    total = sum(maple.WeingartenO(coset_type(quotient(*pair)), 3) for pair in pairs)
    assert sympy.cancel(total - maple.IOL(I, J)) == 0
    assert maple.IOL(I, J) == maple.IntO("g[1,1]*g[1,2]^3*g[2,1]*g[2,2]") != 0


def test_symplectic_double_sum():
    I, J = [1, -1, -2, 2, -1, 1], [-1, 1, 1, 2, -2, -1]
    total = sum(
        maple.WgSign([[I[a - 1], I[b - 1]] for a, b in sigma], [J[p - 1] for p in sympy.flatten(tau)], 3)
        * weingarten(quotient(sigma, tau), "Sp(2*d)", conds="none")
        for sigma, tau in product(maple.GetPermSp(I, 3), maple.GetPermSp(J, 3))
    )
    text = "*".join(f"g[{i},{j}]" for i, j in zip(I, J, strict=True))
    assert sympy.cancel(total - maple.ISpL(I, J)) == 0
    assert maple.ISpL(I, J) == maple.IntSp(text) == maple.IntSp(text, d) != 0
    assert maple.IntSp(text, 2) == maple.ISpL(I, J).subs(d, 2)


def test_helpers():
    assert maple.zl([1, 2, 2]) == 8 and maple.CycleType([], 2) == (1, 1)
    assert maple.CosetType([3, 5, 4, 1, 2, 6]) == (3,) and maple.CosetType([{2, 4}, {1, 3}, {5, 6}]) == (2, 1)
    assert maple.SchurAtOne([2, 1]).subs(d, 3) == 8 and maple.ZonalAtOne([2]) == d * (d + 2)
    assert maple.ZonalCharacter([2, 1], [2, 1]) == sympy.Rational(1, 6)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: maple.CycleType([[1, 2], [2, 3]], 3), "not a permutation"),
        (lambda: maple.CycleType([[0, 1]], 3), "not a permutation"),
        (lambda: maple.CycleType([[1, 4]], 3), "not a permutation"),
        (lambda: maple.CycleType([1, 2], 3), "each cycle"),
        (lambda: maple.CosetType([[0, 1], [2, 3]]), "from 1 to 4"),
        (lambda: maple.WeingartenU([2, 1], 5), "weight"),
        (lambda: maple.GetPermU([1, 1, 1], 2), "needs 4"),
        (lambda: maple.GetPermO([0, 0]), "index 0"),
        (lambda: maple.IUL([1], [1], [1]), "four lists"),
        (lambda: maple.IUL([1], [1, 2], [1], [1]), "unequal lengths"),
        (lambda: maple.IOL([1, 1], [1]), "unequal lengths"),
        (lambda: maple.WgSign([1, -1], [1, -1], 2), "needs 4"),
        (lambda: maple.IntSp("g[1,1]", 0), "positive"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InthaarError, match=cause):
        call()


def test_a_huge_stabiliser_is_refused():
    with pytest.raises(LimitError, match="lazy"):
        maple.GetPermO([1] * 40)
