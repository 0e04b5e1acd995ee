"""The short way for one light monomial in the entries of a matrix of U, O or Sp.

Its mean takes less time than the reader, the planner and the writer take to start. So it goes straight to
the methods for monomials. Whatever is not plainly such a monomial is left to the general way, errors too.
"""

from typing import Any

import sympy
from flint import fmpq
from sympy import Expr
from sympy.matrices.expressions.matexpr import MatrixElement

from inthaar._engines.monomials.method import MonomialMethod, light_step
from inthaar._engines.parts import Position, colliding_halves
from inthaar._engines.performing import perform
from inthaar._engines.steps import SizeFunction
from inthaar._measures.groups import CUE, ORTHOGONAL, SYMPLECTIC, UNITARY
from inthaar._sympy.objects.random_matrices import RandomMatrix
from inthaar._sympy.one_symbol import OneSymbol
from inthaar._sympy.scalars import rational

_METHODS = {
    id(measure): [method for method in measure.methods if isinstance(method, MonomialMethod)]
    for measure in (UNITARY, ORTHOGONAL, SYMPLECTIC, CUE)
}
_MOST_DEGREE = 64
_MOST_BITS = 1000  # in a coefficient or a size, so that the result can always be printed


def light_monomial_mean(expression: Any) -> Expr | None:
    """
    >>> from inthaar import Unitary
    >>> light_monomial_mean(3 * abs(Unitary("U", sympy.Symbol("d"))[0, 1]) ** 4)
    6/(d*(d + 1))
    """
    factors = expression.args if type(expression) is sympy.Mul else (expression,)
    coefficient, factors = (
        (factors[0], factors[1:]) if isinstance(factors[0], sympy.Rational) else (1, factors)
    )
    powers: list[tuple[Expr, bool, int]] = []
    if not all(_collect(factor, False, 1, powers) for factor in factors) or not powers:
        return None
    matrix = powers[0][0].args[0]
    if not isinstance(matrix, RandomMatrix) or sum([power for *_, power in powers]) > _MOST_DEGREE:
        return None
    measure, size = matrix._measure, matrix.args[1]
    if id(measure) not in _METHODS:
        return None
    is_skew = measure.field.is_skew
    unit = size.args[1] if is_skew and size.is_Mul and size.args[0] == 2 and not size.args[2:] else size
    is_symbolic = type(unit) is sympy.Symbol and is_skew == (unit is not size)
    if not is_symbolic and not (size.is_Integer and size.p < 2**32):
        return None

    entries: list[tuple[Position, int]] = []
    for element, conjugated, power in powers:
        parent, i, j = element.args
        row, column = _index(i, unit, is_skew), _index(j, unit, is_skew)
        if not row or not column or (parent is not matrix and parent != matrix):
            return None
        entries.append(((row, column, conjugated), power))
    if is_skew and is_symbolic and any(colliding_halves({p[side] for p, _ in entries}) for side in (0, 1)):
        return None

    weight = fmpq(coefficient.numerator, coefficient.denominator)
    step = light_step(measure.field, _METHODS[id(measure)], tuple(entries))
    if step is None or weight.height_bits() > _MOST_BITS:
        return None
    if not isinstance(step.work, SizeFunction):
        return sympy.S.Zero
    function, weight = perform(step.work), weight * step.weight
    function = function if weight == 1 and function.is_reduced else (function * weight).reduced()
    return (
        OneSymbol(unit).write_function(function, 1 + is_skew) if is_symbolic else rational(function(size.p))
    )


def _collect(factor: Expr, conjugated: bool, power: int, powers: list[tuple[Expr, bool, int]]) -> bool:
    """Adds the factor's entries, and tells whether it is made of nothing else."""
    kind = type(factor)
    if isinstance(factor, MatrixElement):
        powers.append((factor, conjugated, power))
        return True
    if kind is sympy.Pow:
        base, exponent = factor.args
        return (
            exponent.is_Integer and exponent.p > 0 and _collect(base, conjugated, power * exponent.p, powers)
        )
    if kind is sympy.conjugate:
        return _collect(factor.args[0], not conjugated, power, powers)
    if kind is sympy.Abs and power % 2 == 0:
        return all(_collect(factor.args[0], flag, power // 2, powers) for flag in (False, True))
    return kind is sympy.Mul and all(_collect(each, conjugated, power, powers) for each in factor.args)


def _index(index: Expr, unit: Expr, is_skew: bool) -> int | None:
    """As in a `Position`. The unit is the size, or the d of Sp(2d)."""
    if unit.is_Integer:
        if not index.is_Integer or not 0 <= index.p < unit.p:
            return None
        return int(unit.p // 2 - index.p - 1 if is_skew and 2 * index.p >= unit.p else index.p + 1)
    if index.is_Integer:
        return index.p + 1 if index.p >= 0 else None
    if is_skew and index.is_Add:
        below, *rest = index.args
        return -below.p - 1 if below.is_Integer and below.p > 0 and rest == [unit] else None
    return -1 if is_skew and index == unit else None
