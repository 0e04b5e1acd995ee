"""The Harish-Chandra–Itzykson–Zuber integral: the closed form, the series and sampling check each other."""

from fractions import Fraction

import mpmath
import numpy
import pytest
import sympy
from sympy import I, Matrix, Rational, exp, sqrt

from inthaar import ArgumentError, LimitError, MeasureError, Orthogonal, Symplectic, Unitary, hciz, integrate

t, x, y = sympy.symbols("t x y")


def close(first, second, digits=14):
    return abs(sympy.N(first, 50) - sympy.N(second, 50)) <= 10**-digits * abs(sympy.N(second, 50))


def test_the_two_by_two_case():
    assert hciz([1, 2], [0, 3], "U(2)", t) == (exp(6 * t) - exp(3 * t)) / (3 * t)
    assert hciz([x, 0], [y, 0], "SU(2)", t) == (exp(t * x * y) - 1) / (t * x * y)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ([1, 2, 4], [0, -1, 3]),
        ([1, 1, 2], [0, 3, 5]),
        ([1, 2, 1, 2], [3, 0, 0, 0]),
        ([2, 2, 2, -1, 0], [1, 1, Fraction(1, 2), Fraction(1, 2), 3]),
        ([2, 2, 2], [1, 0, 5]),
        ([sqrt(2), 1, 1], [I, 0, 1]),
        ([x, x, y], [1, 0, 0]),
    ],
)
def test_the_closed_form_has_the_series_as_its_expansion(a, b):
    over, at = f"U({len(a)})", {t: Rational(1, 1000), x: 2, y: -3}
    assert close(hciz(a, b, over, t).subs(at).evalf(50, maxn=500), hciz(a, b, over, t, order=8).subs(at), 20)


def test_equal_eigenvalues_are_found_however_they_are_written():
    for same in ([1 + sqrt(2), 1 / (sqrt(2) - 1)], [(x + 1) ** 2, x**2 + 2 * x + 1]):
        assert hciz([*same, 0], [1, 2, 3], "U(3)") == hciz([same[0], same[0], 0], [1, 2, 3], "U(3)")


def test_t_equal_to_zero():
    assert hciz([1, 2], [0, 3], "U(2)", 0) == hciz([1, 2], [0, 3], "O(2)", 0, order=3) == 1
    assert hciz([1.0, 2.0], [0, 3], "U(2)", 0.0) == 1.0
    assert hciz([1, 2], [0, 3], "O(2)", t, order=0) == 1
    assert close(hciz([1, 2, 3], [0, 3, 4], "U(3)", 1e-200), 1)


@pytest.mark.parametrize("gap", [0.0, 2.0**-52, 1e-9])
def test_close_floats_lose_no_digits(gap):
    a, b = [1.0, 1.0 + gap, 1.0 + 2 * gap, -0.5], [0.25, 0.25 + gap, 2.0, 2.0]
    value = hciz(a, b, "U(4)", 0.75)
    exact = hciz(list(map(Fraction, a)), list(map(Fraction, b)), "U(4)", Rational(3, 4))
    assert value.is_Float and close(value, exact.evalf(30, maxn=500), 15)


def test_floats_beside_a_symbol_stay_accurate():
    formula = hciz([1.0, 1.0 + 1e-12], [0.5, 0.5 + 1e-12], "U(2)", t)
    assert close(formula.subs(t, 2), exp(2), 10)


def test_a_large_projector_gives_kummers_function():
    value = hciz([1.0] * 10 + [0.0] * 20, [1] + [0] * 29, "U(30)", 7 - 2j)
    assert close(value, mpmath.hyp1f1(10, 30, 7 - 2j))


def test_a_mean_that_vanishes():
    assert abs(hciz([1.0, 0], [1, 0], "U(2)", 2 * sympy.pi * I)) < 1e-30


def test_matrices_count_through_their_eigenvalues():
    assert hciz([[2, I], [-I, 2]], Matrix([[0, 5], [0, 3]]), "U(2)", t) == hciz([1, 3], [0, 3], "U(2)", t)
    assert close(hciz([[x, 1], [1, x]], [0, 3], "U(2)").subs(x, 2), hciz([1, 3], [0, 3], "U(2)"))
    cubic = numpy.array([[1, 1, 0], [1, 0, 1], [0, 1, 3]])
    assert close(hciz(cubic, [0, 0, 1], "U(3)"), hciz(cubic.astype(float), [0, 0, 1], "U(3)"), 13)
    assert close(hciz(cubic, cubic, "O(3)", order=4), hciz(1.0 * cubic, cubic, "O(3)", order=4), 13)


