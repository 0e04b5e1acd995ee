"""Words of high degree. Each is checked against a formula, or against monomials in a corner of the matrix."""

from functools import cache, partial
from itertools import permutations
from math import comb, prod

import numpy
import sympy
from case import Case
from flint import fmpq
from numpy.linalg import matrix_power
from sympy import ImmutableMatrix, MatrixSymbol, Rational, Trace, factorial2

import inthaar
from inthaar._runtime import running
from inthaar._sympy.integral import Integral

d, p, n = sympy.symbols("d p n")
CORNERS = {
    "A": ImmutableMatrix([[1, 2], [0, 0]]),
    "B": ImmutableMatrix([[1, 0], [3, -1]]),
    "C": ImmutableMatrix([[0, 0], [1, 2]]),
    "D": ImmutableMatrix([[2, 1], [1, 0]]),
}


def case(text, over, check, budget, constants=None):
    def prepare():
        integrand = inthaar.explain(text, over, constants=constants).integrand
        return lambda: inthaar.integrate(integrand, constants=constants), check

    return Case(prepare, budget=budget)


def general(result):
    return result.args[-1].expr if isinstance(result, sympy.Piecewise) else result


def with_numbers(result, size, matrices):
    """At a size, for constants that are 0 outside these corners."""
    small = {MatrixSymbol(name, d, d): matrix for name, matrix in matrices.items()}

    def value(word):
        if word.is_MatMul:
            return sympy.prod(map(value, word.args))
        if isinstance(word, sympy.MatPow):
            return value(word.base) ** word.exp
        return small[word] if word in small else value(word.arg).T

    @cache
    def number(part):
        """SymPy's own substitution would take a minute on the longest results."""
        if part.is_Add or part.is_Mul:
            return (sum if part.is_Add else prod)(map(number, part.args))
        if part.is_Pow:
            return number(part.base) ** int(part.exp)
        rational = value(part.arg).trace() if isinstance(part, Trace) else part.subs(d, size)
        return fmpq(rational.p, rational.q)

    return Rational(str(number(general(result))))


def in_corner(text, over, budget):
    """Constants that are 0 outside a corner see only that corner of the random matrix."""

    def check(result):
        size, kind = 20, over.partition("(")[0]
        given = {name: matrix for name, matrix in CORNERS.items() if name in text}
        integrand = inthaar.explain(text, f"{kind}(2)", constants=given).integrand
        [g] = integrand.atoms(inthaar.RandomMatrix)
        corner = type(g)("g", size)[: g.rows, : g.cols]
        with running(limits=False):
            integral = Integral(
                integrand.xreplace({g: corner}), given, is_preferred=lambda m: m.name == "entrywise"
            )
            expected = integral.mean(0).expression()
        return with_numbers(result, size, given) == expected

    return case(text, over, check, budget)


def depolarises(k, budget):
    def check(result):
        X = MatrixSymbol("X", d, d)
        kept = {size: Rational(min(k, size) - 1, size**2 - 1) for size in (2, k - 1, k + 5)}
        expected = {size: q * X + (1 - q) * Trace(X) / d * sympy.Identity(d) for size, q in kept.items()}
        return all(
            (result - value).subs(d, size).doit().expand().is_ZeroMatrix for size, value in expected.items()
        )

    return case(f"U^{k} X U†^{k}", "U(d)", check, budget)


def moment(text, over, at_one, k):
    """At size 1 it is a moment of one Gaussian, and it begins with a Catalan number."""

    def check(result):
        square = sympy.Poly(result.subs({p: d, n: d}), d)
        return square(1) == at_one and square.LC() == comb(2 * k, k) // (k + 1)

    return case(text, over, check, 0.3)


def explicit_sandwich():
    """B is a projector of rank 1 in another basis, which leaves a power of one quadratic form."""
    A = numpy.random.default_rng(0).integers(-3, 4, (50, 50))
    B = numpy.outer(numpy.arange(50) % 5 + 1, [1] + [0] * 49)

    def check(result):
        powers = [
            sympy.Integer(1)
        ]  # the complete symmetric functions of A, from its characteristic polynomial
        coefficients = sympy.Matrix(A).charpoly().all_coeffs()
        for k in range(1, 41):
            powers.append(-sum(coefficients[j] * powers[k - j] for j in range(1, k + 1)))
        return result == powers[40] / comb(89, 40)

    return case("tr((U A U† B)^40)", "U(50)", check, 0.5, {"A": A, "B": B})


