"""Traces, class functions and twirls. Each is checked against monomials, Weyl's formula or an invariance."""

from functools import partial
from itertools import combinations
from math import factorial, prod

import numpy
import sympy
from case import Case
from flint import fmpz_mpoly_ctx
from sympy import MatrixSymbol, Trace

import inthaar

d = sympy.Symbol("d")
A, B = MatrixSymbol("A", d, d), MatrixSymbol("B", d, d)
SIZE = 11  # above every pole


def at_diagonals(value, diagonals):
    """The value at d = SIZE, for real diagonal matrices that begin with the given entries."""

    def entry(word, k):
        if isinstance(word, MatrixSymbol):
            return diagonals[word.name][k]
        return (
            entry(word.base, k) ** word.exp
            if isinstance(word, sympy.MatPow)
            else prod(entry(w, k) for w in word.args)
        )

    traces = {
        trace: sympy.Integer(sum(entry(trace.arg, k) for k in range(3))) for trace in value.atoms(Trace)
    }
    return value.xreplace({**traces, d: sympy.Integer(SIZE)})


def first_row_mean(group, diagonals):
    """The mean of Π (g A g†)[0, 0] over diagonal matrices A, from monomials."""
    g = group("g", SIZE)
    return inthaar.integrate(
        prod(sum(a * abs(g[0, k]) ** 2 for k, a in enumerate(entries)) for entries in diagonals)
    )


def sandwich(group, power, **options):
    g = group("g", d)
    expression, diagonals = Trace((g * A * g.H * B) ** power), {"A": (1, 2, 5), "B": (1, 0, 0)}
    return (
        lambda: inthaar.integrate(expression, **options),
        lambda value: at_diagonals(value, diagonals) == first_row_mean(group, [diagonals["A"]] * power),
    )


def ten_constants():
    U = inthaar.Unitary("U", d)
    word = prod(U * MatrixSymbol(f"A{k}", d, d) * U.H * MatrixSymbol(f"B{k}", d, d) for k in range(1, 6))
    inner = {f"A{k}": (k, k * k - 7, 3) for k in range(1, 6)}
    diagonals = inner | {f"B{k}": (1, 0, 0) for k in range(1, 6)}
    return (
        lambda: inthaar.integrate(Trace(word)),
        lambda value: at_diagonals(value, diagonals) == first_row_mean(inthaar.Unitary, inner.values()),
    )


def linear_statistic():
    expression, V = abs(Trace(inthaar.Unitary("U", d) * A)) ** 16, inthaar.Unitary("V", SIZE)
    return (
        lambda: inthaar.integrate(expression),
        lambda value: (
            at_diagonals(value, {"A": (1, 2, 0)}) == inthaar.integrate(abs(V[0, 0] + 2 * V[1, 1]) ** 16)
        ),
    )


def weyl_mean(family, rank, power):
    """The constant term of a power of the trace times Weyl's density, each shifted to be a polynomial."""
    ring = fmpz_mpoly_ctx.get(("z", rank), "lex")
    zs = ring.gens()
    shift = prod(zs)
    if family == "U":
        function = (sum(zs) * sum(shift / z for z in zs)) ** (power // 2)
        density = prod(-((z - w) ** 2) for z, w in combinations(zs, 2))
        return int((function * density)[(power // 2 + rank - 1,) * rank]) // factorial(rank)
    trace = sum(shift * z + shift / z for z in zs) + (shift if family == "O" else 0)
    density = prod(((z - w) * (1 - z * w)) ** 2 for z, w in combinations(zs, 2))
    density *= prod(-((1 - z ** (1 if family == "O" else 2)) ** 2) for z in zs)
    middle = power + 2 * rank - (family == "O")
    return int((trace**power * density)[(middle,) * rank]) // (2**rank * factorial(rank))


def trace_power(g, power, family, rank):
    expression = abs(Trace(g)) ** power if family == "U" else Trace(g) ** power
    return lambda: inthaar.integrate(expression), lambda value: value == weyl_mean(family, rank, power)


def big_twirl():
    X = numpy.random.default_rng(0).standard_normal((1000, 1000))
    U = inthaar.Unitary("U", 10)
    g = U.sample(seed=0)
    cube = numpy.kron(g, numpy.kron(g, g))

    def is_right(Y):
        """It commutes with the group, and what was removed is orthogonal to it."""
        return bool(
            numpy.allclose(cube @ Y, Y @ cube) and numpy.isclose((X * Y).sum(), (Y * Y).sum()) and Y.any()
        )

    return lambda: inthaar.twirl(X, U, 3), is_right


SYMMETRIC = {"A": "symmetric", "B": "symmetric"}
CASES = {
    "tr((U A U† B)^8)": Case(partial(sandwich, inthaar.Unitary, 8), 0.3),
    "tr(U A1 U† B1 … U A5 U† B5)": Case(ten_constants, 2),
    "tr((O A Oᵀ B)^6), symmetric": Case(partial(sandwich, inthaar.Orthogonal, 6, assume=SYMMETRIC), 0.3),
    "abs(tr(U A))^16": Case(linear_statistic, 0.1),
    "(tr g)^40 over O(5)": Case(partial(trace_power, inthaar.Orthogonal("g", 5), 40, "O", 2), 0.05),
    "(tr g)^40 over Sp(6)": Case(partial(trace_power, inthaar.Symplectic("g", 6), 40, "Sp", 3), 0.05),
    "abs(tr g)^60 over U(4)": Case(partial(trace_power, inthaar.Unitary("g", 4), 60, "U", 4), 0.05),
    "twirl of 1000 × 1000 floats, k = 3": Case(big_twirl, 0.1),
}
