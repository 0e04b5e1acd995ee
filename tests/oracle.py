"""Plain and slow ways to the same values, for the tests to compare with."""

import json
from functools import cache
from itertools import permutations
from pathlib import Path

import sympy
from sympy.combinatorics import Permutation

from inthaar import BrauerOperator, PartialTrace, RandomMatrix, SymplecticForm, integrate


def reference(name):
    return json.loads((Path(__file__).parent / "data" / f"{name}.json").read_text())


def same(first, second):
    return sympy.cancel(sympy.expand(first - second)) == 0


def all_pairings(points):
    if not points:
        return [()]
    first, *rest = points
    return [((first, p), *others) for p in rest for others in all_pairings([q for q in rest if q != p])]


def loops(first, second):
    """The number of loops of two pairings: half the cycles of their product."""
    return (
        Permutation([list(pair) for pair in first]) * Permutation([list(pair) for pair in second])
    ).cycles // 2


@cache
def weingarten_matrix(group, n, size):
    """The pairings, and the inverse of their Gram matrix. Over U, each pair joins the two halves."""
    if group == "U":
        pairings = [tuple(enumerate(image)) for image in permutations(range(n, 2 * n))]
    else:
        pairings = all_pairings(list(range(2 * n)))

    def gram(first, second):
        if group != "Sp":
            return size ** loops(first, second)
        signs = [
            Permutation([p for pair in pairing for p in pair]).signature() for pairing in (first, second)
        ]
        return (-1) ** n * signs[0] * signs[1] * (-size) ** loops(first, second)

    return pairings, sympy.Matrix([[gram(a, b) for b in pairings] for a in pairings]).inv()


def double_sum(group, rows, columns, size):
    """The paper's sum over two pairings, at a size above the degree. Over U the conjugates come last."""
    pairings, inverse = weingarten_matrix(group, len(rows) // 2, size)

    def form(i, j):
        return (i == -j) * (1 if i > 0 else -1) if group == "Sp" else int(i == j)

    left, right = (
        sympy.Matrix([sympy.prod(form(indices[a], indices[b]) for a, b in pairing) for pairing in pairings])
        for indices in (rows, columns)
    )
    return (left.T * inverse * right)[0]


def written_out(expression):
    """The same expression, with every matrix replaced by the table of its entries."""
    if isinstance(expression, RandomMatrix | sympy.Identity | sympy.OneMatrix | sympy.ZeroMatrix):
        return expression.as_explicit()
    if isinstance(expression, sympy.MatrixBase) or not expression.args:
        return expression
    if isinstance(expression, SymplecticForm | BrauerOperator):
        return expression.doit()
    if isinstance(expression, sympy.FunctionMatrix):
        return expression.as_explicit().applyfunc(written_out)
    args = [written_out(arg) for arg in expression.args]
    if isinstance(expression, sympy.MatMul | sympy.MatAdd):
        return sympy.prod(args) if expression.is_MatMul else sum(args[1:], args[0])
    if isinstance(expression, sympy.KroneckerProduct):
        return sympy.ImmutableMatrix(sympy.kronecker_product(*args))
    if isinstance(expression, sympy.Determinant):
        return args[0].det(method="berkowitz")
    if isinstance(expression, PartialTrace):
        return expression.func(*args).as_explicit()
    if isinstance(expression, sympy.MatrixSlice):
        return args[0][slice(*args[1]), slice(*args[2])]
    operations = {sympy.Trace: "trace", sympy.Adjoint: "adjoint", sympy.Transpose: "transpose"}
    for kind, method in operations.items():
        if isinstance(expression, kind):
            return getattr(args[0], method)()
    if isinstance(expression, sympy.MatPow):
        return sympy.prod([args[0]] * int(args[1]))
    if isinstance(expression, sympy.matrices.expressions.matexpr.MatrixElement):
        return args[0][args[1], args[2]]
    return (
        expression.func(*args, evaluate=False)
        if isinstance(expression, sympy.Abs)
        else expression.func(*args)
    )


def by_entries(expression):
    """The mean by the engines for monomials alone."""
    explicit = written_out(expression)
    return explicit.applyfunc(integrate) if explicit.is_Matrix else integrate(explicit)


def evaluated(result, sizes, constants):
    """A symbolic result at numbers, the way a user would put them in; None at a pole."""
    result = result.subs(sizes)
    if result.has(sympy.zoo, sympy.nan):
        return None
    result = result.xreplace(
        {m: constants[m.name] for m in result.atoms(sympy.MatrixSymbol) if m.name in constants}
    )
    return written_out(result).doit().expand()