def by_another_method(text, over, budget, size, matrices, expected):
    def check(result):
        given = {name: matrix for name, matrix in matrices.items() if name in text}
        one = abs(inthaar.Unitary("one", 1)[0, 0]) ** 2
        value = inthaar.integrate(
            result.subs(d, size // 2 if "2d" in over else size) * one, constants=given or None
        )
        return value == expected(given)

    return case(text, over, check, budget)


def diagonal_su3(given):
    U = inthaar.SU("U", 3)
    return inthaar.integrate(
        sympy.prod(sum(U[k, k] * m[k, k] for k in range(3)) ** 6 for m in given.values())
    )


def is_commutator_moment(result):
    """At d = 2, (tr C)^6 holds 5, 9, 5, 1 characters of dimension 1, 3, 5, 7. At large d it is Gaussian."""
    at_two = inthaar.integrate("|tr(U V U† V†)|^6", ["U=U(2)", "V=U(2)"])
    return (
        at_two == 5 + Rational(9, 3) + Rational(5, 5) + Rational(1, 7)
        and sympy.limit(general(result), d, sympy.oo) == 6
    )


def is_real_commutator_moment(result):
    """In O(2) it is 1 for two rotations, and else a uniform rotation. At large d its trace is Gaussian."""
    at_two = inthaar.integrate("tr(U V U^T V^T)^12", ["U=O(2)", "V=O(2)"])
    return 4 * at_two == 2**12 + 3 * comb(12, 6) and sympy.limit(general(result), d, sympy.oo) == factorial2(
        11
    )


def rotation_powers(_):
    """Over O(2) a reflection has the sixth power 1, and a rotation has one that is uniform."""
    A, B = CORNERS["A"], CORNERS["B"]
    J = ImmutableMatrix([[0, 1], [-1, 0]])
    return (A * B).trace() / 2 + ((A * B).trace() + (J * A * J * B).trace()) / 4


def free_sum(given):
    """With A = 1 the conjugation commutes with it."""
    return ((given["A"] + given["B"]) ** 12).trace()


def over_all_permutations(power, repeats, given):
    """The mean of tr((P^power A Pᵀ^power B)^repeats)."""
    A, B = (numpy.array(given[name], int) for name in "AB")
    matrices = (numpy.eye(len(A), dtype=int)[list(order)] for order in permutations(range(len(A))))
    words = [P @ A @ P.T @ B for P in (matrix_power(each, power) for each in matrices)]
    return Rational(sum(int(matrix_power(word, repeats).trace()) for word in words), len(words))


def one_column(given):
    """A of rank 1 sees one column, which is a uniform complex vector. B is a projector on two coordinates."""
    return sympy.rf(2, 6) / sympy.rf(given["A"].rows, 6)


def explicit_form():
    """A is a projector plus an antisymmetric matrix, so the form has a Beta law."""
    skew = numpy.random.default_rng(0).integers(-3, 4, (20, 20))
    A = numpy.diag([1] * 6 + [0] * 14) + skew - skew.T
    return case(
        "(v^T A v)^100", "Sphere(20)", lambda r: r == sympy.rf(3, 100) / sympy.rf(10, 100), 0.05, {"A": A}
    )


RANK_ONE = {"A": sympy.diag(1, *[0] * 11), "B": sympy.diag(1, 1, *[0] * 10)}
FULL = {name: sympy.randMatrix(6, 6, -2, 3, seed=seed) for seed, name in enumerate("AB")}
SIX = {"A": sympy.eye(6), "B": sympy.diag(1, 2, 0, -1, 3, 1)}
CASES = {
    "U^8 X U†^8": depolarises(8, 0.02),
    "U^100 X U†^100": depolarises(100, 0.05),
    "tr(O^6 A O^6 B)": by_another_method("tr(O^6 A O^6 B)", "O(d)", 0.05, 2, CORNERS, rotation_powers),
    "tr((U A U† B)^2)": in_corner("tr((U A U† B)^2)", "U(d)", 0.00036),
    "tr((U A U† B)^12)": in_corner("tr((U A U† B)^12)", "U(d)", 0.4),
    "tr((U A U† B)^15)": in_corner("tr((U A U† B)^15)", "U(d)", 3),
    "tr((U A U† B)^40), integers of size 50": explicit_sandwich(),
    "tr((O A Oᵀ B)^5)": in_corner("tr((O A O^T B)^5)", "O(d)", 0.1),
    "tr((O A Oᵀ B)^6)": in_corner("tr((O A O^T B)^6)", "O(d)", 0.7),
    "tr((A + U B U†)^12)": by_another_method("tr((A + U B U†)^12)", "U(d)", 1, 6, SIX, free_sum),
    "abs(tr(U A U† B))^6": in_corner("|tr(U A U† B)|^6", "U(d)", 0.1),
    "abs(tr(U A U† B))^8": in_corner("|tr(U A U† B)|^8", "U(d)", 1),
    "tr((U A U† B U C U† D)^3)": in_corner("tr((U A U† B U C U† D)^3)", "U(d)", 0.4),
    "abs(tr(U V U† V†))^6": case("|tr(U V U† V†)|^6", ["U=U(d)", "V=U(d)"], is_commutator_moment, 0.2),
    "tr(H^30) over GOE": moment("tr(H^30)", "GOE(d)", 2**15 * factorial2(29), 15),
    "tr(H^100) over GUE": moment("tr(H^100)", "GUE(d)", factorial2(99), 50),
    "tr((G Gᵀ)^12) over GinOE": moment("tr((G G^T)^12)", "GinOE(p,n)", factorial2(23), 12),
    "(psi† A psi)^20": in_corner("(psi† A psi)^20", "State(d)", 0.05),
    "(vᵀ A v)^4 (vᵀ B v)^4": in_corner("(v^T A v)^4 (v^T B v)^4", "Sphere(d)", 0.3),
    "tr(U A)^6 tr(U B)^6 over SU(3)": by_another_method(
        "tr(U A)^6 tr(U B)^6",
        "SU(3)",
        0.05,
        3,
        {"A": sympy.diag(1, 2, 0), "B": sympy.diag(0, 1, 3)},
        diagonal_su3,
    ),
    "tr((P A Pᵀ B)^3)": by_another_method(
        "tr((P A P^T B)^3)", "Perm(d)", 0.15, 6, FULL, partial(over_all_permutations, 1, 3)
    ),
    "tr((O A O B)^5)": in_corner("tr((O A O B)^5)", "O(d)", 0.1),
    "tr((U A U B U† C U† D)^3)": in_corner("tr((U A U B U† C U† D)^3)", "U(d)", 0.15),
    "tr((S A S† B)^5) over COE": in_corner("tr((S A S† B)^5)", "COE(d)", 0.4),
    "tr((G A Gᵀ B)^7) over GinOE": in_corner("tr((G A G^T B)^7)", "GinOE(d)", 0.15),
    "tr((O A)^24)": in_corner("tr((O A)^24)", "O(d)", 0.05),
    "tr((H A)^24) over GUE": in_corner("tr((H A)^24)", "GUE(d)", 0.05),
    "tr((S A S† B)^6) over Sp": by_another_method(
        "tr((S A S† B)^6)", "Sp(2d)", 0.7, 12, RANK_ONE, one_column
    ),
    "(vᵀ A v)^100, integers of size 20": explicit_form(),
    "tr(P^20 A Pᵀ^20 B)": by_another_method(
        "tr(P^20 A (P^T)^20 B)", "Perm(d)", 0.15, 6, FULL, partial(over_all_permutations, 20, 1)
    ),
    "tr(U V Uᵀ Vᵀ)^12 over O": case(
        "tr(U V U^T V^T)^12", ["U=O(d)", "V=O(d)"], is_real_commutator_moment, 0.1
    ),
    "abs(tr(G^30))^4 over GinUE": case(
        "|tr(G^30)|^4", "GinUE(d)", lambda r: r.subs(d, 1) == sympy.factorial(60), 0.05
    ),
    "tr((G Gᵀ)^60) over GinOE": moment("tr((G G^T)^60)", "GinOE(p,n)", factorial2(119), 60),
}
