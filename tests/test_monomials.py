"""Monomials over U, O and Sp: reference values, the two engines, the paper's double sum, and identities."""

import random

import haarpy
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from oracle import double_sum, reference, same
from sympy import Rational

from inthaar import Orthogonal, Symplectic, Unitary, _runtime, explain, integrate
from inthaar._algebra import fields
from inthaar._algebra.fields import COMPLEX, QUATERNION, REAL
from inthaar._engines.monomials.gorin_lopez.columns import column_mean
from inthaar._engines.monomials.weingarten_sum import weingarten_mean
from inthaar._engines.steps import SizeFunction, Step, cheapest

d = sympy.Symbol("d")
GROUPS = ["U", "O", "Sp"]


def matrix(group, half=d):
    return Symplectic("g", 2 * half) if group == "Sp" else {"U": Unitary, "O": Orthogonal}[group]("g", half)


def entry(g, i, j):
    """With the paper's indices."""
    return g[tuple(k - 1 if k > 0 else g.rows / 2 - k - 1 for k in (i, j))]


def monomial(group, rows, columns, half=d):
    """Over U the second half of the factors is conjugated."""
    g = matrix(group, half)
    factors = [entry(g, i, j) for i, j in zip(rows, columns, strict=True)]
    return sympy.prod(
        f.conjugate() if group == "U" and 2 * k >= len(rows) else f for k, f in enumerate(factors)
    )


@st.composite
def lists(draw, group, most_pairs=5, largest=4):
    """Rows and columns in which every index has its partner, so that the mean is seldom 0."""
    n, sides = draw(st.integers(1, most_pairs)), []
    for _ in range(2):
        first = draw(st.lists(st.integers(1, largest), min_size=n, max_size=n))
        both = first + [-i if group == "Sp" else i for i in draw(st.permutations(first))]
        sides.append(both if group == "U" else draw(st.permutations(both)))
    return sides


@pytest.mark.parametrize("method", ["columns", "weingarten"])
def test_reference_values(method):
    for case in reference("monomials"):
        assert same(
            integrate(case["integrand"], case["over"], method=method), sympy.sympify(case["value"])
        ), case


@pytest.mark.parametrize("group", GROUPS)
@given(data=st.data())
def test_the_engines_agree(group, data):
    integrand = monomial(group, *data.draw(lists(group, 6, 5)))
    assert integrate(integrand, method="columns") == integrate(integrand, method="weingarten")


@pytest.mark.parametrize("field", [REAL, COMPLEX, QUATERNION], ids=lambda field: field.name)
def test_the_engines_agree_where_many_matrices_reach_the_last_columns(field):
    """Their numerators then hold N, and over H the mean of a row may be 0."""
    rng, signs = random.Random(1), (1, -1) if field.is_skew else (1,)
    for _ in range(150):
        n = rng.randint(4, 7)
        rows, plain = ([rng.randint(1, 6) * rng.choice(signs) for _ in range(n)] for _ in range(2))
        others = [field.conjugate(i, j)[1] for i, j in zip(rows, rng.sample(plain, n), strict=True)]
        factors = fields.monomial((entry, 1) for entry in [*zip(rows, plain, strict=True), *others])
        assert column_mean(field, factors) == weingarten_mean(field, factors)


@pytest.mark.parametrize("group", GROUPS)
@given(data=st.data())
def test_against_the_double_sum(group, data):
    rows, columns = data.draw(lists(group, 3, 3))
    expected = double_sum(group, rows, columns, 14 if group == "Sp" else 7)
    assert integrate(monomial(group, rows, columns)).subs(d, 7) == expected


@pytest.mark.parametrize("group", GROUPS)
@given(data=st.data())
def test_rows_are_orthonormal_under_the_integral(group, data):
    g, rest = matrix(group, 3), monomial(group, *data.draw(lists(group, 3, 3)), half=3)
    i, j = (data.draw(st.integers(0, int(g.rows) - 1)) for _ in range(2))
    product = sum(g[i, k] * g[j, k].conjugate() for k in range(g.rows))
    assert integrate(rest * product) == int(i == j) * integrate(rest)


@given(data=st.data())
def test_the_symplectic_form_is_kept_under_the_integral(data):
    g, rest = matrix("Sp", 2), monomial("Sp", *data.draw(lists("Sp", 3, 2)), half=2)
    i, j = (data.draw(st.sampled_from([1, 2, -1, -2])) for _ in range(2))
    form = sum(entry(g, k, i) * entry(g, -k, j) - entry(g, -k, i) * entry(g, k, j) for k in (1, 2))
    assert integrate(rest * form) == int(i == -j) * sympy.sign(i) * integrate(rest)


@pytest.mark.parametrize("group", GROUPS)
@given(data=st.data())
def test_permuting_and_transposing_change_nothing(group, data):
    rows, columns = data.draw(lists(group))
    images = data.draw(st.permutations(range(1, 7)))
    moved = [images[abs(i) - 1] * (1 if i > 0 else -1) for i in rows]
    assert integrate(monomial(group, columns, moved)) == integrate(monomial(group, rows, columns))


