"""Whether two means are equal at a small size, for all values of the constant matrices.

There traces obey identities that follow from the Cayley–Hamilton theorem. We prove one by putting in matrices
of unknowns.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from itertools import count
from math import inf, prod
from typing import Any

import sympy
from flint import fmpq
from sympy import Expr

from inthaar._errors import IntegrandError
from inthaar._integrand.points import Point
from inthaar._sympy.integral import Integral
from inthaar._sympy.objects.operators import SymplecticForm
from inthaar._sympy.scalars import lowest_terms, rational
from inthaar._sympy.wholes import Wholes
from inthaar._sympy.write.mean import Key, Mean

_MOST_UNKNOWNS = 40  # past these the proof is not tried, and the caller keeps a branch that does no harm
_MOST_TERMS = 200


class _Values:
    """Coefficients at a point. Where they become rational numbers, SymPy's slow arithmetic is avoided."""

    def __init__(self, point: Point, wholes: Wholes) -> None:
        self._point, self._wholes = point, wholes
        self._numbers = {}
        if len(point.equations) == 1:  # with more, their order matters
            [equation] = point.equations
            if equation.unknown and isinstance(equation.right, int):
                self._numbers[wholes.write(equation.left)] = equation.right

    def at(self, value: Expr) -> Expr:
        try:
            return rational(self._number(value))
        except ZeroDivisionError:  # a coefficient is in lowest terms, so no denominator is within another
            return sympy.zoo
        except KeyError:
            return self._wholes.at(self._point, value)

    def _number(self, value: Expr) -> Any:
        if value.is_Rational:
            return fmpq(value.p, value.q)
        if value.is_Add or value.is_Mul:
            return (sum if value.is_Add else prod)(map(self._number, value.args))
        if value.is_Pow and value.exp.is_Integer:
            return self._number(value.base) ** value.exp.p
        return fmpq(self._numbers[value])


def has_pole_at(mean: Mean, point: Point, wholes: Wholes) -> bool:
    values = _Values(point, wholes)
    return any(values.at(value).has(sympy.zoo, sympy.nan) for value in mean.coefficients.values())


def are_equal_at(first: Mean, second: Mean, point: Point, wholes: Wholes) -> bool:
    """True only if that is proved."""
    values, terms = _Values(point, wholes), defaultdict(list)
    for sign, mean in ((1, first), (-1, second)):
        for key, value in mean.coefficients.items():
            terms[key].append(values.at(value) if sign > 0 else -values.at(value))
    left = {key: value for key, parts in terms.items() if (value := _total(parts)) != 0}
    if len(left) < 2 and not any(factors or matrix is not None for factors, matrix in left):
        return not left
    if len(left) > _MOST_TERMS or _has_large_matrix(left, values) or _are_independent(left, values):
        return False
    return vanishes_identically(wholes.at(point, Mean(left, first.shape).expression()))


def _total(parts: list[Expr]) -> Expr:
    if all(part.is_Rational for part in parts):
        return sum(parts[1:], parts[0])
    return lowest_terms(sympy.Add(*parts))


def _are_independent(keys: Collection[Key], values: "_Values") -> bool:
    """Products of traces of N × N matrices obey no identity of degree N or less (Procesi, 1976)."""
    products = [[*factors, *([] if matrix is None else [(matrix, 1)])] for factors, matrix in keys]
    degree = max(
        sum(_degree(part) * power for part, power in parts) + (matrix is not None)
        for parts, (_, matrix) in zip(products, keys, strict=True)
    )
    if degree == inf:
        return False
    matrices = {m for parts in products for part, _ in parts for m in part.atoms(sympy.MatrixSymbol)}
    return all(degree <= values.at(size) for m in matrices for size in m.shape) and bool(matrices)


def _degree(part: Any) -> float:
    """Infinite for what is not a plain word or its trace."""
    if type(part) is sympy.MatrixSymbol or isinstance(part, sympy.Identity):
        return type(part) is sympy.MatrixSymbol
    if isinstance(part, sympy.MatPow) and part.exp.is_Integer and part.exp > 0:
        return _degree(part.base) * int(part.exp)
    return (
        sum(map(_degree, part.args)) if isinstance(part, sympy.Trace | sympy.MatMul | sympy.Adjoint) else inf
    )


def _has_large_matrix(keys: Iterable[Key], values: "_Values") -> bool:
    parts = [part for factors, matrix in keys for part in (matrix, *dict(factors)) if part is not None]
    matrices = {
        m for part in parts for m in part.atoms(sympy.MatrixSymbol) if not isinstance(m, SymplecticForm)
    }
    counts = (values.at(m.rows) * values.at(m.cols) for m in matrices)
    return any(not count.is_Integer or count > _MOST_UNKNOWNS for count in counts)


def vanishes_identically(expression: Any) -> bool:
    """True only if that is proved; the sizes in the expression must be numbers.

    >>> A = sympy.MatrixSymbol("A", 1, 1)
    >>> vanishes_identically(sympy.Trace(A**2) - sympy.Trace(A) ** 2)
    True
    """
    matrices = sorted(
        (m for m in expression.atoms(sympy.MatrixSymbol) if not isinstance(m, SymplecticForm)), key=str
    )
    sizes = [sympy.S(size) for matrix in expression.atoms(sympy.MatrixExpr) for size in matrix.shape]
    if not all(size.is_Integer and 0 < size < _MOST_UNKNOWNS for size in sizes):
        return False
    if sum(m.rows * m.cols for m in matrices) > _MOST_UNKNOWNS or len(expression.args) > _MOST_TERMS:
        return False

    def vanishes_with(entry: Callable[[int], Expr]) -> bool:
        numbers = count(2)
        values = {m.name: sympy.ImmutableMatrix(*m.shape, lambda *_: entry(next(numbers))) for m in matrices}
        try:
            integral = Integral(expression, values)
            return all(integral.mean(place).is_zero for place in integral.places)
        except IntegrandError:  # such as a singular matrix of numbers
            return False

    # Numbers refute most candidates at once.
    return vanishes_with(lambda k: sympy.Integer(k**3 % 31)) and vanishes_with(lambda _: sympy.Dummy())
