"""Matrix sizes and indices: what is allowed, and how they compare."""

from typing import Any

import sympy
from sympy import Expr

from inthaar._errors import MeasureError


def as_size(value: Any, even: bool = False) -> Expr:
    """A size as a SymPy expression, unless it is sure not to be a positive whole number."""
    try:
        size = sympy.sympify(value, strict=True)  # strict: text is never parsed
    except sympy.SympifyError:
        size = None
    if not isinstance(size, Expr) or size.is_Matrix:
        raise MeasureError(
            f"{value!r} is not a size; give an integer or a SymPy expression, like Symbol('d')"
        )
    if size.is_Symbol and size.is_integer is not False and size.is_positive is not False and not even:
        return size
    whole = with_whole_symbols(size)
    is_fraction = not size.is_Integer if size.is_number else whole.is_integer is False
    if (
        is_fraction
        or whole.is_positive is False
        or size.has(sympy.Float)
        or size.as_numer_denom()[1].free_symbols
    ):
        raise MeasureError(f"the size {size} is not a positive whole number; use one such as 3, d or 2**n")
    if even and whole.is_odd:
        raise MeasureError(
            f"the size {size} is odd, and a symplectic size is even; it is the size of the matrix, "
            f"so for {size} pairs of rows write {2 * size}"
        )
    return size


def with_whole_symbols(expression: Expr) -> Expr:
    """The expression with positive integers for its plain symbols, so that SymPy can decide signs."""
    plain = [
        s for s in expression.atoms(sympy.Symbol) if s.is_integer is not False and s.is_positive is not False
    ]
    return expression.xreplace({s: sympy.Symbol(s.name, integer=True, positive=True) for s in plain})


def same_size(first: Expr, second: Expr) -> bool:
    return bool(first == second or sympy.expand(first - second) == 0)


def is_at_most(first: Expr, second: Expr) -> bool | None:
    """Whether first ≤ second at all positive whole values of the symbols (True), at none, or unknown."""
    answer: bool | None = with_whole_symbols(sympy.expand(second - first)).is_nonnegative
    return answer


def with_real_sizes(expression: Expr, symbols: set[Any]) -> Expr:
    """The expression with conjugates, moduli and real parts worked out, given that sizes are positive."""
    if not expression.has(sympy.conjugate, sympy.Abs, sympy.re, sympy.im) or expression.has(sympy.MatrixExpr):
        return expression
    positive = {symbol: sympy.Dummy(positive=True, integer=True) for symbol in symbols}
    return (
        expression.xreplace(positive).doit().xreplace({dummy: symbol for symbol, dummy in positive.items()})
    )


def shape_of(matrix: Any) -> tuple[Expr, Expr]:
    """An explicit matrix gives its shape as Python integers."""
    return sympy.S(matrix.rows), sympy.S(matrix.cols)