@pytest.mark.parametrize("group", GROUPS)
@given(data=st.data())
def test_a_formula_holds_at_every_size_that_has_its_indices(group, data):
    rows, columns = data.draw(lists(group, 5, 3))
    least = max(map(abs, rows + columns))
    for size in (least, least + 1, 10**9):
        value = integrate(monomial(group, rows, columns, size))
        assert value.is_Rational
        assert integrate(monomial(group, rows, columns)).subs(d, size) == value


def test_the_smallest_groups_by_their_parametrisations():
    t = sympy.Symbol("t", real=True)
    O, S = Orthogonal("O", 2), Symplectic("S", 2)
    circle = sympy.integrate(sympy.cos(t) ** 8 * sympy.sin(t) ** 4, (t, 0, 2 * sympy.pi)) / (2 * sympy.pi)
    assert integrate(O[0, 0] ** 6 * O[1, 1] ** 2 * O[0, 1] ** 3 * O[1, 0]) == 0
    assert integrate(O[0, 0] ** 6 * O[1, 1] ** 2 * O[0, 1] ** 2 * O[1, 0] ** 2) == circle
    assert integrate(abs(Unitary("U", 1)[0, 0]) ** 40) == 1
    assert integrate((S[0, 0] * S[1, 1]) ** 5 * (S[0, 1] * S[1, 0]) ** 3) == -sympy.beta(6, 4).rewrite(
        sympy.gamma
    )


def test_a_symplectic_row_that_moves_to_the_second_half_gets_a_branch():
    S = Symplectic("S", 2 * d)
    assert integrate(S[0, 0] * S[1, 1]) == sympy.Piecewise((Rational(1, 2), sympy.Eq(d, 1)), (0, True))
    assert integrate(S[0, 0] * S[2, 2] * abs(S[1, 1]) ** 2).subs(d, 2) == integrate(
        "S[1,1] S[-1,-1] |S[2,2]|^2", "Sp(4)"
    )
    assert integrate("S[1,1] S[2,2]", "Sp(2d)") == 0


@pytest.mark.parametrize("seed", range(8))
def test_against_haarpy(seed):
    rng = random.Random(seed)
    rows, columns = ([rng.randint(1, 3) for _ in range(3)] for _ in range(2))
    others = [rng.sample(side, 3) for side in (rows, columns)]

    def from_zero(*sides):
        return tuple(tuple(i - 1 if i > 0 else d - i - 1 for i in side) for side in sides)

    both = rows + others[0], columns + others[1]
    signed = rows + [-i for i in others[0]], columns + [-j for j in others[1]]
    unitary = haarpy.haar_integral_unitary(
        from_zero(rows, columns), from_zero(*others), d, structure="sequences"
    )
    assert same(integrate(monomial("U", *both)), unitary)
    assert same(
        integrate(monomial("O", *both)),
        haarpy.haar_integral_orthogonal(from_zero(*both), d, structure="sequences"),
    )
    assert same(integrate(monomial("Sp", *signed)), haarpy.haar_integral_symplectic(from_zero(*signed), d))


def test_the_planner_follows_the_shape_of_the_monomial():
    O = Orthogonal("O", d)
    dense = sympy.prod(O[i, j] ** 6 for i in range(3) for j in range(3))
    ring = sympy.prod(O[k, k] ** 2 * O[k, (k + 1) % 10] ** 2 for k in range(10))
    assert explain(dense).engines == {"columns": 1}
    assert explain(ring).engines == {"weingarten": 1}
    assert explain(dense, method="weingarten").engines == {"weingarten": 1}
    assert explain(O[0, 0] ** 2 * O[0, 5] ** 4).engines == {"closed form": 1}
    assert explain(O[0, 0] * O[1, 1]).engines == {}


def test_equivalent_monomials_are_one_task():
    U = Unitary("U", d)
    plan = explain(
        sum(abs(U[i, j] * U[k, l] ** 2) ** 2 for i, j, k, l in [(0, 0, 1, 1), (4, 2, 0, 7), (3, 1, 1, 3)])
    )
    assert (plan.terms, sum(plan.engines.values())) == (3, 1)


def test_an_unsure_step_gives_way():
    factors = tuple(((i, j), 1) for i in range(1, 5) for j in range(1, 5))

    def endless():
        while True:
            _runtime.tick()

    unsure = Step("endless", SizeFunction(endless, ()), 10, 0, is_unsure=True)
    other = Step("weingarten", SizeFunction(weingarten_mean, (REAL, factors)), 20, 0)
    with _runtime.running():
        assert cheapest([other, unsure]).work.run() == column_mean(REAL, factors)
    assert cheapest([other._replace(cost=1e6), unsure]) == unsure