SYMMETRIC = Matrix([[1, 2, 0], [2, -1, 1], [0, 1, 3]])
SELF_DUAL = Matrix([[1, I, 0, 2], [-I, 0, -2, 0], [0, -2, 1, -I], [2, 0, I, 0]])


@pytest.mark.parametrize(
    ("g", "A", "b"),
    [
        (Unitary("g", 2), Matrix([[1, 2], [I, 3]]), [2, -1]),
        (Orthogonal("g", 3), SYMMETRIC, [1, 0, -2]),
        (Symplectic("g", 4), SELF_DUAL, [3, -1, 3, -1]),
    ],
)
def test_the_series_holds_the_moments_of_the_trace(g, A, b):
    entries = g.as_explicit()
    trace = (entries * A * entries.H * sympy.diag(*b)).trace()
    series = hciz(A, b, f"{g._measure.name}({g.rows})", t, order=3)
    for k in range(1, 4):
        assert series.coeff(t, k) == integrate(trace**k) / sympy.factorial(k)


@pytest.mark.parametrize(("over", "size", "copies"), [("O", 4, 1), ("U", 3, 1), ("Sp", 6, 2)])
def test_rank_one_gives_the_moments_of_a_beta_distribution(over, size, copies):
    projector = [1] * copies + [0] * (size - copies)
    weight = {"O": Rational(1, 2), "U": 1, "Sp": 2}[over]
    series = hciz(projector, projector, f"{over}({size})", t, order=9)
    for k in range(10):
        moment = sympy.rf(weight, k) / sympy.rf(weight * (size // copies), k)
        assert series.coeff(t, k) == copies**k * moment / sympy.factorial(k)


def test_a_long_series_against_sampling():
    a, b = numpy.array([1.0, 0, -1] * 2), numpy.array([0.5, 0.25, -1] * 2)
    values = numpy.exp(a @ abs(Symplectic("g", 6).sample(40_000, seed=1)) ** 2 @ b)
    assert abs(hciz(a, b, "Sp(6)", order=14) - values.mean()) < 5 * values.std() / 200


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([1, 2], [1, 2], "O(2)"), ArgumentError, "order="),
        (([1, 2], [1, 2], "Sp(2)", 1, 2), ArgumentError, "twice"),
        (([1.0, 2.0], [1, 1], "Sp(2)", 1, 2), ArgumentError, "twice"),
        ((sympy.diag(1, 1, 2, 2), [1] * 4, "Sp(4)", 1, 2), ArgumentError, "self-dual"),
        (([[1, 2], [0, 1]], [1, 2], "O(2)", 1, 2), ArgumentError, "symmetric"),
        (([1, 2], [1, 2, 3], "U(2)"), ArgumentError, "one size"),
        (([1, 2], [1, 2], "U(d)"), ArgumentError, "a number"),
        (([1, 2], [1, 2], "COE(2)"), MeasureError, "not over COE"),
        (([], [], "U(2)"), ArgumentError, "list of eigenvalues"),
        (("12", [1, 2], "U(2)"), ArgumentError, "list of eigenvalues"),
        ((sympy.MatrixSymbol("A", 2, 2), [1, 2], "U(2)"), ArgumentError, "explicit"),
        (([[1, 2], [3]], [1, 2], "U(2)"), ArgumentError, "an entry of A"),
        (([1, "x"], [1, 2], "U(2)"), ArgumentError, "an entry of A"),
        (([1, float("nan")], [1, 2], "U(2)"), ArgumentError, "finite"),
        (([1, 2], [1, 2], "U(2)", 1, -1), ArgumentError, "order"),
        (([1, 2], [1, 2], "U(2)", 1, 10**9), LimitError, "limits=False"),
        ((sympy.symbols("a:12"), sympy.symbols("b:12"), "U(12)"), LimitError, "limits=False"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        hciz(*arguments)
